// GSLIB and Geo-EAS: a title, the number of columns, a line with the name of each, then the rows.

#include <algorithm>
#include <charconv>
#include <cmath>

#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "client/cli/table/dialect/dialect.h"

namespace drape::cli {
namespace {

// Geo-EAS writes 1E31 for no value, and GSLIB's programs leave out all from 1e21 on.
bool IsGslibDummy(std::string_view word) {
  double number = 0;
  return ParsePlain(word, number) && std::abs(number) >= 1e21;
}

// A name may have a unit or a remark after it, but does not start with a number.
std::optional<std::string> QuotedGslibName(const std::string& line) {
  const std::vector<std::string> words =
      CellsOfLine(absl::StrReplaceAll(line, {{"\"", ""}}), Separator::kSpace);
  if (words.empty() || IsNumberText(words.front())) return std::nullopt;
  return '"' + absl::StrJoin(words, " ") + '"';
}

}  // namespace

std::optional<Dialect> RecogniseGslib(std::span<std::string> head,
                                      const TableOptions& /*options*/) {
  if (head.size() < 2) return std::nullopt;
  // The size of a grid may follow the count.
  const std::string_view second = Trim(head[1]);
  size_t count = 0;
  const char* const after = std::from_chars(second.begin(), second.end(), count).ptr;
  if (count == 0 || count >= head.size() - 2 ||
      (after != second.end() && *after != ' ' && *after != '\t')) {
    return std::nullopt;
  }
  const size_t rows = 2 + count;
  std::vector<std::string> names;
  for (const std::string& line : head.subspan(2, count)) {
    std::optional<std::string> name = QuotedGslibName(line);
    if (!name) return std::nullopt;
    names.push_back(*std::move(name));
  }
  const auto row = std::find_if(head.begin() + rows, head.end(),
                                [](const std::string& line) { return !Trim(line).empty(); });
  for (const Separator separator : {Separator::kSpace, Separator::kComma}) {
    if (row == head.end()) break;
    const std::vector<std::string> cells = CellsOfLine(*row, separator);
    if (cells.size() != count || std::ranges::none_of(cells, IsNumberText)) continue;
    std::ranges::fill(head.first(rows), "");
    const bool tabs = separator == Separator::kSpace && row->find('\t') != std::string::npos;
    head[2] = absl::StrJoin(names, std::string(1, tabs ? '\t' : static_cast<char>(separator)));
    return Dialect{"GSLIB", [](std::string& line) { ReplaceDummies(line, IsGslibDummy); }, rows};
  }
  return std::nullopt;
}

}  // namespace drape::cli
