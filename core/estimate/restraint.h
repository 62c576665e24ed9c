// The last guard on estimated derivatives. A slope that was measured over a short reach, within a
// cluster or across a track, may be carried along an edge that is a thousand times as long.

#pragma once

#include <span>

#include "core/estimate/local_fits.h"
#include "core/triangulation/triangulation.h"
#include "drape/options.h"

namespace drape::core {

// Over one edge, a slope may rise by this many times the range of all the values. It then lifts a
// cubic by 4/9 of that range. A linear field needs 1, and a wave 3 if the edge is as long as it.
inline constexpr double kMostRiseInRanges = 3;

// The factor, at most 1, that brings a size down to a limit.
inline double ShareWithin(double size, double limit) {
  return std::abs(size) > limit ? limit / std::abs(size) : 1;
}

// The greatest less the least.
double RangeOf(std::span<const double> values);

// Scales down each site's polynomial that would rise too far over one of its edges in
// `triangulation`.
void Restrain(const Triangulation& triangulation, std::span<const double> values, LocalFits& fits,
              const Monitor& monitor);

}  // namespace drape::core
