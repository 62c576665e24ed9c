// The cap on a slope's rise, for every domain. A slope that was measured over a short distance,
// within a cluster or across a track, may be carried along an edge a thousand times as long.

#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

namespace drape::core {

// The greatest less the least.
inline double RangeOf(std::span<const double> values) {
  const auto [least, greatest] = std::ranges::minmax(values);
  return greatest - least;
}

// The factor, at most 1, that brings a size down to a limit.
inline double ShareWithin(double size, double limit) {
  return std::abs(size) > limit ? limit / std::abs(size) : 1;
}

// How far a polynomial's terms of one degree may rise over an edge, given the values' range.
//
// For the slope, |gradient . edge| <= 3 range, which lifts a cubic by at most 4/9 of the range. A
// linear field needs no more than 1 range, and a sine wave as long as the edge needs pi. Higher
// terms may rise more, since a patch gives them less weight.
constexpr double MostRise(double range, int degree = 1) {
  constexpr std::array<double, 5> kRanges{3, 10, 20, 40, 80};
  return kRanges[degree - 1] * range;
}

}  // namespace drape::core
