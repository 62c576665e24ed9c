// The inner loop of the adaptive estimator: a weighted cubic through each site's stencil, for one
// site in each SIMD lane.
//
// With h the stencil's radius and (u, v) a member's offset over h, its weight is
// (u^2 + v^2 + softness)^-3, scaled so that the weights sum to 1. So each
// equation is divided by about the size of its cubic terms. The cubic passes through the
// site.

#pragma once

#include <cstddef>
#include <span>

#include "core/estimate/local_fits.h"
#include "core/triangulation/neighborhoods.h"

namespace drape::core {

// A site and its value, side by side so that one load fetches both.
struct ValuedPoint {
  Vec3 point;
  double value;
};

struct CubicProblem {
  const Neighborhoods& neighborhoods;
  std::span<const ValuedPoint> samples;
  // The fits are made to what these planes leave, so that they can't spoil a linear field.
  const LocalFits& planes;
};

// The weighted mean square residuals, for each degree of freedom, of a plane and of a cubic.
struct Residuals {
  double plane, cubic;

  Residuals operator+(const Residuals& b) const { return {plane + b.plane, cubic + b.cubic}; }
  Residuals operator*(double s) const { return {plane * s, cubic * s}; }
};

// These treat the sites from `begin` up to `end`, and need stencils of more than nine.
void MeasureResiduals(const CubicProblem& problem, std::size_t begin, std::size_t end,
                      std::span<Residuals> residuals);
// The cubic, with a multiple of roughness^2 added to the diagonal for its curved
// terms.
void FitRidgeCubics(const CubicProblem& problem, std::size_t begin, std::size_t end,
                    std::span<const double> roughness, LocalFits& cubics);

}  // namespace drape::core
