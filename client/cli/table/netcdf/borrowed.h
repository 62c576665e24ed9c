// Coordinates from a second file, for models that keep their grid apart from their output.

#pragma once

#include <vector>

#include "absl/status/status.h"
#include "client/cli/table/netcdf/variable.h"
#include "client/cli/table/table.h"

namespace drape::cli::netcdf {

// Replaces the coordinates among `variables` by those of `grid`, and adds any wanted variable that
// only `grid` has. The two files' dimensions are paired by name, or else by length.
absl::Status BorrowCoordinates(Variables grid, const TableOptions& options,
                               std::vector<Variable>& variables);

}  // namespace drape::cli::netcdf
