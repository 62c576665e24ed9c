// A NetCDF file of stations as a table: one row for each place along the coordinates' dimension.

#pragma once

#include <memory>
#include <string_view>

#include "client/cli/table/readers.h"

namespace drape::cli {

bool IsNetcdf(std::string_view start);

// Each variable along that dimension is a column, unpacked and masked as the CF conventions say.
// One with a second dimension gives a column for each wanted name such as "temp[2]", from 1.
absl::StatusOr<std::unique_ptr<Table>> OpenNetcdfTable(Input input, const TableOptions& options);

}  // namespace drape::cli
