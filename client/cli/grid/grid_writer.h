// What every grid format is given, and the writers of the formats that hold numbers.

#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "client/cli/grid/crs.h"

namespace drape::cli {

// The nodes' coordinates along one axis, rising evenly. Only NetCDF and CSV can do with one node.
struct GridAxis {
  std::vector<double> nodes;

  std::size_t size() const { return nodes.size(); }
  double min() const { return nodes.front(); }
  double max() const { return nodes.back(); }
  double step() const { return (max() - min()) / static_cast<double>(size() - 1); }
};

// Values belong to the nodes, which lie on the region's edges and not half a cell inside them.
struct GridLayout {
  std::string model;
  std::vector<std::string> fields;  // One or more.
  GridAxis x, y;
  bool is_lon_lat = false;  // Whether the model calls them lon and lat.
  std::optional<Crs> crs;

  const char* x_name() const { return is_lon_lat ? "lon" : "x"; }
  const char* y_name() const { return is_lon_lat ? "lat" : "y"; }
  bool in_degrees() const { return is_lon_lat || (crs && crs->is_geographic); }
};

// One row from west to east, for each field. NaN means "none".
using GridRow = std::span<const std::vector<double>>;

// Takes any samples, then each row once, from south to north, then Finish. The layout must outlive
// it. Its memory does not grow with the number of nodes, beyond the axes and a row. Errors give the
// cause alone, and leave naming the file to the caller.
class GridWriter {
 public:
  virtual ~GridWriter() = default;

  // Only a map shows samples.
  virtual void AddSample(double /*x*/, double /*y*/) {}
  virtual absl::Status WriteRow(std::size_t row, GridRow values) = 0;
  // Once this succeeds, the file is whole and closed.
  virtual absl::Status Finish() = 0;
};

using OpenedGridWriter = absl::StatusOr<std::unique_ptr<GridWriter>>;

// CF NetCDF, with a variable of doubles for each field.
OpenedGridWriter OpenNetCdf(const std::string& path, const GridLayout& layout);

// GeoTIFF, with a band of doubles for each field.
OpenedGridWriter OpenGeoTiff(const std::string& path, const GridLayout& layout);

// ESRI ASCII, of the first field. The cells must be square.
OpenedGridWriter OpenEsriAscii(const std::string& path, const GridLayout& layout);

// CSV, with a line for each node. The path "-" is standard output.
OpenedGridWriter OpenGridCsv(const std::string& path, const GridLayout& layout);

}  // namespace drape::cli
