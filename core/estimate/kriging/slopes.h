// How a field changes with its covariates.

#pragma once

#include <span>
#include <vector>

#include "core/estimate/kriging/readings.h"

namespace drape::core {

struct Slopes {
  std::vector<double> of_covariate;
  std::vector<double> covariance;  // Of their errors, row by row.
};

// Generalised least squares: the values' errors, when each site is kriged from those before it, are
// regressed on the covariates' errors. So a covariate earns its slope where it explains what the
// neighbours can't. Large errors count less, and a slope that is in doubt is drawn towards 0.
//
// All columns must be of size about 1, and no covariate constant or a sum of multiples of others.
Slopes LearnSlopes(const CellTree& tree, std::span<const double> values,
                   std::span<const Array<double>> covariates, const NoiseEvidence& evidence,
                   const Monitor& monitor);

}  // namespace drape::core
