#include "core/domain/mesh/trend.h"

#include <Eigen/Cholesky>
#include <algorithm>

namespace drape::core::surface {
namespace {

// With fewer than three samples to spare a good fit may be luck, so what it leaves counts this many
// times over.
constexpr double kLeastSpare = 3, kLuck = 100;
// Keeps the slope across a flat mesh at 0, in spite of rounding.
constexpr double kLeastRidge = 1e-13;

}  // namespace

SpatialTrend::SpatialTrend(std::span<const Vec3> places, std::span<const double> values,
                           std::span<const Vec3> vertices) {
  const auto [least, greatest] = std::ranges::minmax(values);
  const double half_range = greatest / 2 - least / 2;
  middle_ = least + half_range;
  if (half_range == 0) return;
  unit_ = half_range;
  const auto count = static_cast<double>(values.size());
  double mean = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    mean += Remove(values[i], places[i]) / count;
    centre_ += places[i] * (1 / count);
  }
  mean_ = mean;

  Eigen::Matrix3d spread = Eigen::Matrix3d::Zero();
  Eigen::Vector3d covariance = Eigen::Vector3d::Zero();
  for (std::size_t i = 0; i < values.size(); ++i) {
    const Vec3 d = places[i] - centre_;
    const Eigen::Vector3d offset(d.x, d.y, d.z);
    spread += offset * offset.transpose() / count;
    covariance += offset * (Remove(values[i], places[i]) / count);
  }
  // A constant, and a slope for each direction in which the samples spread.
  const Eigen::Vector3d pivots = spread.ldlt().vectorD();
  const double spare =
      count - 1 - static_cast<double>((pivots.array() > kLeastRidge * spread.trace()).count());
  if (spare < 1) return;
  const auto unexplained = [&] {
    double sum = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double rest = Remove(values[i], places[i]);
      sum += rest * rest;
    }
    return sum;
  };
  double squared_width = 0;  // The vertices' mean squared distance from the samples' centre.
  for (const Vec3& vertex : vertices) {
    squared_width += SquaredNorm(vertex - centre_) / static_cast<double>(vertices.size());
  }
  const auto solve = [&](double share) {
    const double ridge = (kLeastRidge + share) * squared_width;
    const Eigen::Vector3d s =
        (spread + ridge * Eigen::Matrix3d::Identity()).ldlt().solve(covariance);
    slope_ = {s.x(), s.y(), s.z()};
  };
  const double variance = unexplained() / (count - 1);
  solve(0);
  solve((spare < kLeastSpare ? kLuck : 1) * unexplained() / spare / variance);
}

}  // namespace drape::core::surface
