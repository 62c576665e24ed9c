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
  virtual ~Editor() = default;

  // Makes a regular polygon about the triangulation its new boundary. `frame` runs anticlockwise
  // about `center`, at three times the distance of any point or more.
  void Enclose(const Vec3& center, std::span<const Vec3> frame);
  // Covers the rest of the sphere, with the antipode of a point strictly inside as one more corner.
  void Close(const Vec3& center);

  // Adds a point that is far from all others, and finds its triangle by walking from `start`.
  // Returns the triangles that now have it as a corner: none if it lay outside.
  std::span<const std::int32_t> Insert(const Vec3& point, std::int32_t start);

  Additions Finish() &&;

 protected:
  using Edge = TriangleEdge;

  // Whether the edge between two points must stay, although it is not Delaunay.
  virtual bool IsFixed(std::int32_t /*a*/, std::int32_t /*b*/) const { return false; }
  // Told of each triangle that has new corners.
  virtual void Changed(std::int32_t /*triangle*/) {}

  const Triangulation& triangulation() const { return triangulation_; }
  const Vec3& Point(std::int32_t vertex) const { return triangulation_.points[vertex]; }
  // As Insert, for a point in that triangle, or on its edge `on`.
  std::span<const std::int32_t> InsertIn(const Vec3& point, std::int32_t triangle,
                                         std::optional<int> on = {});
  // Whether an inner edge's two triangles would both have an area after a flip.
  bool CanFlip(const Edge& edge) const;
  // Returns the other triangle. The corner opposite the edge becomes corner 0 of both.
  std::int32_t Flip(const Edge& edge);
  // Flips the edges of these triangles, and then of those that change, until all are Delaunay.
  void MakeDelaunay(std::vector<std::int32_t> suspects);

 private:
  std::int32_t AddPoint(const Vec3& point);
  void Attach(std::span<const Edge> boundary, std::span<const std::int32_t> apexes,
              std::int32_t first_apex, std::int32_t apex_count);
  std::optional<std::int32_t> TriangleAt(const Vec3& point, std::int32_t start) const;
  // Flips the edge if it is not Delaunay.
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
