// A batch of points on its way through a query, in columns that fit the first-level cache.

#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "core/base/vec3.h"
#include "drape/samples.h"

namespace drape::core {

// Enough walks in flight to hide the latency of memory. A multiple of every SIMD width, and a
// kernel may touch the rest of the last SIMD vector in use.
inline constexpr std::size_t kBlockSize = 256;
inline constexpr std::size_t kMostLanes = 8;

using BlockColumn = std::array<double, kBlockSize>;

struct BlockVectors {
  alignas(64) BlockColumn x, y, z;

  Vec3 operator[](std::size_t i) const { return {x[i], y[i], z[i]}; }
  void Set(std::size_t i, const Vec3& a) {
    x[i] = a.x;
    y[i] = a.y;
    z[i] = a.z;
  }
  PointsView First(std::size_t count) const {
    return {{x.data(), count}, {y.data(), count}, {z.data(), count}};
  }
};

// Points in a Space's coordinates; x is NaN for one that has no place.
struct PointBlock {
  std::size_t count = 0;
  BlockVectors points;
  // On the sphere, if derivatives are wanted: the two unit tangents to take them along.
  std::array<BlockVectors, 2> directions;
};

// Where those points lie in a triangulation.
struct LocatedBlock {
  std::size_t count = 0;
  alignas(64) std::array<std::int32_t, kBlockSize> triangle;
  // Barycentric coordinates. For a point outside, b[0] is NaN, and its triangle is one whose edge
  // on the boundary faces it.
  std::array<BlockColumn, 3> b;
  BlockColumn needle;  // The triangle's, as its Frame has it.
  // slope[d][i] is the derivative of b[i] along direction d, if derivatives are wanted.
  std::array<std::array<BlockColumn, 3>, 2> slope;

  // Repeats the last point up to the end of its SIMD vector.
  void Pad() {
    for (std::size_t i = count; i % kMostLanes != 0; ++i) {
      triangle[i] = triangle[count - 1];
      needle[i] = needle[count - 1];
      for (BlockColumn& column : b) column[i] = column[count - 1];
    }
  }
};

}  // namespace drape::core
