// Finds the coordinates of a table whose header doesn't name them, from the form of its cells.

#pragma once

#include <span>
#include <string_view>

#include "client/cli/table/table.h"

namespace drape::cli {

// Offers a cell of text as the column's example. The first is taken, or else the first with WKT.
void OfferExample(Column& column, std::string_view text);

// Gives a `meaning` to the one column of latitudes and the one of longitudes, if their units or
// their hemispheres show which they are, and a `unit` to their minutes and seconds.
void InferMeanings(std::span<Column> columns, bool has_header);

}  // namespace drape::cli
