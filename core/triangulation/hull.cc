#include "core/triangulation/hull.h"

#include <iterator>
#include <tuple>

namespace drape::core {

double NearestAlong(const Space& space, const Vec3& a, const Vec3& b, const Vec3& p) {
  // How far p lies past each end, along the edge's direction there.
  const double past_a = Dot(p - a, Tangential(b - a, space.Normal(a)));
  const double past_b = Dot(p - b, Tangential(a - b, space.Normal(b)));
  if (past_a > 0 && past_b > 0) return past_a / (past_a + past_b);
  return past_a > past_b ? 1 : 0;
}

Hull::Hull(const Space& space, std::vector<Vec3> corners, const Vec3& center, double tolerance)
    : space_(space),
      corners_(std::move(corners)),
      center_(center),
      axes_(space.TangentsAt(center)),
      tolerance_(tolerance) {
  const auto angle_of = [this](const Vec3& p) { return AngleOf(p); };
  std::ranges::rotate(corners_, std::ranges::min_element(corners_, {}, angle_of));
  std::ranges::transform(corners_, std::back_inserter(angles_), angle_of);
}

// It rises with the true angle, from -2 to 2, and needs no arctangent.
double Hull::AngleOf(const Vec3& p) const {
  const Vec2 d = axes_.Project(p - center_);
  const double size = std::abs(d.x) + std::abs(d.y);
  return size > 0 ? std::copysign(1 - d.x / size, d.y) : 0;
}

// The edge that the ray from the centre through p crosses.
std::size_t Hull::EdgeFacing(const Vec3& p) const {
  const std::size_t after = std::ranges::upper_bound(angles_, AngleOf(p)) - angles_.begin();
  return (after == 0 ? angles_.size() : after) - 1;
}

double Hull::Depth(std::size_t edge, const Vec3& p) const {
  const Vec3& from = corners_[edge];
  return Dot(space_.Left(from, corners_[(edge + 1) % corners_.size()]), p - from);
}

bool Hull::Contains(const Vec3& p) const {
  return corners_.empty() ? IsFinite(p) : Depth(EdgeFacing(p), p) >= -tolerance_;
}

Hull::Foot Hull::FootOn(std::size_t edge, const Vec3& p) const {
  const Vec3 &from = corners_[edge], &to = corners_[(edge + 1) % corners_.size()];
  return {from, to, NearestAlong(space_, from, to, p)};
}

// Along the edges that face p the distance has one minimum. Steps towards it double while they
// gain, and halve when they don't.
Hull::Foot Hull::NearestTo(const Vec3& p) const {
  const std::size_t count = corners_.size();
  const auto square_to = [&](std::size_t edge) {
    return SquaredNorm(FootOn(edge, p).Position(space_) - p);
  };
  std::size_t best = EdgeFacing(p);
  double least = square_to(best);
  const auto move_to = [&](std::size_t edge) {
    // Two edges tie at their common corner, so a step is judged by its edge and the next.
    for (const std::size_t candidate :
         {edge % count, (edge + 1) % count, (edge + count - 1) % count}) {
      const double square = Depth(candidate, p) < 0 ? square_to(candidate) : kInfinity;
      if (!(square < least)) continue;
      std::tie(best, least) = std::pair(candidate, square);
      return true;
    }
    return false;
  };
  for (std::size_t step = 1; step > 0;) {
    const bool gained = move_to(best + step) || move_to(best + count - step);
    step = gained ? std::min(2 * step, count / 2) : step / 2;
  }
  // Seen from the far side of the sphere there are many minima.
  for (std::size_t edge = 0; space_.curved() && least > 2 && edge < count; ++edge) move_to(edge);
  return FootOn(best, p);
}

// Cuts off one corner that lies outside after another, along the edge that faces it.
std::vector<Vec3> Hull::Clip(const std::array<Vec3, 3>& triangle) const {
  const auto point_at = [&](const Vec3& u) {
    return triangle[0] + (triangle[1] - triangle[0]) * u.y + (triangle[2] - triangle[0]) * u.z;
  };
  std::vector<Vec3> polygon{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  for (std::size_t cuts = 0; cuts < corners_.size(); ++cuts) {
    const auto outside =
        std::ranges::find_if(polygon, [&](const Vec3& u) { return !Contains(point_at(u)); });
    if (outside == polygon.end()) break;
    const std::size_t edge = EdgeFacing(point_at(*outside));
    std::vector<Vec3> kept;
    for (std::size_t i = 0; i < polygon.size(); ++i) {
      const Vec3 &u = polygon[i], &v = polygon[(i + 1) % polygon.size()];
      const double a = Depth(edge, point_at(u)), b = Depth(edge, point_at(v));
      if (a >= 0) kept.push_back(u);
      if ((a >= 0) != (b >= 0)) kept.push_back(u + (v - u) * (a / (a - b)));
    }
    polygon = std::move(kept);
  }
  return polygon;
}

}  // namespace drape::core
