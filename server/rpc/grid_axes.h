// Where the nodes of a requested grid lie.

#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "drape/report.h"
#include "drape/v1/query.pb.h"

namespace drape::server {

// Both axes go in one reply.
inline constexpr std::int64_t kMaxGridSide = 250'000;

// Each axis rises evenly from the region's edge. It ends exactly on the other edge, unless a step
// does not divide the region; or it has the centres of cells. Longitudes stay within -360 to 360.
struct GridAxes {
  bool geographic = false;
  std::vector<double> columns, rows;
  std::optional<v1::Region> edges;  // Of the cells, if the nodes are their centres.
};

// Refuses a grid that is too large before it allocates anything. The model must not be a surface.
absl::StatusOr<GridAxes> MakeGridAxes(const v1::GridRequest& request, const FitReport& report,
                                      std::int64_t max_nodes);

}  // namespace drape::server
