// Points and directions in space.

#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

namespace drape::core {

inline constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
inline constexpr double kEpsilon = std::numeric_limits<double>::epsilon();

struct Vec2 {
  double x, y;
};

struct Vec3 {
  double x, y, z;

  bool operator==(const Vec3&) const = default;
};

inline Vec3 operator+(const Vec3& a, const Vec3& b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
inline Vec3 operator-(const Vec3& a, const Vec3& b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
inline Vec3 operator*(const Vec3& a, double s) { return {a.x * s, a.y * s, a.z * s}; }
inline Vec3& operator+=(Vec3& a, const Vec3& b) { return a = a + b; }
inline double Dot(const Vec3& a, const Vec3& b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline Vec3 Cross(const Vec3& a, const Vec3& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
inline double SquaredNorm(const Vec3& a) { return Dot(a, a); }
inline double Norm(const Vec3& a) { return std::sqrt(Dot(a, a)); }
inline Vec3 Unit(const Vec3& a) { return a * (1 / Norm(a)); }
// As Unit, for a vector of any size. NaN if it is zero or not finite.
inline Vec3 Direction(const Vec3& a) {
  const double largest = std::max({std::abs(a.x), std::abs(a.y), std::abs(a.z)});
  return Unit({a.x / largest, a.y / largest, a.z / largest});
}
inline bool IsFinite(const Vec3& a) {
  return std::isfinite(a.x) && std::isfinite(a.y) && std::isfinite(a.z);
}
// The part of `a` that is perpendicular to the unit vector `n`.
inline Vec3 Tangential(const Vec3& a, const Vec3& n) { return a - n * Dot(a, n); }

// Two unit vectors that make a right-handed frame with a unit normal.
struct Tangents {
  Vec3 u, v;

  Vec2 Project(const Vec3& d) const { return {Dot(u, d), Dot(v, d)}; }
  Vec3 Embed(const Vec2& p) const { return u * p.x + v * p.y; }
};

// For the normal (0, 0, 1) these are the x and y axes. Frisvad's construction, mirrored below the
// equator so that it never divides by less than 1.
inline Tangents TangentsAt(const Vec3& n) {
  const double sign = n.z < 0 ? -1 : 1;
  const double a = -1 / (sign + n.z);
  const double b = n.x * n.y * a;
  return {{1 + sign * n.x * n.x * a, sign * b, -sign * n.x}, {b, sign + n.y * n.y * a, -n.y}};
}

// A symmetric bilinear form on a tangent plane.
struct Hessian {
  Tangents frame;
  double uu, uv, vv;

  // The vector H a.
  Vec3 Apply(const Vec3& a) const {
    const Vec2 p = frame.Project(a);
    return frame.Embed({uu * p.x + uv * p.y, uv * p.x + vv * p.y});
  }
  double operator()(const Vec3& a, const Vec3& b) const { return Dot(Apply(a), b); }
};

// The smallest box around the points that were added.
struct Box {
  Vec3 low{kInfinity, kInfinity, kInfinity}, high{-kInfinity, -kInfinity, -kInfinity};

  void Add(const Vec3& p) {
    low = {std::min(low.x, p.x), std::min(low.y, p.y), std::min(low.z, p.z)};
    high = {std::max(high.x, p.x), std::max(high.y, p.y), std::max(high.z, p.z)};
  }
  Vec3 Middle() const { return low * 0.5 + high * 0.5; }
  Vec3 Size() const { return high - low; }
};

// The other two corners of a triangle: (i, Next(i), Previous(i)) is a cyclic shift of (0, 1, 2).
// Edge i lies opposite corner i.
constexpr int Next(int i) { return i == 2 ? 0 : i + 1; }
constexpr int Previous(int i) { return i == 0 ? 2 : i - 1; }

}  // namespace drape::core
