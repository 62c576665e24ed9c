// Measures of smoothness that see a field only through its answers.

#pragma once

#include <array>
#include <functional>

#include "tests/support/scenes.h"

namespace drape::test {

using Oracle = std::function<Answers(const Places&)>;

Oracle OracleOf(const ModelPtr& model, const QueryOptions& options);

// The largest jumps in the value, the gradient and the Hessian, as far as the oracle gives them.
// Each is relative to that quantity's size there plus its usual size, and NaN if an answer is.
//
// A piecewise field's highest continuous derivative has a kink on each line where its pieces meet:
// edges, inner split lines, the hull. So from each of 500 short random paths this closes in on the
// worst kink, and compares the answers 1e-12 apart on its two sides.
std::array<double, 3> LargestJumps(const Scene& scene, const Oracle& oracle);

// How far the gradient is from the slope of the values, and the Hessian from that of the gradient,
// by central differences at random points. They are relative in the same way.
std::array<double, 2> LargestSlopeErrors(const Scene& scene, const Oracle& oracle);

}  // namespace drape::test
