#include "core/locate/site_triangulation.h"

#include "core/base/parallel.h"
#include "core/base/status.h"
#include "core/triangulation/added_vertices.h"
#include "core/triangulation/sites.h"

namespace drape::core {
namespace {

struct StoredSpace {
  Space space;
  double resolution;
};
static_assert(sizeof(StoredSpace) == 32, "It is stored raw.");

using AddedCounts = std::array<std::int64_t, 2>;  // Of points and of triangles.

bool CanBeUndone(const Triangulation& triangulation, const Additions& additions) {
  if (additions.point_count < 0 || additions.triangle_count < 0) return false;
  const std::int64_t sites = std::ssize(triangulation.points) - additions.point_count;
  const std::int64_t triangles = std::ssize(triangulation.triangles) - additions.triangle_count;
  const auto in_range = [&](const ReplacedTriangle& r) {
    return r.index >= 0 && r.index < triangles;
  };
  if (sites < 3 || triangles < 1 || !std::ranges::all_of(additions.replaced, in_range)) {
    return false;
  }
  return std::ranges::all_of(TrianglesWithout(triangulation, additions),
                             [&](const Triangle& triangle) {
                               return std::ranges::min(triangle.corner) >= 0 &&
                                      std::ranges::max(triangle.corner) < sites &&
                                      std::ranges::min(triangle.neighbor) >= kNoTriangle &&
                                      std::ranges::max(triangle.neighbor) < triangles;
                             });
}

// Whether each row's site is kNoSite, kOutsideRegion or below `site_count`, and each site has a
// row.
bool CoversSites(std::span<const std::int32_t> site_of_row, std::size_t site_count) {
  std::vector<bool> covered(site_count);
  for (const std::int32_t site : site_of_row) {
    if (site < kOutsideRegion || site >= static_cast<std::int64_t>(site_count)) return false;
    if (site >= 0) covered[site] = true;
  }
  return std::find(covered.begin(), covered.end(), false) == covered.end();
}

bool HasSoundSites(const SiteTriangulation::Parts& parts) {
  const auto& [points, site_of_row] = parts.sites_apart;
  return std::ranges::all_of(points, [](const Vec3& p) { return SquaredNorm(p) < 1e40; }) &&
         CoversSites(site_of_row, points.size()) &&
         (!points.empty() || CoversSites(parts.vertex_of_place, parts.triangulation.points.size() -
                                                                    parts.additions.point_count));
}

bool HasSoundHull(const SiteTriangulation::Parts& parts) {
  if (!parts.hull_sites) return true;
  const std::vector<std::int32_t>& hull = *parts.hull_sites;
  const std::int64_t count =
      parts.sites_apart.points.empty()
          ? std::ssize(parts.triangulation.points) - parts.additions.point_count
          : std::ssize(parts.sites_apart.points);
  const bool closed = hull.empty() && parts.triangulation.space.curved();
  return count >= 3 && (closed || hull.size() >= 3) &&
         std::ranges::all_of(hull, [&](std::int32_t i) { return i >= 0 && i < count; });
}

absl::Status RestoreAdditions(const Loader& loader, const TriangulationOptions& options,
                              SiteTriangulation::Parts& parts) {
  Additions& additions = parts.additions;
  DRAPE_RETURN_IF_ERROR(loader.List("unsplit_triangles", additions.replaced));
  if (options.beyond_hull || (options.add_vertices && loader.Has("added_counts"))) {
    DRAPE_RETURN_IF_ERROR(loader.List("hull_sites", parts.hull_sites.emplace()));
  }
  if (!options.add_vertices) return absl::OkStatus();
  if (parts.hull_sites) {
    AddedCounts counts{};
    DRAPE_RETURN_IF_ERROR(loader.One("added_counts", counts));
    std::tie(additions.point_count, additions.triangle_count) = std::pair(counts[0], counts[1]);
    return absl::OkStatus();
  }
  auto& [on_hull, in_gaps] = parts.released_split.emplace();
  DRAPE_RETURN_IF_ERROR(loader.List("hull_vertices", on_hull));
  DRAPE_RETURN_IF_ERROR(loader.List("gap_vertices", in_gaps));
  additions.point_count = std::ssize(on_hull) + std::ssize(in_gaps);
  additions.triangle_count = std::ssize(on_hull);
  for (const ReleasedSplit::GapVertex& vertex : in_gaps) additions.triangle_count += vertex.sides;
  return absl::OkStatus();
}

void SetRegion(Region region, SiteTriangulation::Parts& parts) {
  parts.additions = {std::ssize(parts.triangulation.points) - region.counts.sites,
                     std::ssize(parts.triangulation.triangles) - region.counts.triangles};
  parts.region = std::move(region);
}

absl::StatusOr<SiteTriangulation::Parts> TriangulateWithin(std::span<const Vec3> places,
                                                           const TriangulationOptions& options,
                                                           const Monitor& monitor) {
  using Vertices = RegionOptions::Vertices;
  Vertices adds = options.add_vertices ? Vertices::kInGaps : Vertices::kOnLines;
  if (options.beyond_hull) adds = Vertices::kBetweenSites;
  DRAPE_ASSIGN_OR_RETURN(made, TriangulateRegion(places, *options.outlines,
                                                 {options.curved, options.rescale, adds}, monitor));
  SiteTriangulation::Parts parts{.triangulation = std::move(made.triangulation),
                                 .vertex_of_place = std::move(made.site_of_row)};
  SetRegion(std::move(made.region), parts);
  return parts;
}

}  // namespace

absl::StatusOr<SiteTriangulation::Parts> TriangulateSites(std::span<const Vec3> places,
                                                          const TriangulationOptions& options,
                                                          const Monitor& monitor) {
  if (options.outlines != nullptr) return TriangulateWithin(places, options, monitor);
  DRAPE_ASSIGN_OR_RETURN(sites, Triangulate(places, options.curved, options.rescale, monitor));
  SiteTriangulation::Parts parts{.triangulation = std::move(sites.triangulation),
                                 .vertex_of_place = std::move(sites.site_of_row)};
  if (options.add_vertices) {
    Triangulation& triangulation = parts.triangulation;
    parts.hull_sites = BoundaryLoop(triangulation);
    auto neighborhoods = std::make_shared<Neighborhoods>(triangulation.space, triangulation.points,
                                                         triangulation.triangles, monitor);
    parts.additions = AddVertices(triangulation, *neighborhoods, options.without_needles, monitor);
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
  if (!parts_.hull_sites) return;
  std::vector<Vec3> corners;
  corners.reserve(parts_.hull_sites->size());
  for (const std::int32_t site : *parts_.hull_sites) corners.push_back(sites()[site]);
  const Triangulation& all = triangulation();
  hull_.emplace(space(), std::move(corners), DiscAround(space(), sites()).center,
                all.edge_tolerance());
  Array<std::uint8_t> within(all.points.size());
  ForEach(within.size(), {},
          [&](std::int32_t v) { within[v] = IsSite(v) || hull_->Contains(all.points[v]) ? 1 : 0; });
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
  if (parts_.region) return parts_.region->Save(saver);
  // Release 1.0 needs these two, if only empty.
  const ReleasedSplit split = parts_.released_split.value_or(ReleasedSplit());
  saver.List("hull_vertices", split.on_hull);
  saver.List("gap_vertices", split.in_gaps);
  saver.List("unsplit_triangles", additions().replaced);
  saver.List("scattered_points", parts_.sites_apart.points);
  saver.List("scattered_site_of_row", parts_.sites_apart.site_of_row);
  if (!hull_) return;
  saver.List("hull_sites", *parts_.hull_sites);
  if (options_.add_vertices) {
    saver.One("added_counts", AddedCounts{additions().point_count, additions().triangle_count});
  }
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
  const bool is_consistent = IsConsistent(triangulation);
  if (options.outlines == nullptr) {
    DRAPE_RETURN_IF_ERROR(RestoreAdditions(loader, options, parts));
    DRAPE_RETURN_IF_ERROR(loader.List("scattered_points", parts.sites_apart.points));
    DRAPE_RETURN_IF_ERROR(loader.List("scattered_site_of_row", parts.sites_apart.site_of_row));
  } else if (is_consistent) {
    DRAPE_ASSIGN_OR_RETURN(region, Region::Restore(loader, triangulation));
    SetRegion(std::move(region), parts);
  }
  if (!is_consistent || (!parts.region && !CanBeUndone(triangulation, parts.additions)) ||
      !HasSoundSites(parts) || !HasSoundHull(parts)) {
    return Damaged("its triangulation contradicts itself");
  }
  if (triangulation.space.curved() != options.curved) {
    return Damaged("its triangulation does not suit its options");
  }
  return parts;
}

Array<Triangle> SiteTriangulation::GivenTriangles() const {
  return parts_.region ? network({})->TrianglesOfSites(parts_.region->counts.sites)
                       : TrianglesWithout(triangulation(), parts_.additions);
}

const Locator& SiteTriangulation::locator() const {
  std::call_once(locator_built_, [this] {
    const std::span<const Vec3> points = triangulation().points;
    locator_.emplace(triangulation(),
                     parts_.region ? points.first(parts_.region->counts.points) : given_vertices());
  });
  return *locator_;
}

std::shared_ptr<const Neighborhoods> SiteTriangulation::neighborhoods(
    const Monitor& monitor) const {
  const std::scoped_lock lock(mutex_);
  if (neighborhoods_ == nullptr) {
    neighborhoods_ =
        std::make_shared<Neighborhoods>(space(), given_vertices(), GivenTriangles(), monitor);
  }
  return neighborhoods_;
}

std::shared_ptr<const CellTree> SiteTriangulation::cell_tree(const Monitor& monitor) const {
  const std::scoped_lock lock(mutex_);
  if (cell_tree_ != nullptr) return cell_tree_;
  CellTree::Sees sees;
  if (parts_.region) {
    sees = [within = network(monitor)](std::int32_t from, std::int32_t to) {
      return within->sectors.Sees(from, to);
    };
  }
  return cell_tree_ = std::make_shared<CellTree>(space(), sites(), monitor, std::move(sees));
}

std::shared_ptr<const Network> SiteTriangulation::network(const Monitor& monitor) const {
  const std::scoped_lock lock(mutex_);
  if (network_ == nullptr && parts_.region)
    network_ = std::make_shared<Network>(triangulation(), *parts_.region, monitor);
  return network_;
}

void SiteTriangulation::DropNeighborhoods() const {
  const std::scoped_lock lock(mutex_);
  neighborhoods_.reset();
  cell_tree_.reset();
  network_.reset();
}

std::int64_t SiteTriangulation::bytes() const {
  const std::int64_t trees = (options_.rescale ? 2 : 1) * NearestPoints::kBytesPerPoint;
  const std::int64_t fixed =
      locator().bytes() + trees * std::ssize(sites()) +
      BytesOf(triangulation().points, triangulation().triangles, parts_.vertex_of_place,
              additions().replaced, parts_.sites_apart.points, parts_.sites_apart.site_of_row) +
      (hull_ ? hull_->bytes() + std::ssize(within_hull_) / 8 : 0) +
      (parts_.region ? parts_.region->bytes() : 0);
  const std::scoped_lock lock(mutex_);
  return fixed + (neighborhoods_ == nullptr ? 0 : neighborhoods_->bytes()) +
         (cell_tree_ == nullptr ? 0 : cell_tree_->bytes()) +
         (network_ == nullptr ? 0 : network_->bytes());
}

}  // namespace drape::core
