// Learning a field's variogram and noise from its samples.

#pragma once

#include <span>
#include <vector>

#include "core/estimate/kriging/local_scale.h"
#include "core/estimate/kriging/trials.h"

namespace drape::core {

// A field as a Gaussian process, whose scale varies from place to place about `scale`.
struct Process {
  VariogramShape shape;
  Vec2 stretch{0, 0};  // As Hypotheses::Set takes these three.
  double nugget = 0, stated_weight = 0;
  double scale = 0;        // The variance that the variogram's unit typically stands for.
  double least_scale = 0;  // That of the values' rounding. It is positive.

  // The noise of a new sample, in the variogram's unit.
  double NewNoise(const NoiseEvidence& evidence) const {
    return nugget + stated_weight * evidence.typical_stated;
  }
};

// What came of one trial, under each hypothesis.
struct Outcome {
  PerHypothesis error, variance;  // The variance includes the noise, but not the scale.
  LocalScale scale;
};
std::vector<Outcome> RunTrials(const Readings& readings, std::span<const Trial> trials,
                               const Hypotheses& hypotheses, const Monitor& monitor);

// The geometric mean of the local scales, but for those where the field is constant; or else
// `least`.
PerHypothesis TypicalScale(std::span<const Outcome> outcomes, double least);

// The process that predicts the trials best, by Fisher's scoring under weak priors, which keep a
// few samples from proving too much. `readings` should be tamed.
Process Learn(const Readings& readings, const NoiseEvidence& evidence, const Monitor& monitor);

}  // namespace drape::core
