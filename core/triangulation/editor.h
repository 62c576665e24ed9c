// Adding points to a Delaunay triangulation, in a way that can be undone.

#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/triangulation/triangulation.h"

namespace drape::core {

struct ReplacedTriangle {
  std::int32_t index;
  Triangle was;
};
static_assert(sizeof(ReplacedTriangle) == 28, "It is stored raw.");

// Added points and triangles come last in their lists.
struct Additions {
  std::int64_t point_count = 0, triangle_count = 0;
  std::vector<ReplacedTriangle> replaced;
};

// The triangles as they were before the additions.
Array<Triangle> TrianglesWithout(const Triangulation& triangulation, const Additions& additions);

// Its predicates are not exact. It never makes a flip that leaves a triangle flat, so rounding can
// only leave a nearly cocircular quadrilateral with its other diagonal.
class Editor {
 public:
  explicit Editor(Triangulation& triangulation);

  // Makes a regular polygon about the triangulation its new boundary. `frame` runs anticlockwise
  // about `center`, at three times the distance of any point or more.
  void Enclose(const Vec3& center, std::span<const Vec3> frame);
  // Covers the rest of the sphere, with the antipode of a point strictly inside as one more corner.
  void Close(const Vec3& center);

  // Adds a point that is far from all others, and finds its triangle by walking from `start`.
  // Returns the triangles that now have it as a corner: none if it lay outside.
  std::span<const std::int32_t> Insert(const Vec3& point, std::int32_t start);

  Additions Finish() &&;

 private:
  struct Edge {
    std::int32_t triangle;
    int index;
  };

  const Vec3& Point(std::int32_t vertex) const { return triangulation_.points[vertex]; }
  std::int32_t AddPoint(const Vec3& point);
  std::vector<Edge> BoundaryEdges() const;
  void Attach(std::span<const Edge> boundary, std::span<const std::int32_t> apexes,
              std::int32_t first_apex, std::int32_t apex_count);
  std::optional<std::int32_t> TriangleAt(const Vec3& point, std::int32_t start) const;
  // If the edge is not Delaunay, flips it, and returns the other triangle. The corner opposite the
  // edge becomes corner 0 of both.
  std::optional<std::int32_t> TryFlip(const Edge& edge);
  Triangle& Change(std::int32_t triangle);
  void Relink(std::int32_t triangle, std::int32_t old_neighbor, std::int32_t new_neighbor);

  Triangulation& triangulation_;
  std::size_t old_point_count_;
  std::vector<bool> changed_;  // For each of the old triangles.
  std::vector<ReplacedTriangle> replaced_;
  std::vector<std::int32_t> star_;
};

}  // namespace drape::core
