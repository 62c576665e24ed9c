// Lays a NetCDF file's variables out as a table, without reading more of them than that takes.

#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/table/netcdf/places.h"
#include "client/cli/table/netcdf/ragged.h"
#include "client/cli/table/netcdf/variable.h"
#include "client/cli/table/table.h"

namespace drape::cli::netcdf {

struct PlannedColumn {
  Column column;
  // Null for the index along `counted`, from 1.
  const Variable* variable = nullptr;
  Dimension counted = {};
  Layer layer = {};  // Fixes each of the variable's dimensions that the rows don't give.
  bool as_dates = false;
};

struct Plan {
  // There is a row for each combination of their indices, the last varying fastest.
  Dimensions dimensions;
  // From the last of them to the stations, if it is ragged.
  std::vector<RaggedLink> chain;
  std::vector<PlannedColumn> columns;
  std::string description;
};

absl::StatusOr<Plan> MakePlan(Variables variables, const RaggedLinks& links,
                              const PlaceFinder& finder, Places places, const TableOptions& options,
                              Allowance& allowance);

}  // namespace drape::cli::netcdf
