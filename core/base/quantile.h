// Order statistics.

#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace drape::core {

// The value below which that share of the numbers lie. Requires a number, and a share below 1.
inline double Quantile(std::vector<double> numbers, double share) {
  const auto at = numbers.begin() + static_cast<std::ptrdiff_t>(share * numbers.size());
  std::nth_element(numbers.begin(), at, numbers.end());
  return *at;
}

}  // namespace drape::core
