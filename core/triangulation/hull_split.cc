#include "core/triangulation/hull_split.h"

#include <map>
#include <queue>
#include <tuple>
#include <unordered_map>

#include "core/base/parallel.h"

namespace drape::core {
namespace {

class Splitter {
 public:
  Splitter(Triangulation& triangulation, Neighborhoods& neighborhoods)
      : triangulation_(triangulation),
        neighborhoods_(neighborhoods),
        old_triangle_count_(std::ssize(triangulation.triangles)) {}

  HullSplit Run(const Monitor& monitor) {
    std::vector<std::int32_t> pending;
    for (std::int32_t t = 0; t < old_triangle_count_; ++t) {
      for (int i = 0; i < 3; ++i) {
        if (triangulation_.triangles[t].neighbor[i] != kNoTriangle) continue;
        pending.push_back(triangulation_.triangles[t].corner[Next(i)]);
        edge_from_[pending.back()] = {t, i};
      }
    }
    while (!pending.empty()) {
      CheckCancelled(monitor);
      if (TrySplit(pending.back())) {
        pending.push_back(static_cast<std::int32_t>(triangulation_.points.size()) - 1);
      } else {
        pending.pop_back();
      }
    }
    if (triangulation_.space.curved()) BridgeGaps();
    for (const auto& [index, was] : originals_) {
      split_.replaced.push_back({index, was});
      triangulation_.PutLongestEdgeLast(index);
    }
    for (std::size_t t = old_triangle_count_; t < triangulation_.triangles.size(); ++t) {
      triangulation_.PutLongestEdgeLast(t);
    }
    return std::move(split_);
  }

 private:
  // Halves the boundary edge that starts at a point, if a site lies near enough to its middle.
  bool TrySplit(std::int32_t from) {
    const auto [t, i] = edge_from_[from];
    const Triangle old = triangulation_.triangles[t];
    const std::int32_t to = old.corner[Previous(i)], apex = old.corner[i];
    const Vec3 a = triangulation_.points[from], b = triangulation_.points[to];
    const Vec3 middle = triangulation_.space.Between(a, b, 0.5);
    const std::int32_t site_count = static_cast<std::int32_t>(neighborhoods_.points.size());
    const auto start = static_cast<std::int32_t>(
        apex < site_count ? apex : split_.added[apex - site_count].anchor);
    const std::int32_t anchor = neighborhoods_.NearestTo(middle, start);
    const double length = Norm(b - a), gap = Norm(neighborhoods_.points[anchor] - middle);
    const double radius = neighborhoods_.StencilRadius(anchor);
    if (!(gap < length / 4 && length > radius / 2 && gap > triangulation_.resolution) ||
        !CanHalve(a, middle, b, triangulation_.points[apex])) {
      return false;
    }

    split_.added.push_back({anchor, from, to, std::min(1.0, 2 * radius / gap)});
    Halve(t, i, middle);
    return true;
  }

  // The longest edge goes first. Its middle lies deep in the gap, and the flips around that remove
  // the long edges that pass close to samples.
  void BridgeGaps() {
    constexpr std::size_t kMost = 1000;  // A few dozen cover the sphere.
    for (std::int32_t t = 0; t < std::ssize(triangulation_.triangles); ++t) NoteLongEdges(t);
    while (!long_edges_.empty() && split_.bridging.size() < kMost) {
      const auto [square, t, i, from, to] = long_edges_.top();
      long_edges_.pop();
      const Triangle triangle = triangulation_.triangles[t];
      if (triangle.corner[Next(i)] != from || triangle.corner[Previous(i)] != to) continue;
      const Vec3 a = triangulation_.points[from], b = triangulation_.points[to];
      const Vec3 middle = triangulation_.space.Between(a, b, 0.5);
      const bool inner = triangle.neighbor[i] != kNoTriangle;
      if (!CanHalve(a, middle, b, triangulation_.Corner(t, i)) ||
          (inner &&
           !CanHalve(b, middle, a, triangulation_.points[triangulation_.FarCorner(t, i)]))) {
        continue;
      }
      split_.bridging.push_back({from, to, inner ? 2 : 1});
      Halve(t, i, middle);
    }
  }

  void NoteLongEdges(std::int32_t t) {
    constexpr double kLongestSquare = 2 + 1e-5;  // The chord of 90 degrees, and rounding.
    for (int i = 0; i < 3; ++i) {
      const std::int32_t from = triangulation_.triangles[t].corner[Next(i)];
      const std::int32_t to = triangulation_.triangles[t].corner[Previous(i)];
      const double square = SquaredNorm(triangulation_.points[to] - triangulation_.points[from]);
      if (square > kLongestSquare) long_edges_.emplace(square, t, i, from, to);
    }
  }

  bool CanHalve(const Vec3& a, const Vec3& middle, const Vec3& b, const Vec3& apex) const {
    return IsSound(a, middle, apex) && IsSound(middle, b, apex);
  }

