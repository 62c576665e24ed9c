#include "core/domain/mesh/ring_fit.h"

#include <algorithm>

namespace drape::core::surface {
namespace {

constexpr int kDegree = 3;
// Beyond the first ring, a vertex is left out if the cosine between its normal and the centre's is
// less than this: the projection would distort its place too much.
constexpr double kLeastFacing = 0.4;
// These keep the work at a vertex bounded, whatever its number of neighbours.
constexpr Rings::Limits kRingLimits{.hub_size = 16, .enough = 96};
// A fit with fewer points to spare follows their noise.
constexpr double kPointsPerTerm = 1.3;
// No point weighs more than one at this share of the mean squared distance, so that the noise at a
// very near vertex can't set the slope.
constexpr double kLeastSquare = 0.2;
// A term that one vertex alone decides is checked by nothing. Its leverage is 1, but for rounding
// in the mesh's file.
constexpr double kMostLeverage = 1 - 1e-4;
// The most that higher terms may multiply the variance of the gradient by.
constexpr double kMostInflation = 200;

}  // namespace

RingFit::RingFit(const SurfaceMesh& mesh, std::span<const Vec3> normals)
    : mesh_(mesh), normals_(normals), rings_({mesh.first_neighbor, mesh.neighbors}, kRingLimits) {}

void RingFit::MoveTo(std::int32_t sector) {
  origin_ = mesh_.points[mesh_.vertex_of_sector[sector]];
  normal_ = normals_[sector];
  frame_ = TangentsAt(normal_);
  rings_.StartAt(sector);
  first_ring_size_ = rings_.Grow().size();
  // A cubic needs a third ring beside a boundary or a crease, and may need a fourth in a corner.
  for (int ring = 2; ring <= 4; ++ring) {
    bool whole = true;
    const auto added = rings_.Grow([&](std::int32_t other) {
      const bool facing = Dot(normals_[other], normal_) >= kLeastFacing;
      whole = whole && facing;
      return facing;
    });
    Factorise();
    if (degree_ >= 3 || !whole || added.empty()) break;
  }
}

void RingFit::Factorise() {
  points_.clear();
  vertices_.clear();
  met_.Clear();
  met_.Insert(mesh_.vertex_of_sector[rings_.members().front()]);
  double xx = 0, xy = 0, yy = 0;
  for (const std::int32_t sector : rings_.members()) {
    // Rings may meet several sectors of one vertex.
    const std::int32_t v = mesh_.vertex_of_sector[sector];
    if (!met_.Insert(v)) continue;
    const Vec2 p = frame_.Project(mesh_.points[v] - origin_);
    vertices_.push_back(v);
    points_.push_back(p);
    xx += p.x * p.x;
    xy += p.x * p.y;
    yy += p.y * p.y;
  }
  // Residuals are divided by the squared distance, in the measure that makes the stencil round.
  const auto count = static_cast<double>(points_.size());
  const double determinant = std::max(xx * yy - xy * xy, kEpsilon * xx * yy);
  weights_.clear();
  for (const Vec2& p : points_) {
    const double square = (yy * p.x * p.x - 2 * xy * p.x * p.y + xx * p.y * p.y) / determinant;
    const double floored = std::max(kLeastSquare, square * count);
    weights_.push_back(1 / (floored * floored));
  }
  int degree = kDegree;
  while (degree > 1 && count < kPointsPerTerm * (TermCount(degree) - 1)) --degree;
  fit_.emplace(points_, weights_, degree, false);

  const NestedFit::Basis basis = fit_->At({0, 0});
  const auto variance = [&](int d) {
    return xx * DotOfDegree(basis.dx, basis.dx, d) + 2 * xy * DotOfDegree(basis.dx, basis.dy, d) +
           yy * DotOfDegree(basis.dy, basis.dy, d);
  };
  const double least = variance(1);
  // The longest edge is where a wrong curve would do most harm.
  const auto ends = std::span(points_).first(std::min(first_ring_size_, points_.size()));
  const auto farthest =
      std::ranges::max_element(ends, {}, [](const Vec2& p) { return p.x * p.x + p.y * p.y; });
  const NestedFit::Terms there = fit_->At(*farthest).value;
  const double weight = weights_[farthest - ends.begin()];
  double sum = least, leverage = weight * DotOfDegree(there, there, 1);
  for (degree_ = std::min(1, fit_->degree()); degree_ < fit_->degree(); ++degree_) {
    sum += variance(degree_ + 1);
    leverage += weight * DotOfDegree(there, there, degree_ + 1);
    if (!(sum <= kMostInflation * least) || leverage > kMostLeverage) break;
  }
}

void RingFit::Fit(absl::FunctionRef<double(std::int32_t)> rise) {
  values_.clear();
  for (const std::int32_t v : vertices_) values_.push_back(rise(v));
  series_ = fit_->Expand(values_);
  polynomial_ = fit_->Truncate(series_, degree_);
}

RingFit::Misfits RingFit::Residuals() const {
  double left = 0, weight = 0;
  for (std::size_t i = 0; i < values_.size(); ++i) {
    left += weights_[i] * values_[i] * values_[i];
    weight += weights_[i];
  }
  const auto mean_square = [&](int degree) {
    const auto spare = static_cast<double>(std::ssize(values_) + 1 - TermCount(degree));
    return std::max(0.0, left) / weight / std::max(1.0, spare);
  };
  left -= DotOfDegree(series_, series_, 1);
  const double plane = mean_square(1);
  for (int d = 2; d <= degree_; ++d) left -= DotOfDegree(series_, series_, d);
  return {plane, mean_square(std::max(1, degree_))};
}

Vec3 RingFit::Gradient(const Vec3& step) const {
  return frame_.Embed(fit_->Gradient(polynomial_, frame_.Project(step)));
}

}  // namespace drape::core::surface
