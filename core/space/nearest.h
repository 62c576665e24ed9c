// Nearest-neighbour search among points in space.

#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "core/base/vec3.h"

namespace drape::core {

// The tree is built on first use, in O(n log n) time, so that a model that never needs it never
// pays for it. Safe to share between threads. The points must be finite, and outlive it.
class NearestPoints {
 public:
  // What the tree takes for each point, once built.
  static constexpr std::int64_t kBytesPerPoint = 24;

  // Distances are measured after multiplying each axis by that part of `stretch`.
  explicit NearestPoints(std::span<const Vec3> points, const Vec3& stretch = {1, 1, 1});
  ~NearestPoints();

  struct Hit {
    std::int32_t index;
    double squared_distance;
  };
  // Requires a finite `to`, and at least one point.
  Hit Nearest(const Vec3& to) const;
  // The `count` nearest, or all if there are fewer; the nearest first.
  void Nearest(const Vec3& to, std::size_t count, std::vector<std::int32_t>& indices) const;
  // The same, into as many of at most kMostHits hits as there are points. Returns their number.
  static constexpr std::size_t kMostHits = 16;
  std::size_t Nearest(const Vec3& to, std::span<Hit> hits) const;

 private:
  struct Tree;
  std::unique_ptr<Tree> tree_;
};

}  // namespace drape::core
