// Delaunay triangulation on all threads.
//
// Each cell of points is triangulated by itself. A triangle whose circle lies within its cell is
// *settled*: no other cell's point can undo it. The corners of all other triangles, a few in a
// hundred, are triangulated once more, and that *seam* fills the space between the settled ones.

#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/triangulation/triangulation.h"

namespace drape::core {

using PointPair = std::array<std::int32_t, 2>;

// Triangulates at least three points that follow a space-filling curve. Triangles come in the order
// of their lowest corner. On the sphere they form a closed surface, the boundary of the points'
// convex hull in space, so those that don't face away from the centre must still be dropped.
// Points that can't be told apart are added to `equal`, and only one of each pair is used.
// `cell_size` changes only the order of the triangles and of their corners. The default keeps a
// cell's work in the cache.
Array<Triangle> Delaunay(const Space& space, std::span<const Vec3> points,
                         std::vector<PointPair>& equal, const Monitor& monitor,
                         std::size_t cell_size = 32768);

}  // namespace drape::core
