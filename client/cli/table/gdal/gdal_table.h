// What the rest of drape reads through GDAL: GIS layers, rasters and workbooks.

#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "client/cli/crs/crs.h"
#include "client/cli/crs/raster_cells.h"
#include "client/cli/table/readers.h"

namespace drape::cli {

bool IsForGdal(std::string_view start);
// A raster of bare numbers, which only its name gives away.
bool IsNamedForGdal(const std::string& path);

absl::StatusOr<std::unique_ptr<Table>> OpenGdalTable(Input input, const TableOptions& options);

struct RasterFrame {
  RasterCells cells;
  std::optional<Crs> crs;
  bool bare_lon_lat = false;  // It states no system, but its axes are longitude and latitude.
  std::string warning = {};
};

// Where the cells of a raster or of a NetCDF grid lie: in the system `crs`, unless that is empty.
absl::StatusOr<RasterFrame> ReadRasterFrame(const std::string& path, const std::string& crs);

}  // namespace drape::cli
