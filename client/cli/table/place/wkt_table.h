// A table whose places are in a column of well-known text.

#pragma once

#include <memory>

#include "client/cli/table/table.h"

namespace drape::cli {

// Adds the columns x and y, or lon and lat, and z if the first geometry has it. A line gives a row
// for each vertex. A table without such a column, or with other coordinates, comes back as it is.
std::unique_ptr<Table> WithWktPlaces(std::unique_ptr<Table> table, const TableOptions& options);

}  // namespace drape::cli
