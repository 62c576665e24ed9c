// A NetCDF file's coordinate system, from a `grid_mapping` as in appendix F of the CF conventions.

#pragma once

#include <string>
#include <vector>

#include "client/cli/table/netcdf/places.h"

namespace drape::cli::netcdf {

struct GridMapping {
  std::string crs;  // As Table::crs has it.
  bool geographic = false;
  std::vector<std::string> warnings = {};
};

// That of the wanted variables, or else of the first at these places that has one.
GridMapping FindGridMapping(Variables variables, const PlaceFinder& finder, const Places& places,
                            const TableOptions& options);

}  // namespace drape::cli::netcdf
