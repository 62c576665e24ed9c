// A triangulation that has the user's outlines among its edges.
//
// It is still convex, or covers the sphere, so a query walks in it as in any other. Tables beside
// it say which triangles are inside the region, and across which edges a field may break.

#pragma once

#include <cstdint>
#include <span>

#include "absl/status/statusor.h"
#include "core/base/archive.h"
#include "core/region/outlines.h"
#include "core/triangulation/triangulation.h"

namespace drape::core {

enum class Cut : std::uint8_t { kNone, kFault, kBreakline };

// Two edges of a breakline lie along one line if the sine of their angle is below this.
inline constexpr double kStraightSine = 1e-5;

// The points inside come first, and the sites first among those. So do the triangles inside. A part
// without a site counts as outside.
struct Region {
  struct Counts {
    std::int32_t sites = 0, points = 0, triangles = 0;  // Inside.
    std::int32_t parts = 0, empty_parts = 0;
    std::int32_t largest_empty = kNoTriangle;  // A triangle of the empty parts.
  };
  static_assert(sizeof(Counts) == 24, "It is stored raw.");

  // Fails as kDataLoss unless the sections agree with the triangulation.
  static absl::StatusOr<Region> Restore(const Loader& loader, const Triangulation& triangulation);
  void Save(const Saver& saver) const;
  std::int64_t bytes() const { return BytesOf(cuts, spacings, heights); }

  Counts counts;
  Array<std::array<Cut, 3>> cuts;  // For each triangle inside, those to its neighbours inside.
  Array<float> spacings;           // For each site, about the distance to its eighth neighbour.
  Array<double> heights;           // Empty, or for each point inside its breakline's, or NaN.
};

struct RegionOptions {
  bool curved = false, rescale = false;
  enum class Vertices : std::uint8_t { kOnLines, kInGaps, kBetweenSites } adds = Vertices::kInGaps;
};

struct TriangulatedRegion {
  Triangulation triangulation;
  Region region;
  Array<std::int32_t> site_of_row;  // It may be kNoSite or kOutsideRegion.
};

// Without a boundary or faces, the region is the places' hull. Faces are kept as they are, but
// where lines cross them. Fails if fewer than three places lie inside.
absl::StatusOr<TriangulatedRegion> TriangulateRegion(std::span<const Vec3> places,
                                                     const Outlines& outlines,
                                                     const RegionOptions& options,
                                                     const Monitor& monitor);

// Where lines cross they get a point, and they may do so this often.
std::size_t MostCrossings(std::size_t outline_vertex_count);
// The most vertices that the sites come to, without those of the lines and their bends.
std::size_t MostRegionVertices(std::size_t site_count, bool between_sites);
// The most that each bend of a breakline brings besides.
inline constexpr int kVerticesForABend = 12;

}  // namespace drape::core
