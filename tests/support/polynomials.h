// Random triangles and polynomials, for the tests of the Bezier algebra and of the methods.

#pragma once

#include "tests/support/bernstein.h"
#include "tests/support/shapes.h"

namespace drape::test {

// An anticlockwise spherical triangle of about that radius, with no very small angle.
inline core::Corners RandomCorners(Random& random, double radius = 0.5) {
  const Vec3 centre = random.Direction();
  const core::Tangents frame = core::TangentsAt(centre);
  core::Corners corners;
  for (int i = 0; i < 3; ++i) {
    const double angle = (i + random.Uniform(0, 0.6)) * 2 * kPi / 3;
    const double reach = radius * random.Uniform(0.5, 1);
    corners[i] = Unit(centre + frame.Embed({std::cos(angle), std::sin(angle)}) * reach);
  }
  return corners;
}

// A point of the flat triangle.
inline Vec3 RandomMix(Random& random, const core::Corners& corners) {
  const double a = random.Uniform(), b = random.Uniform(), c = random.Uniform();
  return (corners[0] * a + corners[1] * b + corners[2] * c) * (1 / (a + b + c));
}

inline core::BernsteinPolynomial RandomPolynomial(Random& random, const core::Corners& corners,
                                                  int degree) {
  core::BernsteinPolynomial p(corners, degree);
  p.ForEachIndex([&](int i, int j, int k) { p.ordinate(i, j, k) = random.Uniform(-1, 1); });
  return p;
}

}  // namespace drape::test
