// The plane and the unit sphere, as one kind of thing. The plane lies at z = 1.

#pragma once

#include <span>

#include "core/base/vec3.h"

namespace drape::core {

struct Space {
  double curvature = 0;  // 1 for the sphere.
  // The plane's points are the user's times this. It brings their extent near 1, by a power of two
  // unless the axes were rescaled.
  Vec2 scale{1, 1};

  bool curved() const { return curvature != 0; }
  Vec3 FromPlace(const Vec3& place) const {
    return {place.x * scale.x, place.y * scale.y, place.z};
  }
  Vec3 ToPlace(const Vec3& p) const { return {p.x / scale.x, p.y / scale.y, p.z}; }

  Vec3 Normal(const Vec3& p) const { return curved() ? p : Vec3{0, 0, 1}; }
  Tangents TangentsAt(const Vec3& p) const {
    return curved() ? core::TangentsAt(p) : Tangents{{1, 0, 0}, {0, 1, 0}};
  }
  // The point of the edge that lies over the fraction t of its chord.
  Vec3 Between(const Vec3& a, const Vec3& b, double t) const {
    const Vec3 p = a + (b - a) * t;
    return curved() ? Unit(p) : p;
  }
  // det(a, b, c): positive if they run anticlockwise, and twice the area of a small triangle.
  double Turn(const Vec3& a, const Vec3& b, const Vec3& c) const {
    return Dot(Normal(a), Cross(b - a, c - a));
  }
  // The unit vector across the line or great circle ab, to its left.
  Vec3 Left(const Vec3& a, const Vec3& b) const { return Unit(Cross(Normal(a), b - a)); }
  // The length of the shortest path between points whose straight distance is `chord`.
  double Arc(double chord) const {
    return curved() ? 2 * std::asin(std::min(1.0, chord / 2)) : chord;
  }
};

// Points with NaN in x are passed over.
inline Box BoxAround(std::span<const Vec3> points) {
  Box box;
  for (const Vec3& point : points) {
    if (!std::isnan(point.x)) box.Add(point);
  }
  return box;
}

// On the sphere its radius is a chord.
struct Disc {
  Vec3 center;
  double radius;
};

// The disc about some points' centroid that holds them all.
inline Disc DiscAround(const Space& space, std::span<const Vec3> points) {
  Vec3 sum{0, 0, 0};
  for (const Vec3& point : points) sum += point - points.front();
  Disc disc{points.front() + sum * (1.0 / static_cast<double>(points.size())), 0};
  if (space.curved()) disc.center = Norm(disc.center) > 0 ? Unit(disc.center) : points.front();
  for (const Vec3& point : points) disc.radius = std::max(disc.radius, Norm(point - disc.center));
  return disc;
}

// The stereographic projection stretches a point's offset by 1 / (1 - chord^2 / 4). This is the
// least denominator allowed, which takes effect 139 degrees from the origin.
inline constexpr double kLeastStereographicDepth = 0.125;

// Plane coordinates about a point, true to second order: stereographic ones on the sphere.
class Chart {
 public:
  Chart(const Space& space, const Vec3& origin)
      : curvature_(space.curvature), origin_(origin), tangents_(space.TangentsAt(origin)) {}

  const Tangents& tangents() const { return tangents_; }
  double Stretch(const Vec3& p) const {
    if (curvature_ == 0) return 1;
    return 1 / std::max(kLeastStereographicDepth, 1 - SquaredNorm(p - origin_) / 4);
  }
  Vec2 operator()(const Vec3& p) const {
    if (curvature_ == 0) return {p.x - origin_.x, p.y - origin_.y};
    return tangents_.Project((p - origin_) * Stretch(p));
  }
  // The chart's axes, carried along the great circle to p.
  Tangents TangentsAt(const Vec3& p) const {
    if (curvature_ == 0) return tangents_;
    const Vec3 sum = origin_ + p, turn = sum * (2 / SquaredNorm(sum));
    const Vec2 offset = tangents_.Project(p - origin_);
    return {tangents_.u - turn * offset.x, tangents_.v - turn * offset.y};
  }

 private:
  double curvature_;
  Vec3 origin_;
  Tangents tangents_;
};

// A cheap map of a whole Space onto the plane, for sorting and indexing. The sphere is unfolded as
// an octahedron whose top lies amid the given points, so that a region has no seam in it.
class Flattening {
 public:
  // Points with NaN in x are passed over.
  Flattening(const Space& space, std::span<const Vec3> points) : curved_(space.curved()) {
    if (!curved_) return;
    const Box box = BoxAround(points);
    if (Norm(box.Middle()) > 0.01) top_ = Unit(box.Middle());
    tangents_ = TangentsAt(top_);
  }

  bool curved() const { return curved_; }
  Vec2 operator()(const Vec3& p) const {
    if (!curved_) return {p.x, p.y};
    const Vec2 q = tangents_.Project(p);
    const double height = Dot(top_, p);
    const double inverse = 1 / (std::abs(q.x) + std::abs(q.y) + std::abs(height));
    return Fold({q.x * inverse, q.y * inverse}, (std::abs(height) - height) * inverse / 2);
  }

  // A point whose image is `flat`.
  Vec3 Inverse(const Vec2& flat) const {
    if (!curved_) return {flat.x, flat.y, 1};
    const double height = 1 - std::abs(flat.x) - std::abs(flat.y);
    const Vec2 q = Fold(flat, std::min(0.0, height));
    return Unit(tangents_.Embed(q) + top_ * height);
  }

 private:
  // Turns the octahedron's lower faces out into the corners of the square, or back.
  static Vec2 Fold(const Vec2& q, double outward) {
    return {q.x + outward * std::copysign(1.0, q.x), q.y + outward * std::copysign(1.0, q.y)};
  }

  bool curved_;
  Vec3 top_{0, 0, 1};
  Tangents tangents_{};
};

}  // namespace drape::core
