#include "core/locate/site_triangulation.h"

#include "core/base/parallel.h"
#include "core/base/status.h"

namespace drape::core {
namespace {

struct StoredSpace {
  Space space;
  double resolution;
};
static_assert(sizeof(StoredSpace) == 32, "It is stored raw.");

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

// Whether each row's site is -1 or below `site_count`, and each site has a row.
bool CoversSites(std::span<const std::int32_t> site_of_row, std::size_t site_count) {
  std::vector<bool> covered(site_count);
  for (const std::int32_t site : site_of_row) {
    if (site < -1 || site >= static_cast<std::int64_t>(site_count)) return false;
    if (site >= 0) covered[site] = true;
  }
  return std::find(covered.begin(), covered.end(), false) == covered.end();
}

bool HasSoundSites(const SiteTriangulation::Parts& parts) {
  const auto& [points, site_of_row] = parts.sites_apart;
  return std::ranges::all_of(points, [](const Vec3& p) { return SquaredNorm(p) < 1e40; }) &&
         CoversSites(site_of_row, points.size()) &&
         (!points.empty() || CoversSites(parts.vertex_of_place, parts.triangulation.points.size() -
                                                                    parts.split.point_count()));
}

bool HasSoundHull(const SiteTriangulation::Parts& parts) {
  const std::int64_t count = std::ssize(parts.sites_apart.points);
  const bool closed = parts.hull_sites.empty() && parts.triangulation.space.curved();
  return count >= 3 && (closed || parts.hull_sites.size() >= 3) &&
         std::ranges::all_of(parts.hull_sites, [&](std::int32_t i) { return i >= 0 && i < count; });
}

}  // namespace

absl::StatusOr<SiteTriangulation::Parts> TriangulateSites(std::span<const Vec3> places,
                                                          const TriangulationOptions& options,
                                                          const Monitor& monitor) {
  DRAPE_ASSIGN_OR_RETURN(sites, Triangulate(places, options.curved, options.rescale, monitor));
  SiteTriangulation::Parts parts{.triangulation = std::move(sites.triangulation),
                                 .vertex_of_place = std::move(sites.site_of_row)};
  if (options.split_hull) {
    Triangulation& triangulation = parts.triangulation;
    auto neighborhoods = std::make_shared<Neighborhoods>(triangulation.space, triangulation.points,
                                                         triangulation.triangles, monitor);
    parts.split = SplitHull(triangulation, *neighborhoods, monitor);
    parts.neighborhoods = std::move(neighborhoods);
  }
  return parts;
}

SiteTriangulation::SiteTriangulation(Parts parts, const TriangulationOptions& options)
    : neighborhoods_(std::move(parts.neighborhoods)),
      parts_(std::move(parts)),
      options_(options),
      nearest_sites_(sites()),
      nearest_sites_in_user_units_(sites(), {1, space().scale.x / space().scale.y, 1}) {
  if (!options.beyond_hull) return;
  std::vector<Vec3> corners;
  corners.reserve(parts_.hull_sites.size());
  for (const std::int32_t site : parts_.hull_sites) corners.push_back(sites()[site]);
  const Triangulation& all = triangulation();
  hull_.emplace(space(), std::move(corners), DiscAround(space(), sites()).center,
                4 * all.resolution);
  Array<std::uint8_t> within(all.points.size());
  ForEach(within.size(), {},
          [&](std::size_t v) { within[v] = hull_->Contains(all.points[v]) ? 1 : 0; });
  within_hull_.reserve(all.triangles.size());
  for (const auto& [corner, neighbor] : all.triangles) {
    within_hull_.push_back((within[corner[0]] & within[corner[1]] & within[corner[2]]) != 0);
  }
}

void SiteTriangulation::Save(const Saver& saver) const {
  saver.One("space", StoredSpace{space(), triangulation().resolution});
  saver.List("points", triangulation().points);
  saver.List("triangles", triangulation().triangles);
  saver.List("site_of_row", parts_.vertex_of_place);
  saver.List("hull_vertices", parts_.split.added);
  saver.List("gap_vertices", parts_.split.bridging);
  saver.List("unsplit_triangles", parts_.split.replaced);
  saver.List("scattered_points", parts_.sites_apart.points);
  saver.List("scattered_site_of_row", parts_.sites_apart.site_of_row);
  if (hull_) saver.List("hull_sites", parts_.hull_sites);
}

absl::StatusOr<SiteTriangulation::Parts> SiteTriangulation::Restore(
    const Loader& loader, const TriangulationOptions& options) {
  Parts parts;
  Triangulation& triangulation = parts.triangulation;
  StoredSpace stored{};
  DRAPE_RETURN_IF_ERROR(loader.One("space", stored));
  triangulation.space = stored.space;
  triangulation.resolution = stored.resolution;
  DRAPE_RETURN_IF_ERROR(loader.List("points", triangulation.points));
  DRAPE_RETURN_IF_ERROR(loader.List("triangles", triangulation.triangles));
  DRAPE_RETURN_IF_ERROR(loader.List("site_of_row", parts.vertex_of_place));
  DRAPE_RETURN_IF_ERROR(loader.List("hull_vertices", parts.split.added));
  DRAPE_RETURN_IF_ERROR(loader.List("gap_vertices", parts.split.bridging));
  DRAPE_RETURN_IF_ERROR(loader.List("unsplit_triangles", parts.split.replaced));
  DRAPE_RETURN_IF_ERROR(loader.List("scattered_points", parts.sites_apart.points));
  DRAPE_RETURN_IF_ERROR(loader.List("scattered_site_of_row", parts.sites_apart.site_of_row));
  if (options.beyond_hull) DRAPE_RETURN_IF_ERROR(loader.List("hull_sites", parts.hull_sites));
  if (!IsConsistent(triangulation) || !CanBeUndone(triangulation, parts.split) ||
      !HasSoundSites(parts) || (options.beyond_hull && !HasSoundHull(parts))) {
    return Damaged("its triangulation contradicts itself");
  }
  if (triangulation.space.curved() != options.curved ||
      (!options.split_hull && parts.split.point_count() > 0)) {
    return Damaged("its triangulation does not suit its options");
  }
  return parts;
}

const Locator& SiteTriangulation::locator() const {
  std::call_once(locator_built_, [this] { locator_.emplace(triangulation()); });
  return *locator_;
}

std::shared_ptr<const Neighborhoods> SiteTriangulation::neighborhoods(
    const Monitor& monitor) const {
  const std::scoped_lock lock(mutex_);
  if (neighborhoods_ != nullptr) return neighborhoods_;
  const Triangulation& all = triangulation();
  neighborhoods_ =
      sites_are_vertices()
          ? std::make_shared<Neighborhoods>(space(), sites(), Unsplit(all, parts_.split), monitor)
          : std::make_shared<Neighborhoods>(space(), all.points, all.triangles, monitor);
  return neighborhoods_;
}

std::shared_ptr<const CellTree> SiteTriangulation::cell_tree(const Monitor& monitor) const {
  const std::scoped_lock lock(mutex_);
  if (cell_tree_ == nullptr) cell_tree_ = std::make_shared<CellTree>(space(), sites(), monitor);
  return cell_tree_;
}

void SiteTriangulation::DropNeighborhoods() const {
  const std::scoped_lock lock(mutex_);
  neighborhoods_.reset();
  cell_tree_.reset();
}

std::int64_t SiteTriangulation::bytes() const {
  const std::int64_t trees = (options_.rescale ? 2 : 1) * NearestPoints::kBytesPerPoint;
  const std::int64_t fixed =
      locator().bytes() + trees * std::ssize(sites()) +
      BytesOf(triangulation().points, triangulation().triangles, parts_.vertex_of_place,
              parts_.split.added, parts_.split.bridging, parts_.split.replaced,
              parts_.sites_apart.points, parts_.sites_apart.site_of_row, parts_.hull_sites) +
      (hull_ ? hull_->bytes() + std::ssize(within_hull_) / 8 : 0);
  const std::scoped_lock lock(mutex_);
  return fixed + (neighborhoods_ == nullptr ? 0 : neighborhoods_->bytes()) +
         (cell_tree_ == nullptr ? 0 : cell_tree_->bytes());
}

}  // namespace drape::core
