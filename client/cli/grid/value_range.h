#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>

namespace drape::cli {

// The least and the greatest of the finite values seen so far.
struct ValueRange {
  double min = std::numeric_limits<double>::infinity();
  double max = -std::numeric_limits<double>::infinity();

  bool empty() const { return min > max; }

  void Add(std::span<const double> values) {
    for (const double value : values) {
      if (!std::isfinite(value)) continue;
      min = std::min(min, value);
      max = std::max(max, value);
    }
  }
};

}  // namespace drape::cli
