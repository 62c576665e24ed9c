// Triangulations of the plane and the sphere.

#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/array.h"
#include "core/space/space.h"
#include "drape/options.h"

namespace drape::core {

inline constexpr std::int32_t kNoTriangle = -1;

struct Triangle {
  std::array<std::int32_t, 3> corner;    // Anticlockwise.
  std::array<std::int32_t, 3> neighbor;  // Across each edge, or kNoTriangle on the boundary.

  // The edge that it shares with a neighbour.
  int EdgeTo(std::int32_t triangle) const {
    return neighbor[0] == triangle ? 0 : (neighbor[1] == triangle ? 1 : 2);
  }
  // The place of a point among its corners.
  int CornerAt(std::int32_t point) const {
    return corner[0] == point ? 0 : (corner[1] == point ? 1 : 2);
  }
  bool operator==(const Triangle&) const = default;
};
static_assert(sizeof(Triangle) == 24 && sizeof(Vec3) == 24, "They are stored raw.");

// Lists of points and triangles reserve this much, so that adding vertices seldom has to move them.
// Memory that is never touched costs nothing.
constexpr std::size_t WithRoomToGrow(std::size_t count) { return count + count / 32; }

// It covers its points' convex hull, to within `resolution`. Each triangle's edge 2 is its longest.
struct Triangulation {
  Space space;
  // A distance that is rounding rather than data: a few units in the last place of the coordinates,
  // or a billionth of the points' usual spacing if that is more.
  double resolution = 0;
  Array<Vec3> points;
  Array<Triangle> triangles;

  // A point that is no farther than this from an edge, or from its line, counts as lying on it.
  double edge_tolerance() const { return 4 * resolution; }

  const Vec3& Corner(std::size_t triangle, int i) const {
    return points[triangles[triangle].corner[i]];
  }
  // The corner of the neighbour across an inner edge that is not on that edge.
  std::int32_t FarCorner(std::int32_t triangle, int edge) const {
    const Triangle& far = triangles[triangles[triangle].neighbor[edge]];
    return far.corner[far.EdgeTo(triangle)];
  }
  // Renumbers a triangle's corners so that its longest edge is edge 2.
  void PutLongestEdgeLast(std::size_t triangle);
};

// It runs from the triangle's corner Next(index) to Previous(index).
struct TriangleEdge {
  std::int32_t triangle;
  int index;
};

// The edges on the boundary, anticlockwise. None if the triangles cover the sphere.
std::vector<TriangleEdge> BoundaryEdges(const Triangulation& triangulation);
// The points at which those start.
std::vector<std::int32_t> BoundaryLoop(const Triangulation& triangulation);

// A Space::scale for places in that box.
Vec2 ScaleOfBox(const Box& box, bool rescale);

struct TriangulatedSites {
  Triangulation triangulation;
  Array<std::int32_t> site_of_row;  // The point that stands for each place, or kNoSite.
};

// The Delaunay triangulation of places: unit vectors if `curved`, else (x, y, 1). Those with NaN in
// x are left out, and those within the resolution of each other become one point. Slivers on the
// hull that are thinner than the resolution are dropped. `rescale` gives both axes the same span.
// The result does not depend on the order of the places.
//
// Fails if fewer than three points remain, or if they lie on one line or great circle.
absl::StatusOr<TriangulatedSites> Triangulate(std::span<const Vec3> places, bool curved,
                                              bool rescale, const Monitor& monitor);

// Whether every number in it is in range, and neighbours agree. For one that was read from outside.
bool IsConsistent(const Triangulation& triangulation);

}  // namespace drape::core
