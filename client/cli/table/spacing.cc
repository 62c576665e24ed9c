#include "client/cli/table/spacing.h"

#include <algorithm>

#include "client/cli/output/console.h"

namespace drape::cli {
namespace {

Cell Joined(std::string_view row, const Cell& first, const Cell& last) {
  return {row.substr(first.begin, last.end - first.begin), first.begin, last.end};
}

// Puts each cell in the one column that it lies under.
bool PlaceByPosition(std::string_view row, std::span<const Extent> extents,
                     std::vector<Cell>& cells) {
  std::vector<Cell> placed(extents.size());
  const std::vector<Extent> own = ExtentsOf(row, cells);
  size_t column = 0;
  for (size_t i = 0; i < cells.size(); ++i, ++column) {
    while (column < extents.size() && extents[column].end <= own[i].begin) ++column;
    if (column == extents.size() || own[i].end <= extents[column].begin) return false;
    if (column > 0 && own[i].begin < extents[column - 1].end) return false;
    if (column + 1 < extents.size() && own[i].end > extents[column + 1].begin) return false;
    placed[column] = cells[i];
  }
  cells = std::move(placed);
  return true;
}

}  // namespace

std::vector<Extent> ExtentsOf(std::string_view row, std::span<const Cell> cells) {
  size_t byte = 0;
  size_t characters = 0;
  const auto advance = [&](size_t to) {
    for (; byte < to; ++byte) characters += !IsContinuation(row[byte]);
    return characters;
  };
  std::vector<Extent> extents;
  for (const Cell& cell : cells) extents.push_back({advance(cell.begin), advance(cell.end)});
  return extents;
}

void JoinWords(std::string_view row, size_t width, std::vector<Cell>& cells) {
  NumberReader numbers(Separator::kSpace, {}, {});
  size_t count = cells.size();
  size_t kept = 0;
  bool after_word = false;
  for (const Cell cell : cells) {
    const bool word = !cell.quoted && numbers.Study(cell.text) == Value::kText;
    if (count > width && word && after_word && cell.begin == cells[kept - 1].end + 1) {
      cells[kept - 1] = Joined(row, cells[kept - 1], cell);
      --count;
    } else {
      cells[kept++] = cell;
    }
    after_word = word;
  }
  cells.resize(kept);
}

bool FitSpacedRow(std::string_view row, std::span<const Column> columns,
                  std::span<const Extent> extents, std::vector<Cell>& cells) {
  const size_t width = columns.size();
  if (cells.size() == width) return true;
  if (cells.size() > width && !cells[width].quoted && cells[width].text.starts_with('#') &&
      columns.back().numeric) {
    cells.resize(width);
    return true;
  }
  if (cells.size() > width) JoinWords(row, width, cells);
  if (cells.size() > width) {
    // Free text may end a row, but it must not take in a number that a name has pushed along.
    const Cell& last = cells[width - 1];
    if (columns.back().numeric ||
        NumberReader(Separator::kSpace, {}, {}).Study(last.text) != Value::kText) {
      return false;
    }
    cells[width - 1] = Joined(row, last, cells.back());
    cells.resize(width);
  }
  if (cells.size() == width || PlaceByPosition(row, extents, cells)) return true;
  if (std::ranges::any_of(columns.subspan(cells.size()), &Column::numeric)) return false;
  cells.resize(width);
  return true;
}

}  // namespace drape::cli
