// A NetCDF file as a table: one row for each station, cell of a mesh or node of a grid.

#pragma once

#include <memory>
#include <string_view>

#include "client/cli/table/readers.h"

namespace drape::cli {

bool IsNetcdf(std::string_view start);

// Each variable at those places is a column, unpacked and masked as the CF conventions say. One
// with further dimensions gives a column for each wanted name such as "temp[2,lev=850]".
// A column is read from the file when it is first used.
absl::StatusOr<std::unique_ptr<Table>> OpenNetcdfTable(Input input, const TableOptions& options);

}  // namespace drape::cli
