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
constexpr double kPointsPerTerm = 1.3;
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
  rings_.Grow();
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
  double xx = 0, xy = 0, yy = 0;
  for (const std::int32_t sector : rings_.members().subspan(1)) {
    const Vec2 p = frame_.Project(mesh_.points[mesh_.vertex_of_sector[sector]] - origin_);
    points_.push_back(p);
    xx += p.x * p.x;
    xy += p.x * p.y;
    yy += p.y * p.y;
  }
  // Residuals are divided by the squared distance, in the measure that makes the stencil round. The
  // floor keeps the noise at one very near vertex from setting the slope.
  const auto count = static_cast<double>(points_.size());
  const double determinant = std::max(xx * yy - xy * xy, kEpsilon * xx * yy);
  weights_.clear();
  for (const Vec2& p : points_) {
    const double square = (yy * p.x * p.x - 2 * xy * p.x * p.y + xx * p.y * p.y) / determinant;
    const double floored = std::max(0.2, square * count);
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
  double sum = least;
  for (degree_ = std::min(1, fit_->degree()); degree_ < fit_->degree(); ++degree_) {
    sum += variance(degree_ + 1);
    if (!(sum <= kMostInflation * least)) break;
  }
}

void RingFit::Fit(absl::FunctionRef<double(std::int32_t)> rise) {
  values_.clear();
  for (const std::int32_t sector : rings_.members().subspan(1)) {
    values_.push_back(rise(mesh_.vertex_of_sector[sector]));
  }
  polynomial_ = fit_->Truncate(fit_->Expand(values_), degree_);
}

Vec3 RingFit::Gradient(const Vec3& step) const {
  return frame_.Embed(fit_->Gradient(polynomial_, frame_.Project(step)));
}

}  // namespace drape::core::surface
