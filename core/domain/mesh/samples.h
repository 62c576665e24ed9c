// Where the samples lie on a mesh.

#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "absl/status/statusor.h"
#include "core/domain/mesh/locator.h"
#include "drape/options.h"

namespace drape::core::surface {

struct SampleSites {
  Array<Vec3> places;  // In the user's coordinates.
  Array<std::int32_t> site_of_row;
  // Empty unless the sites are vertices, and close enough together to be interpolated.
  Array<std::int32_t> vertex_of_site;
  // Vertices that are more than kRemoteEdges edges from every site.
  std::int64_t remote_vertex_count = 0;
  static constexpr int kRemoteEdges = 3;

  Array<Vec3> points;  // The places in local coordinates. Not stored.

  bool at_vertices() const { return !vertex_of_site.empty(); }

  void Save(const Saver& saver) const;
  static absl::StatusOr<SampleSites> Restore(const Loader& loader, const SurfaceMesh& mesh);
  std::int64_t bytes() const { return BytesOf(places, site_of_row, vertex_of_site, points); }
};

// Takes rows to be vertices if all of them are, but for rounding in a text file. A row at one of
// `unused_vertices` then gets no site. Other rows must lie within `max_distance` of the mesh, in
// the user's units.
absl::StatusOr<SampleSites> PlaceSamples(const FootLocator& locator,
                                         std::span<const Vec3> unused_vertices,
                                         std::span<const Vec3> places,
                                         std::optional<double> max_distance,
                                         const Monitor& monitor);

}  // namespace drape::core::surface
