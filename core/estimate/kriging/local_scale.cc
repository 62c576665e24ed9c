#include "core/estimate/kriging/local_scale.h"

namespace drape::core {

LocalScale::LocalScale(const LocalSystem& system) {
  constexpr double kHalfWeightRank = 12;
  for (int i = 1; i < system.neighbors->count; ++i) {
    const double weight = 1 / (1 + i * i / (kHalfWeightRank * kHalfWeightRank));
    count += weight;
    for (int h = 0; h < kHypothesisCount; ++h) sum[h] += weight * system.surprise[i][h];
  }
}

}  // namespace drape::core
