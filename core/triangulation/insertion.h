// Delaunay triangulation by insertion, with exact predicates. This is the only part that uses CGAL.

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/triangulation/delaunay.h"

namespace drape::core {

// Triangulates the points that `members` lists along a space-filling curve, on one thread. Each
// hull edge has a triangle beyond it with the corner `infinite`, so all triangles have three
// neighbours. There are none if the points lie on a line. Ties among points on a circle are broken
// by their coordinates alone, so any two triangulations agree on them. `equal` is as for Delaunay.
Array<Triangle> TriangulateByInsertion(std::span<const Vec2> points,
                                       std::span<const std::int32_t> members, std::int32_t infinite,
                                       std::vector<PointPair>& equal, const Monitor& monitor);

}  // namespace drape::core
