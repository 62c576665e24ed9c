#include "core/estimate/kriging/variogram.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <vector>

namespace drape::core {
namespace {

constexpr int kPieces = 1 << Variogram::kPieceBits;
constexpr int kOctaves = Variogram::kEndOctave - Variogram::kLeastOctave;
// The Gaussians reach below the table, where the first stands for all finer ones, and end where
// they still level off within it.
constexpr int kFirstGaussian = Variogram::kLeastOctave - 4, kEndGaussian = 15;
constexpr int kGaussians = kEndGaussian - kFirstGaussian;

using Weights = std::array<double, kGaussians>;

// Hermite's cubics for 1 - exp(-s), over every octave of s that a Gaussian has in the table.
const std::vector<Variogram::Piece>& UnitGaussian() {
  static const auto table = [] {
    std::vector<Variogram::Piece> pieces;
    for (int octave = Variogram::kLeastOctave - kEndGaussian + 1;
         octave < Variogram::kEndOctave - kFirstGaussian; ++octave) {
      const double width = std::ldexp(1.0 / kPieces, octave);
      for (int i = kPieces; i < 2 * kPieces; ++i) {
        const double left = std::exp(-i * width), drop = -std::expm1(-width);
        const double rise = left * drop, from = width * left, to = from * (1 - drop);
        pieces.push_back(
            {-std::expm1(-i * width), from, 3 * rise - 2 * from - to, from + to - 2 * rise});
      }
    }
    return pieces;
  }();
  return table;
}

// Matérn's variogram is the integral of t^nu exp(-t) (1 - exp(-nu s / (2 rho^2 t))) over log t.
Weights WeightsOf(const VariogramShape& shape) {
  const double nu = shape.smoothness, onset = std::max(nu, 0.5);
  const auto square_of = [](int k) { return std::ldexp(1.0, k + kFirstGaussian); };
  const auto t_of = [&](int k) { return square_of(k) * nu / (2 * shape.range * shape.range); };
  Weights weights;
  double sill = 0;
  for (int k = 0; k < kGaussians; ++k) {
    weights[k] = std::pow(t_of(k), nu) * std::exp(-t_of(k)) / (k == 0 ? 1 - std::exp2(-nu) : 1);
    sill += weights[k];
  }
  // The far part rises as the root of t, which is Brownian, up to the sites' diameter. Below the
  // range it falls off fast enough to leave the smoothness as it is.
  for (int k = 0; k < kGaussians; ++k) {
    const double t = t_of(k);
    weights[k] += sill * shape.far_weight * std::pow(t / (1 + t), onset) * std::sqrt(1 + t) *
                  std::exp(-square_of(k) / 4);
  }
  return weights;
}

}  // namespace

Variogram::Variogram(const VariogramShape& shape)
    : pieces_(std::size_t{kOctaves} * kPieces, Piece{}) {
  Weights weights = WeightsOf(shape);
  // Across the sites, the widest Gaussian is a tilt.
  const double within_radius =
      std::accumulate(weights.begin(), weights.begin() + 1 - kFirstGaussian, 0.0);
  tilt_ = shape.tilt_weight * within_radius;
  weights.back() += std::ldexp(tilt_, kEndGaussian - 1);
  for (int k = 0; k < kGaussians; ++k) {
    const double weight = weights[k];
    if (weight < 1e-200) continue;  // Subnormal products are slow.
    const Piece* unit = &UnitGaussian()[std::size_t{kPieces} * (kGaussians - 1 - k)];
    for (std::size_t i = 0; i < pieces_.size(); ++i) {
      const Piece term = unit[i];
      for (int c = 0; c < 4; ++c) pieces_[i][c] += weight * term[c];
    }
  }
  const double factor = 1 / (*this)(shape.spacing * shape.spacing);
  tilt_ *= factor;
  for (Piece& piece : pieces_) {
    for (double& coefficient : piece) coefficient *= factor;
  }
}

double Variogram::operator()(double square) const {
  const auto bits = std::bit_cast<std::uint64_t>(std::clamp(square, kLeastSquare, kGreatestSquare));
  const Piece& c = pieces_[(bits >> kShift) - kFirstPiece];
  constexpr std::uint64_t kWidth = std::uint64_t{1} << kShift;
  const double u = static_cast<double>(bits % kWidth) / kWidth;
  return c[0] + u * (c[1] + u * (c[2] + u * c[3]));
}

}  // namespace drape::core
