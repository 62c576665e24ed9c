// The general least-squares fit of a polynomial: orthogonal, so that it copes with any weights and
// with rows that don't fix every term. Use it unless it is too slow. The others of this folder, and
// the SIMD cubic of the adaptive estimator, are quicker for one job each, and are tested against
// it.

#pragma once

#include <span>

#include "core/estimate/least_squares/polynomial.h"

namespace drape::core {

// One equation of a fit: weight (p(at) - value) should be small. For a homogeneous fit, each term
// is raised to the full degree with powers of `depth`.
struct FitRow {
  Vec2 at;
  double value;
  double weight = 1;
  double depth = 1;
};

// The polynomial of that degree that fits best, with no constant term unless `with_constant`.
// Where the rows don't fix it, the one with the smallest coefficients. The rows should be scaled to
// about the unit disc, and the heaviest come first.
Polynomial FitPolynomial(std::span<const FitRow> rows, int degree, bool with_constant);

// The condition number of that fit's matrix, without the weights. It is accurate up to about 1e6,
// and larger or infinite beyond.
double ConditionNumber(std::span<const FitRow> rows, int degree, bool with_constant);

}  // namespace drape::core
