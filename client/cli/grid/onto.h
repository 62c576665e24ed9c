// `drape grid --onto`: a model's values at the centres of another raster's cells.

#pragma once

#include "client/cli/crs/raster_cells.h"
#include "client/cli/grid/export.h"
#include "client/cli/table_crs.h"
#include "drape/client.h"

namespace drape::cli {

// The same cells in the order that a format has them. Only GeoTIFF has any but the usual one.
absl::StatusOr<RasterCells> CellsFor(GridFormat format, const RasterCells& cells);

struct OntoRequest {
  RasterCells cells;
  bool is_lon_lat = false;  // Whether the cells' coordinates are to be called so.
  Frame frame;              // The model's.
  const PlaceMover* mover = nullptr;
};

// Asks `stream` for each cell, since in the model's system the cells need be no grid. Hands the
// answers on as the replies of a Grid call, from the raster's last row to its first.
absl::Status AnswerOnto(const OntoRequest& request, client::QueryStream& stream,
                        const ReceiveReply& receive);

}  // namespace drape::cli
