// The lines of a text table that are no rows, but speak of its columns.

#pragma once

#include <span>
#include <string_view>

#include "client/cli/table/table.h"

namespace drape::cli {

// Takes the columns' units from the cells of a line under the header.
void NoteUnits(std::span<const Cell> cells, Separator separator, std::span<Column> columns);

// The same for a comment there, without its mark. Only units of angles count, since it may be
// prose.
void NoteUnitsInComment(std::string_view text, Separator separator, std::span<Column> columns);

// Takes a unit from a line above the header such as "Longitude is in degrees west".
void NoteUnitsInTitle(std::string_view text, std::span<Column> columns);

// Whether lon and lat have units of angles for cells. Then it is no row, although another unit
// is 1.
bool AreUnitsOfPlace(std::span<const Cell> cells, std::span<const Column> columns);

// Whether a comment among the rows, without its mark, names the columns of another table.
bool IsOtherHeader(std::string_view text, Separator separator, std::span<const Column> columns);

}  // namespace drape::cli
