#include "core/estimate/least_squares/nested_fit.h"

#include <cmath>

namespace drape::core {
namespace {

// A monomial is undetermined if all but this share of its square lies in the span of earlier ones.
constexpr double kLeastPivot = 1e-9;
// The same for the two coordinates, which only rounding should rule out.
constexpr double kLeastSpread = 1e-14;

// Sets out[TermCount(i + j - 1) + j] to first x^i y^j, for i + j <= degree.
void FillMonomials(const Vec2& p, double first, int degree, double* out) {
  out[0] = first;
  for (int total = 1; total <= degree; ++total) {
    const double* lower = out + TermCount(total - 2);
    double* row = out + TermCount(total - 1);
    for (int j = 0; j < total; ++j) row[j] = lower[j] * p.x;
    row[total] = lower[total - 1] * p.y;
  }
}

}  // namespace

NestedFit::NestedFit(std::span<const Vec2> points, std::span<const double> weights, int degree,
                     bool with_constant)
    : points_(points), weights_(weights), degree_(degree), first_term_(with_constant ? 0 : 1) {
  Whiten();
  Factorise();
}

void NestedFit::Whiten() {
  const auto count = static_cast<double>(points_.size());
  if (first_term_ == 0) {
    for (const Vec2& p : points_) centre_ = {centre_.x + p.x / count, centre_.y + p.y / count};
  }
  double xx = 0, xy = 0, yy = 0;
  for (const Vec2& p : points_) {
    const double x = p.x - centre_.x, y = p.y - centre_.y;
    xx += x * x;
    xy += x * y;
    yy += y * y;
  }
  const double shear = xx > 0 ? xy / xx : 0, rest = yy - shear * xy;
  if (!(xx > 0 && rest > kLeastSpread * yy)) {
    degree_ = 0;
    return;
  }
  xx_ = std::sqrt(count / xx);
  yy_ = std::sqrt(count / rest);
  yx_ = -shear * yy_;
}

Vec2 NestedFit::Whitened(const Vec2& point) const {
  const double x = point.x - centre_.x, y = point.y - centre_.y;
  return {xx_ * x, yx_ * x + yy_ * y};
}

void NestedFit::Factorise() {
  std::array<double, TermCount(2 * kMostDegree)> moments{}, monomials{};
  const int moment_count = TermCount(2 * degree_);
  for (std::size_t r = 0; r < points_.size(); ++r) {
    FillMonomials(Whitened(points_[r]), weights_[r], 2 * degree_, monomials.data());
    for (int i = 0; i < moment_count; ++i) moments[i] += monomials[i];
  }
  // Term i has the total degree `total`, and the power i - TermCount(total - 1) of y.
  for (int i = first_term_, total = first_term_; i < TermCount(degree_); ++i) {
    if (i == TermCount(total)) ++total;
    for (int j = first_term_, other = first_term_; j <= i; ++j) {
      if (j == TermCount(other)) ++other;
      const int y_power = i - TermCount(total - 1) + j - TermCount(other - 1);
      const double entry = moments[TermCount(total + other - 1) + y_power];
      double rest = entry;
      for (int k = first_term_; k < j; ++k) rest -= factor_[i][k] * factor_[j][k];
      if (j < i) {
        factor_[i][j] = rest * factor_[j][j];
      } else if (rest > kLeastPivot * entry) {
        factor_[i][i] = 1 / std::sqrt(rest);
      } else {
        degree_ = std::max(0, total - 1);
        return;
      }
    }
  }
}

void NestedFit::Orthonormalise(Terms& terms) const {
  if (first_term_ == 1) terms[0] = 0;
  for (int i = first_term_; i < TermCount(degree_); ++i) {
    double rest = terms[i];
    for (int k = first_term_; k < i; ++k) rest -= factor_[i][k] * terms[k];
    terms[i] = rest * factor_[i][i];
  }
}

NestedFit::Terms NestedFit::Expand(std::span<const double> values) const {
  // The linear part comes first, and the rest is fitted to what it leaves. The normal equations'
  // rounding is then relative to that remainder.
  Terms linear{};
  for (std::size_t r = 0; r < points_.size(); ++r) {
    const Vec2 p = Whitened(points_[r]);
    const double value = weights_[r] * values[r];
    linear[0] += value;
    linear[1] += value * p.x;
    linear[2] += value * p.y;
  }
  Orthonormalise(linear);
  if (degree_ == 0) return {linear[0]};
  const double on_y = linear[2] * factor_[2][2];
  const double on_x = (linear[1] - factor_[2][1] * on_y) * factor_[1][1];
  const double level = (linear[0] - factor_[1][0] * on_x - factor_[2][0] * on_y) * factor_[0][0];

  Terms series{}, monomials{};
  for (std::size_t r = 0; r < points_.size(); ++r) {
    const Vec2 p = Whitened(points_[r]);
    const double rest = values[r] - level - on_x * p.x - on_y * p.y;
    FillMonomials(p, weights_[r] * rest, degree_, monomials.data());
    for (std::size_t i = 0; i < series.size(); ++i) series[i] += monomials[i];
  }
  Orthonormalise(series);
  for (int i = 0; i < TermCount(1); ++i) series[i] += linear[i];
  return series;
}

NestedFit::Basis NestedFit::At(const Vec2& point) const {
  Basis basis{};
  FillMonomials(Whitened(point), 1, degree_, basis.value.data());
  for (int total = 1; total <= degree_; ++total) {
    const double* lower = &basis.value[TermCount(total - 2)];
    for (int j = 0; j <= total; ++j) {
      const double along_x = j < total ? (total - j) * lower[j] : 0;
      const double along_y = j > 0 ? j * lower[j - 1] : 0;
      basis.dx[TermCount(total - 1) + j] = along_x * xx_ + along_y * yx_;
      basis.dy[TermCount(total - 1) + j] = along_y * yy_;
    }
  }
  Orthonormalise(basis.value);
  Orthonormalise(basis.dx);
  Orthonormalise(basis.dy);
  return basis;
}

NestedFit::Sum NestedFit::Truncate(Terms series, int degree) const {
  Sum sum{};
  for (int i = TermCount(degree); i-- > first_term_;) {
    sum.whitened[i] = series[i] * factor_[i][i];
    for (int k = first_term_; k < i; ++k) series[k] -= factor_[i][k] * sum.whitened[i];
  }
  return sum;
}

Vec2 NestedFit::Gradient(const Sum& sum, const Vec2& point) const {
  Terms monomials;
  FillMonomials(Whitened(point), 1, degree_ - 1, monomials.data());
  double along_x = 0, along_y = 0;
  for (int total = 1; total <= degree_; ++total) {
    const double* lower = &monomials[TermCount(total - 2)];
    const double* c = &sum.whitened[TermCount(total - 1)];
    for (int j = 0; j < total; ++j) {
      along_x += (total - j) * c[j] * lower[j];
      along_y += (j + 1) * c[j + 1] * lower[j];
    }
  }
  return {along_x * xx_ + along_y * yx_, along_y * yy_};
}

}  // namespace drape::core
