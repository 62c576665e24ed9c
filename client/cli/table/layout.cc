#include "client/cli/table/layout.h"

#include <algorithm>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "client/cli/table/survey.h"

namespace drape::cli {
namespace {

// Excel's "sep=;" on the first line.
std::optional<Separator> DeclaredSeparator(std::string_view line) {
  if (line.starts_with('"')) line.remove_prefix(1);
  if (!line.starts_with("sep=") || line.size() < 5) return std::nullopt;
  for (const Separator separator : kSeparators) {
    if (line[4] == static_cast<char>(separator)) return separator;
  }
  return std::nullopt;
}

auto Merit(const Survey& survey) {
  return std::tuple(survey.header_tells, survey.header_fits, survey.layout.has_rows,
                    survey.good_rows - survey.torn_cells);
}

absl::Status NoTableError(std::span<const std::string> lines, int64_t lines_before) {
  const auto first =
      std::ranges::find_if(lines, [](const std::string& line) { return !Trim(line).empty(); });
  if (first == lines.end()) return absl::NotFoundError("it is empty");
  return absl::NotFoundError(
      absl::StrCat("it has no rows of numbers in its first ", lines.size(), " lines (line ",
                   lines_before + (first - lines.begin()) + 1, " is ", Quote(*first),
                   "); if it is a table, see --separator and --skip-lines"));
}

}  // namespace

absl::StatusOr<Layout> FindLayout(std::span<const std::string> lines, int64_t lines_before,
                                  const TableOptions& options) {
  std::optional<Separator> given = options.separator;
  if (!given && !lines.empty()) given = DeclaredSeparator(lines.front());

  std::optional<Survey> best;
  const char* rival = nullptr;
  for (const Separator separator : kSeparators) {
    if (given && separator != *given && !(IsSpacing(separator) && IsSpacing(*given))) continue;
    std::optional<Survey> survey = SurveyLines(lines, separator, options);
    if (!survey) continue;
    const size_t width = survey->layout.columns.size();
    if (!best || Merit(*survey) > Merit(*best)) {
      best = std::move(survey);
      rival = nullptr;
    } else if (Merit(*survey) == Merit(*best) && width > 1) {
      // Spaces are the last resort, since any separator may have them around it.
      if (!IsSpacing(separator)) {
        rival = SeparatorName(separator);
      } else if (best->layout.columns.size() == 1) {
        best = std::move(survey);
      }
    }
  }
  if (!best) return NoTableError(lines, lines_before);
  const Layout& layout = best->layout;
  if (rival != nullptr) {
    const size_t line = std::min(layout.first_line, lines.size() - 1);
    return absl::InvalidArgumentError(absl::StrCat(
        "line ", lines_before + line + 1, ": ", Quote(lines[line]), " makes a table both with ",
        rival, " and with ", SeparatorName(layout.separator),
        " between the cells; choose with --separator"));
  }
  if (layout.columns.size() > kMaxColumns) {
    return absl::InvalidArgumentError(
        absl::StrCat("it has ", layout.columns.size(), " columns; the limit is ", kMaxColumns));
  }
  return std::move(best->layout);
}

std::string_view CommentMark(std::string_view line, const TableOptions& options) {
  if (!options.comment_mark && !line.empty() && line.front() >= '0' && line.front() <= '9') {
    return {};
  }
  line = Trim(line);
  if (const std::optional<std::string>& mark = options.comment_mark) {
    return line.starts_with(*mark) ? std::string_view(*mark) : std::string_view();
  }
  // A spreadsheet's errors are cells.
  for (const char* error : {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"}) {
    if (line.starts_with(error)) return {};
  }
  if (line == ">" || line.starts_with("> ")) return ">";  // GMT's start of a segment.
  for (const std::string_view mark : {"#", "%", "//", "```"}) {
    if (line.starts_with(mark)) return mark;
  }
  return {};
}

}  // namespace drape::cli
