// Weighted least squares in two variables, for every degree up to four at once.
//
// The monomials are made orthonormal over the points, in order of degree. The best polynomial of a
// lower degree is then the first terms of the same series, and the squares of a functional's terms
// sum to the variance of its estimate. So a caller can choose the degree by how much noise it would
// let through, for the price of one Cholesky factorisation. An affine map of the points changes
// nothing but rounding.

#pragma once

#include <array>
#include <span>

#include "core/base/vec3.h"
#include "core/estimate/least_squares/polynomial.h"

namespace drape::core {

class NestedFit {
 public:
  static constexpr int kMostDegree = 4;
  // One number for each orthonormal polynomial. Those of degree d end at TermCount(d).
  using Terms = std::array<double, TermCount(kMostDegree)>;

  // Each squared residual is multiplied by its weight, which must be positive. Requires at least
  // one point. Without a constant, every polynomial is 0 at the origin. The spans must outlive
  // this.
  NestedFit(std::span<const Vec2> points, std::span<const double> weights, int degree,
            bool with_constant);

  // The highest degree, up to the one asked for, that the points determine. Higher terms are 0.
  int degree() const { return degree_; }

  // The series of the values, one for each point. Linear values give no higher terms.
  Terms Expand(std::span<const double> values) const;

  // The orthonormal polynomials at a point, and their derivatives there.
  struct Basis {
    Terms value, dx, dy;
  };
  Basis At(const Vec2& point) const;

  // A series up to that degree, in a form that is quicker to use at many points.
  struct Sum {
    Terms whitened;  // The monomials' coefficients.
  };
  Sum Truncate(Terms series, int degree) const;
  Vec2 Gradient(const Sum& sum, const Vec2& point) const;

 private:
  void Whiten();
  void Factorise();
  Vec2 Whitened(const Vec2& point) const;
  // Turns numbers for the monomials into numbers for the orthonormal polynomials.
  void Orthonormalise(Terms& terms) const;

  std::span<const Vec2> points_;
  std::span<const double> weights_;
  int degree_, first_term_;
  Vec2 centre_{0, 0};
  double xx_ = 0, yx_ = 0, yy_ = 0;  // The lower triangle of the whitening map.
  // The Cholesky factor of the monomials' Gram matrix, with its diagonal inverted.
  std::array<Terms, TermCount(kMostDegree)> factor_{};
};

// The sum of a[i] b[i] over the terms of exactly that degree.
inline double DotOfDegree(const NestedFit::Terms& a, const NestedFit::Terms& b, int degree) {
  double sum = 0;
  for (int i = TermCount(degree - 1); i < TermCount(degree); ++i) sum += a[i] * b[i];
  return sum;
}

}  // namespace drape::core
