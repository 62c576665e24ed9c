// Checks the cells that GDAL gives a NetCDF grid against the file's own axes.
//
// GDAL takes the last dimension for x, evens out steps that nearly agree, keeps a system in metres
// for axes in kilometres, and gives none to bare longitudes and latitudes, or to x and y beside
// them.

#pragma once

#include <string>

#include "absl/status/status.h"
#include "client/cli/table/gdal/gdal_table.h"

namespace drape::cli::gdal {

// Corrects `frame`, or refuses it. Its system stays if `crs_is_given`. A file that is no table to
// drape's own reader is left as GDAL sees it.
absl::Status CheckNetcdfFrame(const std::string& path, bool crs_is_given, RasterFrame& frame);

}  // namespace drape::cli::gdal
