// Polynomials in two variables, and small least-squares fits of them.

#pragma once

#include <array>
#include <span>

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
