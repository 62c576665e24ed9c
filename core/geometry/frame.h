// All that one step of a walk needs of a triangle, in one cache line (two on the sphere).
//
// Coordinates are found by elimination from the offset to corner 0, along and across the longest
// edge, which must be edge 2. That is backward stable: in a sliver, or a triangle a metre wide on
// the Earth, they are exact for a point that differs from the given one by rounding.

#pragma once

#include <array>
#include <cstdint>

#include "core/geometry/triangulation.h"

namespace drape::core {

using Coordinates = std::array<double, 3>;

// The least height, relative to the longest edge, that a frame will divide by.
inline constexpr double kLeastHeight = 1e-30;

struct alignas(64) PlaneFrame {
  PlaneFrame() = default;
  PlaneFrame(const Triangulation& mesh, std::size_t t) : neighbor(mesh.triangles[t].neighbor) {
    const Vec3& a = mesh.Corner(t, 0);
    const Vec3 edge = mesh.Corner(t, 1) - a, apex = mesh.Corner(t, 2) - a;
    const double inverse = 1 / SquaredNorm(edge);
    origin = {a.x, a.y};
    along = {edge.x * inverse, edge.y * inverse};
    apex_along = along.x * apex.x + along.y * apex.y;
    per_height = 1 / std::max(kLeastHeight, along.x * apex.y - along.y * apex.x);
  }

  // The change in the coordinates for a step d.
  Coordinates Slopes(const Vec3& d) const {
    const double b2 = per_height * (along.x * d.y - along.y * d.x);
    const double b1 = along.x * d.x + along.y * d.y - apex_along * b2;
    return {-(b1 + b2), b1, b2};
  }
  Coordinates Of(const Vec3& p) const {
    const Coordinates change = Slopes({p.x - origin.x, p.y - origin.y, 0});
    return {1 + change[0], change[1], change[2]};
  }

  Vec2 origin, along;
  double apex_along, per_height;
  std::array<std::int32_t, 3> neighbor;
};

// Alfeld, Neamtu and Schumaker's spherical coordinates (2.2), which sum to 1 or more.
struct alignas(64) SphereFrame {
  SphereFrame() = default;
  SphereFrame(const Triangulation& mesh, std::size_t t)
      : origin(mesh.Corner(t, 0)), neighbor(mesh.triangles[t].neighbor) {
    const Vec3 edge = mesh.Corner(t, 1) - origin, apex = mesh.Corner(t, 2) - origin;
    const Vec3 left = Cross(origin, edge), ahead = Cross(left, origin);
    along = ahead * (1 / Dot(ahead, edge));
    across = left * (1 / std::max(kLeastHeight * SquaredNorm(edge), Dot(left, apex)));
    apex_along = Dot(along, apex);
    cosine = {1 + Dot(origin, edge), 1 + Dot(origin, apex)};
  }

  Coordinates Slopes(const Vec3& d) const {
    const double b2 = Dot(across, d);
    const double b1 = Dot(along, d) - apex_along * b2;
    return {Dot(origin, d) - (cosine[0] * b1 + cosine[1] * b2), b1, b2};
  }
  Coordinates Of(const Vec3& p) const {
    const Coordinates change = Slopes(p - origin);
    return {1 + change[0], change[1], change[2]};
  }

  Vec3 origin, along, across;
  double apex_along;
  std::array<double, 2> cosine;
  std::array<std::int32_t, 3> neighbor;
};

}  // namespace drape::core
