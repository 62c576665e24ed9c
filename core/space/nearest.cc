#include "core/space/nearest.h"

#include <algorithm>
#include <mutex>
#include <nanoflann.hpp>
#include <optional>

namespace drape::core {

struct NearestPoints::Tree {
  using Index = nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Tree>,
                                                    Tree, 3, std::uint32_t>;

  // The three functions that nanoflann asks of a set of points.
  std::size_t kdtree_get_point_count() const { return points.size(); }
  double kdtree_get_pt(std::size_t i, std::size_t axis) const {
    const Vec3& p = points[i];
    if (axis == 0) return p.x * stretch.x;
    return axis == 1 ? p.y * stretch.y : p.z * stretch.z;
  }
  template <class Bounds>
  bool kdtree_get_bbox(Bounds& /*bounds*/) const {
    return false;
  }

  std::size_t Search(const Vec3& to, std::size_t count, std::uint32_t* indices, double* squares) {
    std::call_once(built, [this] { index.emplace(3, *this); });
    const std::array<double, 3> query{to.x * stretch.x, to.y * stretch.y, to.z * stretch.z};
    return index->knnSearch(query.data(), count, indices, squares);
  }

  std::span<const Vec3> points;
  Vec3 stretch;
  std::once_flag built;
  std::optional<Index> index;
};

NearestPoints::NearestPoints(std::span<const Vec3> points, const Vec3& stretch)
    : tree_(std::make_unique<Tree>()) {
  tree_->points = points;
  tree_->stretch = stretch;
}

NearestPoints::~NearestPoints() = default;

NearestPoints::Hit NearestPoints::Nearest(const Vec3& to) const {
  std::uint32_t index = 0;
  double square = 0;
  // Nothing is found only if every distance overflows.
  if (tree_->Search(to, 1, &index, &square) == 0) return {0, kInfinity};
  return {static_cast<std::int32_t>(index), square};
}

void NearestPoints::Nearest(const Vec3& to, std::size_t count,
                            std::vector<std::int32_t>& indices) const {
  count = std::min(count, tree_->points.size());
  std::vector<std::uint32_t> found(count);
  std::vector<double> squares(count);
  found.resize(tree_->Search(to, count, found.data(), squares.data()));
  indices.assign(found.begin(), found.end());
}

std::size_t NearestPoints::Nearest(const Vec3& to, std::span<Hit> hits) const {
  std::array<std::uint32_t, kMostHits> found;
  std::array<double, kMostHits> squares;
  const std::size_t count = tree_->Search(to, hits.size(), found.data(), squares.data());
  for (std::size_t i = 0; i < count; ++i)
    hits[i] = {static_cast<std::int32_t>(found[i]), squares[i]};
  return count;
}

}  // namespace drape::core
