#include "core/locate/site_triangulation.h"

#include "core/base/status.h"

namespace drape::core {
namespace {

struct StoredSpace {
  Space space;
  double resolution;
};

bool CanBeUndone(const Triangulation& triangulation, const HullSplit& split) {
  const std::int64_t sites = std::ssize(triangulation.points) - split.point_count();
  const std::int64_t triangles = std::ssize(triangulation.triangles) - split.triangle_count();
  std::int64_t next = sites;
  const auto follows_its_ends = [&](const auto& v) {
    return std::min(v.from, v.to) >= 0 && std::max(v.from, v.to) < next++;
  };
  for (const HullVertex& v : split.added) {
    if (!follows_its_ends(v) || v.anchor < 0 || v.anchor >= sites) return false;
  }
  for (const GapVertex& v : split.bridging) {
    if (!follows_its_ends(v) || v.sides < 1 || v.sides > 2) return false;
  }
  const auto in_range = [&](const ReplacedTriangle& r) {
    return r.index >= 0 && r.index < triangles;
  };
  if (sites < 3 || triangles < 1 || !std::ranges::all_of(split.replaced, in_range)) {
    return false;
  }
  return std::ranges::all_of(Unsplit(triangulation, split), [&](const Triangle& triangle) {
    return std::ranges::min(triangle.corner) >= 0 && std::ranges::max(triangle.corner) < sites &&
           std::ranges::min(triangle.neighbor) >= kNoTriangle &&
           std::ranges::max(triangle.neighbor) < triangles;
  });
}

}  // namespace

absl::StatusOr<std::unique_ptr<const SiteTriangulation>> SiteTriangulation::Build(
    std::span<const Vec3> places, const Options& options, const Monitor& monitor) {
  DRAPE_ASSIGN_OR_RETURN(sites, Triangulate(places, options.curved, options.rescale, monitor));
  auto triangulated = std::make_unique<SiteTriangulation>();
  Triangulation& triangulation = triangulated->triangulation_ = std::move(sites.triangulation);
  triangulated->site_of_row_ = std::move(sites.site_of_row);
  if (options.split_hull) {
    auto near = std::make_shared<Neighborhoods>(triangulation.space, triangulation.points,
                                                triangulation.triangles, monitor);
    triangulated->split_ = SplitHull(triangulation, *near, monitor);
    triangulated->neighborhoods_ = std::move(near);
  }
  return triangulated;
}

void SiteTriangulation::Save(const Saver& saver) const {
  saver.One("space", StoredSpace{triangulation_.space, triangulation_.resolution});
  saver.List("points", triangulation_.points);
  saver.List("triangles", triangulation_.triangles);
  saver.List("site_of_row", site_of_row_);
  saver.List("hull_vertices", split_.added);
  saver.List("gap_vertices", split_.bridging);
  saver.List("unsplit_triangles", split_.replaced);
}

absl::StatusOr<std::unique_ptr<const SiteTriangulation>> SiteTriangulation::Restore(
    const Loader& loader) {
  auto triangulated = std::make_unique<SiteTriangulation>();
  Triangulation& triangulation = triangulated->triangulation_;
  StoredSpace stored{};
  DRAPE_RETURN_IF_ERROR(loader.One("space", stored));
  triangulation.space = stored.space;
  triangulation.resolution = stored.resolution;
  DRAPE_RETURN_IF_ERROR(loader.List("points", triangulation.points));
  DRAPE_RETURN_IF_ERROR(loader.List("triangles", triangulation.triangles));
  DRAPE_RETURN_IF_ERROR(loader.List("site_of_row", triangulated->site_of_row_));
  DRAPE_RETURN_IF_ERROR(loader.List("hull_vertices", triangulated->split_.added));
  DRAPE_RETURN_IF_ERROR(loader.List("gap_vertices", triangulated->split_.bridging));
  DRAPE_RETURN_IF_ERROR(loader.List("unsplit_triangles", triangulated->split_.replaced));
  if (!IsConsistent(triangulation) || !CanBeUndone(triangulation, triangulated->split_) ||
      !CoversSites(triangulated->site_of_row_, triangulated->sites().size())) {
    return Damaged("its triangulation contradicts itself");
  }
  return triangulated;
}

const Locator& SiteTriangulation::locator() const {
  std::call_once(locator_built_, [this] { locator_.emplace(triangulation_); });
  return *locator_;
}

std::shared_ptr<const Neighborhoods> SiteTriangulation::neighborhoods(
    const Monitor& monitor) const {
  const std::scoped_lock lock(mutex_);
  if (neighborhoods_ == nullptr) {
    neighborhoods_ = std::make_shared<Neighborhoods>(triangulation_.space, sites(),
                                                     Unsplit(triangulation_, split_), monitor);
  }
  return neighborhoods_;
}

void SiteTriangulation::ForgetNeighborhoods() const {
  const std::scoped_lock lock(mutex_);
  neighborhoods_.reset();
}

std::int64_t SiteTriangulation::bytes() const {
  const std::int64_t fixed =
      locator().bytes() + BytesOf(triangulation_.points, triangulation_.triangles, site_of_row_,
                                  split_.added, split_.bridging, split_.replaced);
  const std::scoped_lock lock(mutex_);
  return fixed + (neighborhoods_ == nullptr ? 0 : neighborhoods_->bytes());
}

bool CoversSites(std::span<const std::int32_t> site_of_row, std::size_t site_count) {
  std::vector<bool> covered(site_count);
  for (const std::int32_t site : site_of_row) {
    if (site < -1 || site >= static_cast<std::int64_t>(site_count)) return false;
    if (site >= 0) covered[site] = true;
  }
  return std::find(covered.begin(), covered.end(), false) == covered.end();
}

}  // namespace drape::core
