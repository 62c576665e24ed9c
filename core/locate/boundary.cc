#include "core/locate/boundary.h"

#include <unordered_map>

#include "core/triangulation/hull.h"

namespace drape::core {

Vec3 EdgePoint::Position(const Triangulation& triangulation) const {
  return triangulation.space.Between(triangulation.Corner(triangle, Next(edge)),
                                     triangulation.Corner(triangle, Previous(edge)), along);
}

std::array<double, 3> EdgePoint::Coordinates(const Triangulation& triangulation) const {
  const Vec3 &a = triangulation.Corner(triangle, Next(edge)),
             &b = triangulation.Corner(triangle, Previous(edge));
  const double stretch = triangulation.space.curved() ? 1 / Norm(a + (b - a) * along) : 1;
  std::array<double, 3> coordinates{};
  coordinates[Next(edge)] = (1 - along) * stretch;
  coordinates[Previous(edge)] = along * stretch;
  return coordinates;
}

void EdgePoint::Place(const Triangulation& triangulation, std::size_t index,
                      LocatedBlock& located) const {
  const std::array<double, 3> b = Coordinates(triangulation);
  located.triangle[index] = triangle;
  for (int corner = 0; corner < 3; ++corner) located.b[corner][index] = b[corner];
}

EdgePoint NearestOnEdge(const Triangulation& triangulation, std::int32_t triangle, int edge,
                        const Vec3& p) {
  const Vec3 &a = triangulation.Corner(triangle, Next(edge)),
             &b = triangulation.Corner(triangle, Previous(edge));
  return {triangle, edge, NearestAlong(triangulation.space, a, b, p)};
}

Boundary::Boundary(const Triangulation& triangulation) : triangulation_(triangulation) {
  std::unordered_map<std::int32_t, std::int32_t> starting_at;
  for (std::int32_t t = 0; t < std::ssize(triangulation.triangles); ++t) {
    for (int i = 0; i < 3; ++i) {
      if (triangulation.triangles[t].neighbor[i] != kNoTriangle) continue;
      const auto index = static_cast<std::int32_t>(edges_.size());
      starting_at[triangulation.triangles[t].corner[Next(i)]] = index;
      edges_.push_back({t, i, index, index});
      points_.push_back(triangulation.Corner(t, Next(i)));
    }
  }
  for (std::int32_t e = 0; e < std::ssize(edges_); ++e) {
    const auto next = starting_at.find(
        triangulation.triangles[edges_[e].triangle].corner[Previous(edges_[e].edge)]);
    if (next == starting_at.end()) continue;
    edges_[e].next = next->second;
    edges_[next->second].previous = e;
  }
  nearest_point_ = std::make_unique<NearestPoints>(points_);
}

// The boundary is convex, so along the part that faces p the distance has one minimum.
EdgePoint Boundary::Slide(const Vec3& p, std::int32_t from) const {
  EdgePoint foot = NearestOnEdge(triangulation_, edges_[from].triangle, edges_[from].edge, p);
  const double end = foot.along == 0 ? 0 : 1;
  for (std::size_t steps = 0; foot.along == end && steps < edges_.size(); ++steps) {
    from = end == 0 ? edges_[from].previous : edges_[from].next;
    foot = NearestOnEdge(triangulation_, edges_[from].triangle, edges_[from].edge, p);
  }
  return foot;
}

EdgePoint Boundary::NearestTo(const Vec3& p, std::int32_t triangle) const {
  EdgePoint best{triangle, 0, 0};
  double least = kInfinity;
  const auto consider = [&](std::int32_t from) {
    const EdgePoint foot = Slide(p, from);
    const double square = SquaredNorm(foot.Position(triangulation_) - p);
    if (square < least || least == kInfinity) {
      best = foot;
      least = square;
    }
  };
  auto edge = std::ranges::lower_bound(edges_, triangle, {}, &Edge::triangle);
  for (; edge != edges_.end() && edge->triangle == triangle; ++edge) {
    consider(static_cast<std::int32_t>(edge - edges_.begin()));
  }
  // Seen from the far side of the sphere there are several minima, each at a corner.
  if (triangulation_.space.curved() && least > 1 && !edges_.empty())
    consider(nearest_point_->Nearest(p).index);
  return best;
}

}  // namespace drape::core
