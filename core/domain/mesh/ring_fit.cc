#include "core/domain/mesh/ring_fit.h"

#include <algorithm>

namespace drape::core::surface {
namespace {

constexpr int kDegree = 3;
// Beyond the first ring, a vertex is left out if the cosine between its normal and the centre's is
// less than this: the projection would distort its place too much.
constexpr double kLeastFacing = 0.4;
// Of a hub's neighbours only about so many are taken, and rings stop growing at the second count.
constexpr std::size_t kMostFromOneVertex = 16, kMostSectors = 96;
constexpr double kPointsPerTerm = 1.3;
// The most that higher terms may multiply the variance of the gradient by.
constexpr double kMostInflation = 200;

}  // namespace

void RingFit::MoveTo(std::int32_t sector) {
  origin_ = mesh_.points[mesh_.vertex_of_sector[sector]];
  normal_ = normals_[sector];
  frame_ = TangentsAt(normal_);
  sectors_.assign(1, sector);
  last_ring_ = 0;
  AddRing();
  // A cubic needs a third ring beside a boundary or a crease, and may need a fourth in a corner.
  for (int rings = 2; rings <= 4; ++rings) {
    const bool whole = AddRing();
    Factorise();
    if (degree_ >= 3 || !whole || last_ring_ == sectors_.size()) break;
  }
}

// Says whether it took all the vertices that it met.
bool RingFit::AddRing() {
  bool whole = true;
  const std::size_t end = sectors_.size();
  for (std::size_t i = last_ring_; i < end && sectors_.size() < kMostSectors; ++i) {
    const auto neighbors = mesh_.Neighbors(sectors_[i]);
    for (std::size_t j = 0; j < neighbors.size(); j += neighbors.size() / kMostFromOneVertex + 1) {
      if (std::ranges::find(sectors_, neighbors[j]) != sectors_.end()) continue;
      if (i == 0 || Dot(normals_[neighbors[j]], normal_) >= kLeastFacing) {
        sectors_.push_back(neighbors[j]);
      } else {
        whole = false;
      }
    }
  }
  last_ring_ = end;
  return whole;
}

void RingFit::Factorise() {
  points_.clear();
  double xx = 0, xy = 0, yy = 0;
  for (const std::int32_t sector : std::span(sectors_).subspan(1)) {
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
  for (const std::int32_t sector : std::span(sectors_).subspan(1)) {
    values_.push_back(rise(mesh_.vertex_of_sector[sector]));
  }
  polynomial_ = fit_->Truncate(fit_->Expand(values_), degree_);
}

Vec3 RingFit::Gradient(const Vec3& step) const {
  return frame_.Embed(fit_->Gradient(polynomial_, frame_.Project(step)));
}

}  // namespace drape::core::surface
