// A triangulation of sites that is ready to be fitted and queried.

#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <span>

#include "core/base/archive.h"
#include "core/locate/locator.h"
#include "core/triangulation/hull_split.h"
#include "core/triangulation/neighborhoods.h"

namespace drape::core {

// The triangulation's first points are the sites, and the rest are the hull split's. The locator
// and the neighbourhoods are built when first asked for, so that a fit never holds both.
// Thread-safe.
class SiteTriangulation {
 public:
  struct Options {
    bool curved = false, rescale = false, split_hull = false;

    bool operator==(const Options&) const = default;
  };

  // As Triangulate.
  static absl::StatusOr<std::unique_ptr<const SiteTriangulation>> Build(
      std::span<const Vec3> places, const Options& options, const Monitor& monitor);
  static absl::StatusOr<std::unique_ptr<const SiteTriangulation>> Restore(const Loader& loader);
  void Save(const Saver& saver) const;

  const Triangulation& triangulation() const { return triangulation_; }
  const Space& space() const { return triangulation_.space; }
  std::span<const Vec3> sites() const {
    return std::span(triangulation_.points)
        .first(triangulation_.points.size() - split_.point_count());
  }
  std::span<const HullVertex> hull_vertices() const { return split_.added; }
  std::span<const GapVertex> gap_vertices() const { return split_.bridging; }
  std::span<const std::int32_t> site_of_row() const { return site_of_row_; }

  const Locator& locator() const;
  // Those of the sites before the hull was split. They are kept until forgotten.
  std::shared_ptr<const Neighborhoods> neighborhoods(const Monitor& monitor) const;
  void ForgetNeighborhoods() const;

  std::int64_t bytes() const;

 private:
  Triangulation triangulation_;
  HullSplit split_;
  Array<std::int32_t> site_of_row_;

  mutable std::once_flag locator_built_;
  mutable std::optional<Locator> locator_;
  mutable std::mutex mutex_;
  mutable std::shared_ptr<const Neighborhoods> neighborhoods_;
};

// Whether each row's site is -1 or below `site_count`, and each site has a row.
bool CoversSites(std::span<const std::int32_t> site_of_row, std::size_t site_count);

}  // namespace drape::core
