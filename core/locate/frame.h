// All that one step of a walk needs of a triangle, in one cache line (two on the sphere).
// frame-inl.h turns it into coordinates.

#pragma once

#include <array>
#include <cstdint>

#include "core/triangulation/triangulation.h"

namespace drape::core {

using Coordinates = std::array<double, 3>;

// A coordinate this little below zero is rounding.
inline constexpr double kCoordinateSlack = 1e-13;
// The least height, relative to the longest edge, that a frame will divide by.
inline constexpr double kLeastHeight = 1e-30;

// Axes from corner 0, along and across the longest edge, which must be edge 2. T is a number type.
template <class T>
struct PlaneAxes {
  T origin_x, origin_y, along_x, along_y, apex_along, per_height;
};

template <class T>
struct SphereAxes {
  std::array<T, 3> origin, along, across;
  T apex_along;
  std::array<T, 2> cosine;  // Of the arcs to corners 1 and 2.
};

template <template <class> class Axes>
struct alignas(64) Frame {
  Axes<double> axes;
  std::array<std::int32_t, 3> neighbor;
  // The longest edge's length over the shortest's; negative if the shortest is edge 1.
  float needle;
};

using PlaneFrame = Frame<PlaneAxes>;
using SphereFrame = Frame<SphereAxes>;

inline float NeedleOf(const Triangulation& triangulation, std::size_t t) {
  const Vec3 &a = triangulation.Corner(t, 0), &b = triangulation.Corner(t, 1),
             &c = triangulation.Corner(t, 2);
  const double first = SquaredNorm(c - b), second = SquaredNorm(c - a);
  const double ratio = std::min(1e12, std::sqrt(SquaredNorm(b - a) / std::min(first, second)));
  return static_cast<float>(first < second ? ratio : -ratio);
}

inline void SetAxes(const Triangulation& triangulation, std::size_t t, PlaneAxes<double>& axes) {
  const Vec3& origin = triangulation.Corner(t, 0);
  const Vec3 edge = triangulation.Corner(t, 1) - origin, apex = triangulation.Corner(t, 2) - origin;
  const Vec3 along = edge * (1 / SquaredNorm(edge));
  axes = {.origin_x = origin.x,
          .origin_y = origin.y,
          .along_x = along.x,
          .along_y = along.y,
          .apex_along = along.x * apex.x + along.y * apex.y,
          .per_height = 1 / std::max(kLeastHeight, along.x * apex.y - along.y * apex.x)};
}

inline void SetAxes(const Triangulation& triangulation, std::size_t t, SphereAxes<double>& axes) {
  const Vec3& origin = triangulation.Corner(t, 0);
  const Vec3 edge = triangulation.Corner(t, 1) - origin, apex = triangulation.Corner(t, 2) - origin;
  const Vec3 left = Cross(origin, edge), ahead = Cross(left, origin);
  const Vec3 along = ahead * (1 / Dot(ahead, edge));
  const Vec3 across = left * (1 / std::max(kLeastHeight * SquaredNorm(edge), Dot(left, apex)));
  axes = {.origin = {origin.x, origin.y, origin.z},
          .along = {along.x, along.y, along.z},
          .across = {across.x, across.y, across.z},
          .apex_along = Dot(along, apex),
          .cosine = {1 + Dot(origin, edge), 1 + Dot(origin, apex)}};
}

}  // namespace drape::core
