// Polynomials in two variables.

#pragma once

#include <array>

#include "core/base/vec3.h"

namespace drape::core {

inline constexpr int kHighestDegree = 5;

// Coefficients go by degree: 1, x, y, x^2, xy, y^2, x^3, ...
constexpr int TermCount(int degree) { return (degree + 1) * (degree + 2) / 2; }

struct Polynomial {
  int degree = 0;
  std::array<double, TermCount(kHighestDegree)> c{};

  // Its expansion about p, to the second degree: the value, the gradient, and then half of f_xx,
  // f_xy and half of f_yy.
  std::array<double, 6> About(const Vec2& p) const;
  // The polynomial q with q(p) = this(factor p).
  Polynomial Stretched(double factor) const;
};

using Powers = std::array<double, kHighestDegree + 1>;

inline Powers PowersOf(double x) {
  Powers powers{1};
  for (int i = 1; i <= kHighestDegree; ++i) powers[i] = powers[i - 1] * x;
  return powers;
}

}  // namespace drape::core
