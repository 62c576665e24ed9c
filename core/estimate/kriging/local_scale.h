// How rough a field is about a point: the scale that a LocalSystem leaves unknown.

#pragma once

#include "core/estimate/kriging/local_system.h"

namespace drape::core {

// What a neighbourhood's innovations say of the scale. The near ones count most.
struct LocalScale {
  LocalScale() = default;
  explicit LocalScale(const LocalSystem& system);

  // The estimate, drawn towards the field's typical scale as if by three more neighbours.
  double Given(const PerHypothesis& typical, int hypothesis) const {
    constexpr double kPriorCount = 3;
    return (sum[hypothesis] + kPriorCount * typical[hypothesis]) / (count + kPriorCount);
  }

  PerHypothesis sum{};
  double count = 0;
};

}  // namespace drape::core
