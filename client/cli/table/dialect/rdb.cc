// RDB, as the US Geological Survey serves it: under the names, a row gives each column's width and
// type, such as 16s.

#include <algorithm>

#include "client/cli/table/dialect/dialect.h"

namespace drape::cli {
namespace {

bool IsRdbFormat(const std::string& cell) {
  return cell.size() >= 2 && cell.find_first_not_of("0123456789") == cell.size() - 1 &&
         std::string_view("sndSND").find(cell.back()) != std::string_view::npos;
}

}  // namespace

std::optional<Dialect> RecogniseRdb(std::span<std::string> head, const TableOptions& options) {
  const std::vector<size_t> filled = FilledLines(head, options);
  if (filled.size() < 2) return std::nullopt;
  // A spreadsheet may have saved it with another separator than tabs.
  for (const Separator separator : kSeparators) {
    const std::vector<std::string> cells = CellsOfLine(head[filled[1]], separator);
    if (cells.size() < 2 || !std::ranges::all_of(cells, IsRdbFormat)) continue;
    // The row comes again with each site of a download.
    const auto drop_formats = [formats = head[filled[1]]](std::string& line) {
      if (line == formats) line.clear();
    };
    return Dialect{"USGS RDB", drop_formats, filled[1]};
  }
  return std::nullopt;
}

}  // namespace drape::cli
