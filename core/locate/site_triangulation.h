// Sites on the plane or the sphere, with the triangulation that carries their fields.

#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <span>

#include "core/base/archive.h"
#include "core/locate/locator.h"
#include "core/locate/released_split.h"
#include "core/region/network.h"
#include "core/space/cell_tree.h"
#include "core/space/nearest.h"
#include "core/triangulation/editor.h"
#include "core/triangulation/hull.h"
#include "core/triangulation/neighborhoods.h"
#include "core/triangulation/sites.h"

namespace drape::core {

struct TriangulationOptions {
  bool curved = false, rescale = false;
  bool add_vertices = false;     // In gaps and around the hull, as added_vertices.h says.
  bool without_needles = false;  // Also around close pairs.
  std::optional<int> vertex_count;
  bool beyond_hull = false;  // Whether the estimator's own vertices reach beyond the sites' hull.
  std::shared_ptr<const Outlines> outlines;  // If there are any, they decide on the vertices.

  bool operator==(const TriangulationOptions&) const = default;
};

// Sites are where the samples are, and vertices are the triangles' corners. Either site i is vertex
// i, and any added vertices follow; or the sites stand apart, and vertices lie anywhere.
//
// The locator, the neighbourhoods and the search trees are built when first asked for, so that a
// fit never holds them all. Thread-safe.
class SiteTriangulation {
 public:
  struct Parts {
    Triangulation triangulation;
    Additions additions;
    std::optional<ReleasedSplit> released_split;  // Only in a model that release 1.0 stored.
    // For each place that was triangulated, its vertex or kNoSite. Unused if the sites stand apart.
    Array<std::int32_t> vertex_of_place;
    SiteList sites_apart;  // In the triangulation's space. Empty if the sites are vertices.
    // If the triangles reach beyond the sites' hull: the sites on it, anticlockwise.
    std::optional<std::vector<std::int32_t>> hull_sites;
    // Null, or what neighborhoods() would build.
    std::shared_ptr<const Neighborhoods> neighborhoods;
    std::optional<Region> region;  // With outlines. All but its sites then count as added.
  };

  SiteTriangulation(Parts parts, const TriangulationOptions& options);

  // Fails as kDataLoss unless the sections agree with each other and with the options.
  static absl::StatusOr<Parts> Restore(const Loader& loader, const TriangulationOptions& options);
  void Save(const Saver& saver) const;

  const Triangulation& triangulation() const { return parts_.triangulation; }
  const Space& space() const { return triangulation().space; }
  const TriangulationOptions& options() const { return options_; }

  bool sites_are_vertices() const { return parts_.sites_apart.points.empty(); }
  std::span<const Vec3> sites() const {
    return sites_are_vertices() ? given_vertices() : parts_.sites_apart.points;
  }
  std::span<const std::int32_t> site_of_row() const {
    return sites_are_vertices() ? parts_.vertex_of_place : parts_.sites_apart.site_of_row;
  }
  bool IsSite(std::int32_t vertex) const {
    return sites_are_vertices() && vertex < std::ssize(given_vertices());
  }

  // The vertices that were not added, which come first, and their own triangles.
  std::span<const Vec3> given_vertices() const {
    const std::span<const Vec3> all = triangulation().points;
    return all.first(all.size() - parts_.additions.point_count);
  }
  Array<Triangle> GivenTriangles() const;
  const Additions& additions() const { return parts_.additions; }
  // Whether it is laid out as release 1.0 did. It then answers queries, but takes no new fit.
  bool has_released_split() const { return parts_.released_split.has_value(); }

  // Null unless the triangles reach beyond it.
  const Hull* hull() const { return hull_ ? &*hull_ : nullptr; }
  bool IsWithinHull(std::int32_t triangle) const { return !hull_ || within_hull_[triangle]; }

  // Null without outlines.
  const Region* region() const { return parts_.region ? &*parts_.region : nullptr; }
  // The triangles that have patches, which come first.
  std::size_t patch_count() const {
    return parts_.region ? parts_.region->counts.triangles : triangulation().triangles.size();
  }

  const Locator& locator() const;
  const NearestPoints& nearest_sites() const { return nearest_sites_; }
  // The same search, but with rescaled axes in their own proportions again.
  const NearestPoints& nearest_sites_in_user_units() const {
    return options_.rescale ? nearest_sites_in_user_units_ : nearest_sites_;
  }
  // Those of the given vertices, as they were before any was added. They are kept until dropped.
  std::shared_ptr<const Neighborhoods> neighborhoods(const Monitor& monitor) const;
  // Over the sites. It is kept and dropped as they are.
  std::shared_ptr<const CellTree> cell_tree(const Monitor& monitor) const;
  // Null without outlines, and otherwise kept and dropped likewise.
  std::shared_ptr<const Network> network(const Monitor& monitor) const;
  void DropNeighborhoods() const;

  std::int64_t bytes() const;

 private:
  mutable std::recursive_mutex mutex_;
  mutable std::shared_ptr<const Neighborhoods> neighborhoods_;  // Guarded by mutex_.
  mutable std::shared_ptr<const CellTree> cell_tree_;           // Guarded by mutex_.
  mutable std::shared_ptr<const Network> network_;              // Guarded by mutex_.

  Parts parts_;
  TriangulationOptions options_;
  NearestPoints nearest_sites_, nearest_sites_in_user_units_;
  std::optional<Hull> hull_;
  std::vector<bool> within_hull_;  // For each triangle, whether all of it is.

  mutable std::once_flag locator_built_;
  mutable std::optional<Locator> locator_;
};

// Makes each site a vertex, as Triangulate or with outlines TriangulateRegion does, and adds others
// if the options say so.
absl::StatusOr<SiteTriangulation::Parts> TriangulateSites(std::span<const Vec3> places,
                                                          const TriangulationOptions& options,
                                                          const Monitor& monitor);

}  // namespace drape::core
