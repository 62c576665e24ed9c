// Writes the replies of a Grid call to a file, whole or not at all.

#pragma once

#include <functional>
#include <optional>
#include <set>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "client/cli/crs/crs.h"
#include "client/cli/grid/map/map.h"
#include "drape/v1/query.pb.h"

namespace drape::cli {

enum class GridFormat { kNetCdf, kGeoTiff, kEsriAscii, kCsv, kPng, kVtu };

// By the extension, in any case. "-", which is standard output, gets CSV.
absl::StatusOr<GridFormat> GridFormatOf(const std::string& path);

struct GridTarget {
  std::string path;
  GridFormat format = GridFormat::kCsv;
  std::string model;
  std::optional<Crs> crs;
  MapStyle style;
  std::set<GridLayer::Kind> kinds = {GridLayer::kValue};  // The layers that each field gets.
  std::string standard_name;
  std::optional<RasterCells> cells;  // As in GridLayout.
};

// Makes the call, as Client::Grid does.
using ReceiveReply = std::function<absl::Status(const v1::GridResponse&)>;
using GridCall = std::function<absl::Status(const ReceiveReply&)>;

// For a regular grid, in any format but kVtu; and for a model on a mesh, in kVtu or kCsv. On
// failure an earlier file stays as it was. Progress, warnings and a summary go to standard error.
// ESRI ASCII puts each layer after the first in a file of its own, such as depth_se.asc.
absl::Status ExportGrid(const GridCall& call, const GridTarget& target);
absl::Status ExportVertices(const GridCall& call, const GridTarget& target);

}  // namespace drape::cli
