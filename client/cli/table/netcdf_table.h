// A NetCDF file of stations as a table: one row for each place along the coordinates' dimension.

#pragma once

#include <memory>
#include <string>

#include "client/cli/table/table.h"

namespace drape::cli {

// Each variable along that dimension is a column, unpacked and masked as the CF conventions say.
// One with a second dimension gives a column for each wanted name such as "temp[2]", from 1.
absl::StatusOr<std::unique_ptr<Table>> OpenNetcdfTable(std::string bytes,
                                                       const TableOptions& options);

}  // namespace drape::cli
