// Delaunay triangulation with exact predicates. This is the only part that uses CGAL.

#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/geometry/triangulation.h"

namespace drape::core {

using PointPair = std::array<std::int32_t, 2>;

// Triangulates at least three points that follow a space-filling curve. Triangles come in the order
// of their lowest corner. On the sphere they form a closed surface, the boundary of the points'
// convex hull in space, so those that don't face away from the centre must still be dropped.
// Points that can't be told apart are added to `equal`, and only one of each pair is used.
Array<Triangle> Delaunay(const Space& space, std::span<const Vec3> points,
                         std::vector<PointPair>& equal, const Monitor& monitor);

}  // namespace drape::core
