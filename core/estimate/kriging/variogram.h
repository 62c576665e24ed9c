// How much a field differs between two points, by their distance.

#pragma once

#include <array>
#include <cstdint>

#include "core/base/array.h"

namespace drape::core {

// Distances here are in units of the sites' radius, so that a variogram has no unit of its own.
struct VariogramShape {
  double smoothness = 1;  // Matérn's nu: 1/2 is as rough as Brownian motion.
  double range = 1;       // Matérn's rho, as in the correlation exp(-r / rho) of nu = 1/2.
  // The weight of a Brownian part that takes over beyond the range. Most real fields keep varying
  // at every scale, however smooth they are at the finest.
  double far_weight = 0;
  double spacing = 1;  // The distance at which the variogram is 1.
  // The variance of a random tilt across all the sites, over that of all else at their radius.
  double tilt_weight = 0;
};

// Half the expected squared difference, gamma, as a function of the squared distance s.
//
// It is a sum of Gaussian variograms 1 - exp(-s / 2^k), one for each octave k. Any positive weights
// make such a sum valid in the plane and in space, and Matérn's family is one choice of them. The
// sum is tabulated as cubics, which the bits of s index, to a relative error of about 1e-7.
class Variogram {
 public:
  // The table covers 2^kLeastOctave <= s < 2^kEndOctave, and is constant beyond.
  static constexpr int kLeastOctave = -64, kEndOctave = 20;
  static constexpr int kPieceBits = 4;  // Each octave has 2^kPieceBits pieces of equal width.
  static constexpr double kLeastSquare = 0x1p-64, kGreatestSquare = 0x1.fffffp19;
  // A piece's number is the bits of s shifted right by kShift, less kFirstPiece.
  static constexpr int kShift = 52 - kPieceBits;
  static constexpr std::uint64_t kFirstPiece = std::uint64_t{1023 + kLeastOctave} << kPieceBits;

  // The coefficients of 1, u, u^2 and u^3, where u runs from 0 to 1 across the piece.
  using Piece = std::array<double, 4>;

  explicit Variogram(const VariogramShape& shape);

  double operator()(double square) const;
  double tilt() const { return tilt_; }  // The tilt's part of gamma is this times s.
  const Piece* pieces() const { return pieces_.data(); }

 private:
  Array<Piece> pieces_;
  double tilt_ = 0;
};

}  // namespace drape::core
