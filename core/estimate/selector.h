// Choosing a field's estimator by cross-validation on its own samples.

#pragma once

#include <memory>
#include <span>
#include <vector>

#include "core/estimate/estimator.h"

namespace drape::core {

// Triangulations with an eighth of the sites left out, about 2,000 in all. A small set is left out
// in folds. A large one is tried on a few compact regions, which keeps its density, on which the
// right choice depends, and bounds the cost. Nothing here depends on the order of the rows.
class EstimatorSelector {
 public:
  EstimatorSelector(const SiteTriangulation& triangulated, const Monitor& monitor);
  ~EstimatorSelector();

  // The adaptive estimator, unless another predicts the values left out clearly better: by 1.5
  // standard errors of the paired squared errors. Taking the best outright does worse, as it often
  // follows chance. With `smoothness` 2, the polynomial estimator is tried against the winner.
  const Estimator& Choose(std::span<const double> values, int smoothness,
                          const Monitor& monitor) const;

  std::int64_t bytes() const;

 private:
  struct Trial;
  std::vector<double> SquaredErrors(std::span<const double> values, const Estimator& estimator,
                                    int smoothness, const Monitor& monitor) const;

  std::vector<Trial> trials_;
};

}  // namespace drape::core
