// The boundary of a triangulation, and its nearest point to one outside.

#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "core/space/block.h"
#include "core/space/nearest.h"
#include "core/triangulation/triangulation.h"

namespace drape::core {

// A point on an edge, which runs from the triangle's corner Next(edge) to Previous(edge).
struct EdgePoint {
  std::int32_t triangle;
  int edge;
  double along;  // From 0 to 1, as for Space::Between.

  Vec3 Position(const Triangulation& triangulation) const;
  std::array<double, 3> Coordinates(const Triangulation& triangulation) const;
  // Makes it a block's point number `index`.
  void Place(const Triangulation& triangulation, std::size_t index, LocatedBlock& located) const;
};

// The point of that edge that is nearest to p.
EdgePoint NearestOnEdge(const Triangulation& triangulation, std::int32_t triangle, int edge,
                        const Vec3& p);

// The triangulation must outlive it.
class Boundary {
 public:
  struct Edge {
    std::int32_t triangle;
    int edge;
    std::int32_t next, previous;  // Places in edges(), going anticlockwise.
  };

  explicit Boundary(const Triangulation& triangulation);

  // In the order of their triangles. Empty for the whole sphere.
  const std::vector<Edge>& edges() const { return edges_; }
  // Where each edge starts.
  const std::vector<Vec3>& points() const { return points_; }

  // Requires a finite p outside, and a triangle with an edge on the boundary that faces it.
  EdgePoint NearestTo(const Vec3& p, std::int32_t triangle) const;

 private:
  EdgePoint Slide(const Vec3& p, std::int32_t from) const;

  const Triangulation& triangulation_;
  std::vector<Edge> edges_;
  std::vector<Vec3> points_;
  std::unique_ptr<NearestPoints> nearest_point_;
};

}  // namespace drape::core
