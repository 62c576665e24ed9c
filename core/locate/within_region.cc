#include "core/locate/within_region.h"

#include "absl/container/flat_hash_set.h"
#include "core/locate/boundary.h"

namespace drape::core {
namespace {

// Searches the triangles that the point touches.
std::optional<EdgePoint> TouchedInside(const Triangulation& triangulation, const Region& region,
                                       const Vec3& point, std::int32_t start) {
  absl::flat_hash_set<std::int32_t> met;
  for (std::vector<std::int32_t> stack{start}; !stack.empty();) {
    const std::int32_t t = stack.back();
    stack.pop_back();
    for (int i = 0; i < 3; ++i) {
      const std::int32_t far = triangulation.triangles[t].neighbor[i];
      const Vec3 foot = NearestOnEdge(triangulation, t, i, point).Position(triangulation);
      if (far == kNoTriangle || !(Norm(foot - point) <= triangulation.edge_tolerance())) continue;
      if (far < region.counts.triangles)
        return NearestOnEdge(triangulation, far, triangulation.triangles[far].EdgeTo(t), point);
      if (met.insert(far).second) stack.push_back(far);
    }
  }
  return std::nullopt;
}

}  // namespace

std::size_t KeepToRegion(const Triangulation& triangulation, const Region& region,
                         const PointBlock& block, LocatedBlock& located) {
  std::size_t outside_count = 0;
  for (std::size_t i = 0; i < block.count; ++i) {
    if (located.triangle[i] < region.counts.triangles && !std::isnan(located.b[0][i])) continue;
    // Rounding moves no coordinate this much, but in a triangle that is itself a mere rounding.
    constexpr double kNearEdge = 1e-3;
    const bool near_edge =
        std::min({located.b[0][i], located.b[1][i], located.b[2][i]}) < kNearEdge;
    const std::optional<EdgePoint> foot =
        near_edge ? TouchedInside(triangulation, region, block.points[i], located.triangle[i])
                  : std::nullopt;
    if (foot) {
      foot->Place(triangulation, i, located);
      continue;
    }
    located.triangle[i] = 0;
    located.b[0][i] = kNaN;
    ++outside_count;
  }
  return outside_count;
}

std::int32_t NearestSiteWithin(const Network& network, const Vec3& point, std::int32_t triangle,
                               std::int32_t nearest) {
  const Sectors& sectors = network.sectors;
  // A site on a fault may have the other side's value.
  if (network.roles[nearest] == Network::Role::kSampled && sectors.Sees(point, triangle, nearest))
    return nearest;
  std::pair<double, std::int32_t> best{kInfinity, nearest};
  for (const std::int32_t corner : sectors.open.triangles[triangle].corner) {
    const auto [vertex, length] = network.sampled_near[corner];
    if (vertex < 0) continue;  // Only in a damaged model.
    const double way = sectors.Sees(point, triangle, vertex)
                           ? Norm(sectors.open.points[vertex] - point)
                           : Norm(sectors.open.points[corner] - point) + length;
    best = std::min(best, {way, sectors.point_of[vertex]});
  }
  return best.second;
}

}  // namespace drape::core
