// R's write.table: each row starts with its name, and the header has no cell above those.

#include <algorithm>
#include <set>

#include "absl/strings/str_cat.h"
#include "client/cli/table/dialect/dialect.h"
#include "client/cli/table/names.h"

namespace drape::cli {
namespace {

// What rows that have one cell more than the header show.
struct LongerRows {
  bool numbered = true;         // Their first cells are 1, 2, 3 and so on.
  bool named = true;            // Those differ, and each is a whole number or text before a number.
  bool all_end_empty = true;    // So the further cell may be due to a separator at the end.
  bool all_end_in_text = true;  // So it may be due to a space in a remark.
};

std::optional<LongerRows> StudyLongerRows(std::span<const std::string> head,
                                          std::span<const size_t> lines, Separator separator,
                                          size_t name_count) {
  LongerRows rows;
  std::set<std::string> seen;
  for (size_t i = 0; i < lines.size(); ++i) {
    const std::vector<std::string> cells = CellsOfLine(head[lines[i]], separator);
    if (cells.size() != name_count + 1) return std::nullopt;
    const bool whole = cells[0].find_first_not_of("0123456789") == std::string::npos;
    rows.numbered &= cells[0] == absl::StrCat(i + 1);
    rows.named &= seen.insert(cells[0]).second &&
                  (whole || (!IsNumberText(cells[0]) && IsNumberText(cells[1])));
    rows.all_end_empty &= cells.back().empty();
    rows.all_end_in_text &= !IsNumberText(cells.back()) && cells.back() != "NA";
  }
  return rows;
}

bool MayNameRowNumbers(const std::string& name) {
  return std::ranges::any_of(WordsOfLabel(name), [](const std::string& word) {
    return word.ends_with("id") || IsAmong(word, {"n", "no", "nr", "num", "number", "index", "row",
                                                  "point", "sample", "site", "station"});
  });
}

}  // namespace

std::optional<Dialect> RecogniseR(std::span<std::string> head, const TableOptions& options) {
  constexpr size_t kFewestLines = 4;
  const std::vector<size_t> filled = FilledLines(head, options);
  if (filled.size() < kFewestLines || options.no_header) return std::nullopt;
  std::string& header = head[filled.front()];
  for (const Separator separator :
       {Separator::kTab, Separator::kSemicolon, Separator::kComma, Separator::kSpace}) {
    const std::vector<std::string> names = CellsOfLine(header, separator);
    const bool wanted = std::ranges::find_first_of(names, options.wanted_names) != names.end();
    if (names.size() < 2 || !(wanted || SuggestAPlace(names))) continue;
    const std::optional<LongerRows> rows =
        StudyLongerRows(head, std::span(filled).subspan(1), separator, names.size());
    if (!rows) return std::nullopt;
    if (rows->all_end_empty && !AxisSuggested(names.front())) {
      if (!rows->numbered || MayNameRowNumbers(names.front())) return std::nullopt;
      return Dialect{.name = "a separator after each row",
                     .doubt = absl::StrCat(
                         "column ", Quote(names.front()),
                         " counts the rows, and each row ends with a separator; if those numbers "
                         "are R's row names, start the header with a separator too")};
    }
    // Between commas, a further cell may be due to a decimal comma.
    if (!rows->numbered &&
        (!rows->named || rows->all_end_in_text || separator == Separator::kComma)) {
      return std::nullopt;
    }
    header.insert(0, {'"', '"', static_cast<char>(separator)});
    return Dialect{"R's row names"};
  }
  return std::nullopt;
}

}  // namespace drape::cli
