// Smooth functions with known gradients.

#pragma once

#include <functional>
#include <vector>

#include "tests/support/shapes.h"

namespace drape::test {

// A value, and the gradient in space: on a surface, only its tangential part is the surface's.
struct Jet {
  double value;
  Vec3 gradient;
};

using Function = std::function<Jet(const Vec3&)>;

// 1 + x^8 + exp(2 y^3) + exp(2 z^2) + 10 x y z: Liu and Schumaker's (5.1), and Davydov and
// Schumaker's f1.
Jet SphereFunction(const Vec3& p);
// (1 + x^8 + y^3 + z^2) / 4000: Davydov and Schumaker's f2.
Jet RingFunction(const Vec3& p);
// Franke's function on the unit square, as Zhan gives it.
Jet Franke(const Vec3& p);

// The papers divide their errors by these: the largest values on the sphere and on the ring.
inline constexpr double kSphereFunctionMax = 2 + std::numbers::e * std::numbers::e;
inline constexpr double kRingFunctionMax = 3.51627;

// constant + slope . p
Function LinearFunction(double constant, const Vec3& slope);

std::vector<double> ValuesOf(const Function& function, const Places& places);

// Independent values, uniform in [-1, 1].
std::vector<double> Noise(std::size_t count, std::uint64_t seed);

}  // namespace drape::test