  // Adds a point on edge i of triangle t, and a triangle on each side that has one.
  void Halve(std::int32_t t, int i, const Vec3& middle) {
    const auto added = static_cast<std::int32_t>(triangulation_.points.size());
    triangulation_.points.push_back(middle);
    neighborhoods_.points = std::span(triangulation_.points).first(neighborhoods_.points.size());
    const auto divide = [&](std::int32_t whole, int edge, std::int32_t half, std::int32_t far_whole,
                            std::int32_t far_half) {
      const Triangle old = triangulation_.triangles[whole];
      const std::int32_t apex = old.corner[edge];
      Set(whole,
          {{added, apex, old.corner[Next(edge)]}, {old.neighbor[Previous(edge)], far_half, half}});
      Set(half, {{added, old.corner[Previous(edge)], apex},
                 {old.neighbor[Next(edge)], whole, far_whole}});
      Relink(old.neighbor[Next(edge)], whole, half);
    };
    const std::int32_t u = triangulation_.triangles[t].neighbor[i];
    const auto half = static_cast<std::int32_t>(triangulation_.triangles.size());
    triangulation_.triangles.resize(half + (u == kNoTriangle ? 1 : 2));
    if (u == kNoTriangle) {
      divide(t, i, half, kNoTriangle, kNoTriangle);
      RestoreDelaunay({t, half});
    } else {
      const int j = triangulation_.triangles[u].EdgeTo(t);
      divide(t, i, half, u, half + 1);
      divide(u, j, half + 1, t, half);
      RestoreDelaunay({t, half, u, half + 1});
    }
  }

  // Whether a triangle runs anticlockwise by more than rounding.
  bool IsSound(const Vec3& a, const Vec3& b, const Vec3& c) const {
    const double longest = std::max({Norm(b - a), Norm(c - b), Norm(a - c)});
    return triangulation_.space.Turn(a, b, c) > longest * triangulation_.resolution / 2;
  }

  // Lawson's flips. Corner 0 of each triangle in the list is the new point.
  void RestoreDelaunay(std::vector<std::int32_t> suspects) {
    while (!suspects.empty()) {
      const std::int32_t t = suspects.back();
      suspects.pop_back();
      const Triangle near = triangulation_.triangles[t];
      const std::int32_t u = near.neighbor[0];
      if (u == kNoTriangle) continue;
      const Triangle far = triangulation_.triangles[u];
      const int j = far.EdgeTo(t);
      const auto [p, a, b] = near.corner;
      const std::int32_t q = far.corner[j];
      if (!ShouldFlip(triangulation_.points[p], triangulation_.points[a], triangulation_.points[q],
                      triangulation_.points[b]))
        continue;
      Set(t, {{p, a, q}, {far.neighbor[Next(j)], u, near.neighbor[2]}});
      Set(u, {{p, q, b}, {far.neighbor[Previous(j)], near.neighbor[1], t}});
      Relink(far.neighbor[Next(j)], u, t);
      Relink(near.neighbor[1], t, u);
      suspects.insert(suspects.end(), {t, u});
    }
  }

  // Whether p lies in the circle through a, q and b, by inverting about p. Rounding can only leave
  // a nearly cocircular quadrilateral with its other diagonal, which does no harm.
  bool ShouldFlip(const Vec3& p, const Vec3& a, const Vec3& q, const Vec3& b) const {
    const auto inverted = [&](const Vec3& x) { return (x - p) * (1 / SquaredNorm(x - p)); };
    const Vec3 turn = Cross(inverted(q) - inverted(a), inverted(b) - inverted(a));
    return Dot(triangulation_.space.Normal(p), turn) > 0 && IsSound(p, a, q) && IsSound(p, q, b);
  }

  void Set(std::int32_t t, const Triangle& triangle) {
    if (t < old_triangle_count_) originals_.try_emplace(t, triangulation_.triangles[t]);
    triangulation_.triangles[t] = triangle;
    if (!split_.bridging.empty()) NoteLongEdges(t);
    for (int i = 0; i < 3; ++i) {
      if (triangle.neighbor[i] == kNoTriangle) edge_from_[triangle.corner[Next(i)]] = {t, i};
    }
  }

  void Relink(std::int32_t t, std::int32_t old_neighbor, std::int32_t new_neighbor) {
    if (t == kNoTriangle) return;
    Triangle triangle = triangulation_.triangles[t];
    triangle.neighbor[triangle.EdgeTo(old_neighbor)] = new_neighbor;
    Set(t, triangle);
  }

  Triangulation& triangulation_;
  Neighborhoods& neighborhoods_;
  std::int64_t old_triangle_count_;
  std::unordered_map<std::int32_t, std::pair<std::int32_t, int>> edge_from_;
  std::map<std::int32_t, Triangle> originals_;
  // The squared length, the triangle, the edge and its ends. Some have since been flipped or
  // halved.
  std::priority_queue<std::tuple<double, std::int32_t, int, std::int32_t, std::int32_t>>
      long_edges_;
  HullSplit split_;
};

}  // namespace

std::int64_t HullSplit::triangle_count() const {
  std::int64_t count = std::ssize(added);
  for (const GapVertex& vertex : bridging) count += vertex.sides;
  return count;
}

HullSplit SplitHull(Triangulation& triangulation, Neighborhoods& neighborhoods,
                    const Monitor& monitor) {
  return Splitter(triangulation, neighborhoods).Run(monitor);
}

Array<Triangle> Unsplit(const Triangulation& triangulation, const HullSplit& split) {
  Array<Triangle> triangles(triangulation.triangles.begin(),
                            triangulation.triangles.end() - split.triangle_count());
  for (const ReplacedTriangle& replaced : split.replaced) triangles[replaced.index] = replaced.was;
  return triangles;
}

}  // namespace drape::core
