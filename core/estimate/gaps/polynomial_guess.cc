#include "core/estimate/gaps/polynomial_guess.h"

#include <functional>

#include "core/estimate/least_squares/polynomial.h"

namespace drape::core {
namespace {

constexpr std::size_t kMostRows = 3 * kMostNearSamples;

using Derivatives = std::array<double, 6>;

// A polynomial, as its weighted equations at the samples and its derivatives at the point.
struct Column {
  std::array<double, kMostRows> rows;
  Derivatives at_point{};
};

// The monomials are made orthonormal over the rows in order of degree, by the modified Gram-Schmidt
// method, so the best fit of each degree is a partial sum of one series.
class Series {
 public:
  Series(std::span<const NearSamples::Sample> samples, int degree) {
    for (const NearSamples::Sample& sample : samples) AddRows(sample, degree);
    constexpr Derivatives kFactorials{1, 1, 1, 2, 1, 2};
    for (std::size_t i = 0; i < kFactorials.size(); ++i) terms_[i].at_point[i] = kFactorials[i];
    equations_ = rows_;
    for (; rows_ % 4 != 0; ++rows_) {
      for (int i = 0; i < TermCount(degree); ++i) terms_[i].rows[rows_] = 0;
      rest_.rows[rows_] = 0;
    }
  }

  // Takes in the terms of the next degree. False if the samples don't fix them.
  bool Raise(int degree) {
    // A term is not fixed if all but this share of it is a sum of earlier ones.
    constexpr double kLeastShare = 1e-9;
    for (int i = TermCount(degree - 1); i < TermCount(degree); ++i) {
      Column& term = terms_[i];
      const double before = Product(term, term);
      for (int j = 0; j < i; ++j) Subtract(terms_[j], Product(terms_[j], term), term);
      const double after = Product(term, term);
      if (!(after > kLeastShare * kLeastShare * before)) return false;
      Scale(term, 1 / std::sqrt(after));
      Subtract(term, Product(term, rest_), rest_);
      for (int k = 0; k < TermCount(1); ++k) leverage_ += term.at_point[k] * term.at_point[k];
      ++term_count_;
    }
    return true;
  }

  Derivatives Fit() const {
    Derivatives fit;
    std::ranges::transform(rest_.at_point, fit.begin(), std::negate());
    return fit;
  }
  // The variance of the value and the slopes at the point, over that of one weighted equation.
  double leverage() const { return leverage_; }
  double SquaredResidual() const { return Product(rest_, rest_); }
  // Of the value and the slopes at the point, summed, as Student's t has it: infinite with under
  // three spare equations.
  double Variance() const {
    const int spare = equations_ - term_count_;
    return spare < 3 ? kInfinity : SquaredResidual() * leverage_ / (spare - 2);
  }

 private:
  void AddRows(const NearSamples::Sample& sample, int degree) {
    // So that the next track still fixes the slope across this one, however far off it is.
    constexpr double kLeastWeight = 1e-5;
    const double square = 1 + sample.at.x * sample.at.x + sample.at.y * sample.at.y;
    const double weight = std::max(kLeastWeight, 1 / (square * std::sqrt(square)));
    const Powers x = PowersOf(sample.at.x), y = PowersOf(sample.at.y);
    const auto add_row = [&](double value, const auto& of_monomial) {
      for (int total = 0, i = 0; total <= degree; ++total) {
        for (int j = 0; j <= total; ++j)
          terms_[i++].rows[rows_] = weight * of_monomial(total - j, j);
      }
      rest_.rows[rows_++] = weight * value;
    };
    add_row(sample.value, [&](int i, int j) { return x[i] * y[j]; });
    if (!sample.gradient) return;
    add_row(sample.gradient->x, [&](int i, int j) { return i > 0 ? i * x[i - 1] * y[j] : 0; });
    add_row(sample.gradient->y, [&](int i, int j) { return j > 0 ? j * x[i] * y[j - 1] : 0; });
  }

