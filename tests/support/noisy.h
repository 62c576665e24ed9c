// Simulated fields and noisy samples of them, for the tests of `smooth`.

#pragma once

#include <span>
#include <vector>

#include "tests/support/scenes.h"

namespace drape::test {

// A draw from Matérn's process in space, with variance 1. It is Gaussian as far as a sum of 800
// random waves is.
Function MaternField(double smoothness, double range, std::uint64_t seed);

// The values plus independent Gaussian noise.
std::vector<double> WithNoise(std::vector<double> values, double deviation, std::uint64_t seed = 1);

// A fairly smooth field with variance 1, and samples of it with a noise of 0.1.
const Function& Hills();
std::vector<double> NoisyHills(const Places& places, std::uint64_t seed = 1);

// All that a smooth model can give, everywhere.
inline constexpr QueryOptions kAllOfSmooth{
    .derivative_order = 1, .extrapolation = Extrapolation::kSmooth, .errors = true};

double Rms(std::span<const double> numbers);
// The share of values that lie within 1.96 deviations of the truth.
double Coverage(std::span<const double> values, std::span<const double> deviations,
                std::span<const double> truth);

// Whether all of kAllOfSmooth's answers are finite, with 0 < se <= sd.
testing::AssertionResult IsSane(const Answers& answers);

MATCHER_P2(IsBetween, low, high, "") { return low <= arg && arg <= high; }

}  // namespace drape::test
