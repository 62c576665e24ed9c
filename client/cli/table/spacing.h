// Mends rows that spaces separate, where a name may hold a space and an empty cell leaves no trace.

#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "client/cli/table/table.h"

namespace drape::cli {

// A range of characters, not of bytes.
struct Extent {
  size_t begin = 0;
  size_t end = 0;
};

std::vector<Extent> ExtentsOf(std::string_view row, std::span<const Cell> cells);

// Joins neighbouring words, but never a number, until no more than `width` cells are left.
void JoinWords(std::string_view row, size_t width, std::vector<Cell>& cells);

// Makes one cell for each column, if the row settles how. `extents` may be empty.
bool FitSpacedRow(std::string_view row, std::span<const Column> columns,
                  std::span<const Extent> extents, std::vector<Cell>& cells);

}  // namespace drape::cli
