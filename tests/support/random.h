// Random numbers that a seed replays with any compiler, which those of <random> don't.

#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <utility>
#include <vector>

#include "core/base/vec3.h"

namespace drape::test {

using core::Vec3;

inline constexpr double kPi = std::numbers::pi;

// Steele, Lea and Flood's SplitMix64.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  std::uint64_t Bits() {
    std::uint64_t z = state_ += 0x9e3779b97f4a7c15;
    z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27U)) * 0x94d049bb133111eb;
    return z ^ (z >> 31U);
  }

  // One of 0, ..., count - 1.
  std::size_t Below(std::size_t count) { return Bits() % count; }

  double Uniform(double low = 0, double high = 1) {
    return low + (high - low) * (static_cast<double>(Bits() >> 11U) * 0x1p-53);
  }

  // Standard normal, by Box and Muller's method.
  double Normal() {
    const double size = std::sqrt(-2 * std::log1p(-Uniform()));
    return size * std::cos(Uniform(0, 2 * kPi));
  }

  // Uniform on the unit sphere.
  Vec3 Direction() {
    const double z = Uniform(-1, 1), angle = Uniform(0, 2 * kPi), r = std::sqrt(1 - z * z);
    return {r * std::cos(angle), r * std::sin(angle), z};
  }

  // The numbers 0, ..., count - 1 in a random order.
  std::vector<std::size_t> Permutation(std::size_t count) {
    std::vector<std::size_t> order(count);
    for (std::size_t i = 0; i < count; ++i) {
      order[i] = i;
      std::swap(order[i], order[Below(i + 1)]);
    }
    return order;
  }

 private:
  std::uint64_t state_;
};

}  // namespace drape::test