  // Four sums side by side, which the compiler may put in SIMD lanes.
  double Product(const Column& a, const Column& b) const {
    std::array<double, 4> sums{};
    for (int r = 0; r < rows_; r += 4) {
      for (int k = 0; k < 4; ++k) sums[k] += a.rows[r + k] * b.rows[r + k];
    }
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
  }

  void Scale(Column& column, double factor) const {
    for (int r = 0; r < rows_; ++r) column.rows[r] *= factor;
    for (double& derivative : column.at_point) derivative *= factor;
  }

  void Subtract(const Column& column, double times, Column& from) const {
    for (int r = 0; r < rows_; r += 4) {
      std::array<double, 4> part;
      for (int k = 0; k < 4; ++k) part[k] = from.rows[r + k] - times * column.rows[r + k];
      std::ranges::copy(part, &from.rows[r]);
    }
    for (std::size_t i = 0; i < from.at_point.size(); ++i) {
      from.at_point[i] -= times * column.at_point[i];
    }
  }

  std::array<Column, TermCount(kHighestDegree)> terms_;
  Column rest_;  // The samples less the fit.
  int rows_ = 0, equations_ = 0, term_count_ = 0;
  double leverage_ = 0;
};

}  // namespace

void NearSamples::Reset(const Space& space, const Vec3& point, double unit, double base) {
  chart_ = Chart(space, point);
  unit_ = unit;
  base_ = base;
  samples_.clear();
}

void NearSamples::Add(const Vec3& point, double value, const std::optional<Vec3>& gradient) {
  const Vec2 at = chart_(point);
  samples_.push_back({{at.x / unit_, at.y / unit_}, value - base_});
  if (!gradient) return;
  samples_.back().gradient =
      chart_.TangentsAt(point).Project(*gradient * (unit_ / chart_.Stretch(point)));
}

Jet NearSamples::ToJet(const Derivatives& derivatives) const {
  const auto& [value, x, y, xx, xy, yy] = derivatives;
  const double square = unit_ * unit_;
  return {base_ + value,
          chart_.tangents().Embed({x / unit_, y / unit_}),
          {chart_.tangents(), xx / square, xy / square, yy / square}};
}

PolynomialGuess GuessByPolynomials(const NearSamples& samples, int degree) {
  Series series(samples.all(), degree);
  series.Raise(0);
  const double variation = series.SquaredResidual();
  const double of_sample = variation * series.leverage();  // The samples' own variance.
  PolynomialGuess guess{.plane = samples.ToJet(series.Fit())};
  if (variation == 0 || !series.Raise(1)) return guess;
  guess.plane = samples.ToJet(series.Fit());
  const double of_plane = series.Variance();
  guess.left_by_plane = std::sqrt(std::max(series.SquaredResidual() / variation,
                                           std::isinf(of_plane) ? 0 : of_plane / of_sample));
  for (int d = 2; d <= degree && series.Raise(d); ++d) {
    const double roughness = std::sqrt(series.Variance() / std::min(of_plane, of_sample));
    if (roughness < guess.roughness) {
      guess.curved = samples.ToJet(series.Fit());
      guess.roughness = roughness;
    }
    // Where a cubic gains nothing on a plane the samples are rough, and no higher degree will.
    if (d == 3 && guess.roughness > 1) break;
  }
  return guess;
}

Jet Between(const Jet& from, const Jet& to, double towards) {
  const auto& [frame, uu, uv, vv] = to.hessian;
  const Hessian& h = from.hessian;
  return {
      std::lerp(from.value, to.value, towards),
      from.gradient + (to.gradient - from.gradient) * towards,
      {frame, std::lerp(h(frame.u, frame.u), uu, towards),
       std::lerp(h(frame.u, frame.v), uv, towards), std::lerp(h(frame.v, frame.v), vv, towards)}};
}

void SetJet(VertexData& data, std::size_t vertex, const Jet& jet) {
  const std::size_t i = vertex - data.fits.size();
  data.values[vertex] = jet.value;
  data.gradients[i] = jet.gradient;
  if (!data.hessians.empty()) data.hessians[i] = jet.hessian;
}

}  // namespace drape::core
