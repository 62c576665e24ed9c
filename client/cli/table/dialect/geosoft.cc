// Geosoft XYZ: comments start with a slash, and one of them has the names. A row such as "Line 10"
// starts each line of the survey, and * stands for no value.

#include <algorithm>

#include "absl/strings/ascii.h"
#include "client/cli/table/dialect/dialect.h"
#include "client/cli/table/names.h"

namespace drape::cli {
namespace {

bool IsSlashed(std::string_view line) { return Trim(line).starts_with('/'); }

std::string WithoutSlashes(std::string_view line) {
  return std::string(line.substr(std::min(line.find_first_not_of("/ \t"), line.size())));
}

bool StartsSurveyLine(std::string_view line) {
  line = Trim(line);
  if (line.empty() || !absl::ascii_isalpha(line.front())) return false;
  line = line.substr(0, line.find_last_not_of(",;") + 1);
  const std::vector<std::string> words = CellsOfLine(line, Separator::kSpace);
  return words.size() == 2 &&
         IsAmong(absl::AsciiStrToLower(words[0]),
                 {"line", "tie", "base", "test", "trend", "special", "random"}) &&
         std::ranges::any_of(words[1], absl::ascii_isdigit) &&
         words[1].find_first_of(",;|") == std::string::npos;
}

bool IsGeosoftDummy(std::string_view word) {
  double number = 0;
  return word == "*" || (word.starts_with("-1") && ParsePlain(word, number) && number == -1e32);
}

void MendGeosoftLine(std::string& line) {
  if (IsSlashed(line) || StartsSurveyLine(line)) line.clear();
  ReplaceDummies(line, IsGeosoftDummy);
}

// The last comment with a word for each cell of `row`, if it names a place or is underlined.
std::optional<size_t> FindGeosoftNames(std::span<const std::string> comments,
                                       const std::string& row) {
  for (size_t i = comments.size(); i-- > 0;) {
    const std::string text = WithoutSlashes(comments[i]);
    const bool commas = text.find(',') != std::string::npos;
    const Separator separator = commas ? Separator::kComma : Separator::kSpace;
    const std::vector<std::string> names = CellsOfLine(text, separator);
    const bool underlined = i + 1 < comments.size() && text.find('=') == std::string::npos &&
                            WithoutSlashes(comments[i + 1]).starts_with("==");
    if (IsSlashed(comments[i]) && (underlined || SuggestAPlace(names)) &&
        names.size() == CellsOfLine(row, separator).size()) {
      return i;
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<Dialect> RecogniseGeosoft(std::span<std::string> head,
                                        const TableOptions& /*options*/) {
  const auto row = std::ranges::find_if(head, [](const std::string& line) {
    return !Trim(line).empty() && !IsSlashed(line) && !StartsSurveyLine(line);
  });
  const std::span<std::string> above(head.begin(), row);
  if (row == head.end()) return std::nullopt;
  const std::optional<size_t> names = FindGeosoftNames(above, *row);
  // Unlike a path in a row's first cell, and unlike the // of other tables.
  const auto gives_away = [](std::string_view line) {
    line = Trim(line);
    return StartsSurveyLine(line) ||
           (line.starts_with('/') && line.substr(1, 1).find_first_not_of(" \t=-") != 0);
  };
  if (std::ranges::none_of(above, gives_away) &&
      !(names && !Trim(above[*names]).starts_with("//"))) {
    return std::nullopt;
  }
  for (size_t i = 0; i < above.size(); ++i) above[i] = i == names ? WithoutSlashes(above[i]) : "";
  return Dialect{"Geosoft XYZ", MendGeosoftLine, above.size()};
}

}  // namespace drape::cli
