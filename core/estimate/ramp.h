// A weight that fades as a measure grows.

#pragma once

#include <algorithm>

#include "drape/report.h"

namespace drape::core {

// 1 up to its min, falling linearly to 0 at its max.
inline double Ramp(double x, const Interval& fade) {
  return std::clamp((fade.max - x) / (fade.max - fade.min), 0.0, 1.0);
}

}  // namespace drape::core
