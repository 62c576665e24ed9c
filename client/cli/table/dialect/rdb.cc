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
  // A spreadsheet may have saved it with another separator than tabs.
  for (const Separator separator : kSeparators) {
    for (const size_t i : LinesAboveRows(head, options, separator)) {
      const std::vector<std::string> cells = CellsOfLine(head[i], separator);
      const auto count = std::ranges::count_if(cells, IsRdbFormat);
      if (i == 0 || count < 2 || count + 1 < std::ssize(cells)) continue;
      // The row comes again with each site of a download.
      const auto drop_formats = [formats = head[i]](std::string& line) {
        if (line == formats) line.clear();
      };
      return Dialect{"USGS RDB", drop_formats, i};
    }
  }
  return std::nullopt;
}

}  // namespace drape::cli
