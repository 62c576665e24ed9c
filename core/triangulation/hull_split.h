// Shortening the hull's long edges, and those across the sphere's widest gaps.
//
// A long edge of the hull passes close to samples that it ignores, and no derivatives at its ends,
// not even exact ones, make up for that. So such an edge is halved, again and again, by vertices
// that take their data from the nearest sample.
//
// On the sphere, coordinates grow without bound as a triangle nears a hemisphere, and so does a
// patch. So any edge over 90 degrees is halved too, by a vertex that takes its data from the ends.

#pragma once

#include <cstdint>
#include <vector>

#include "core/triangulation/neighborhoods.h"
#include "core/triangulation/triangulation.h"

namespace drape::core {

struct HullVertex {
  std::int64_t anchor;    // The site nearest to it.
  std::int32_t from, to;  // The ends of the edge that it halved, which are earlier points.
  // The share of the way from the anchor over which the anchor's curvature can be trusted.
  double curved_share;
};

struct GapVertex {
  std::int32_t from, to;  // As a HullVertex has them.
  std::int32_t sides;     // That edge's triangles, 1 or 2: as many were added.
};

struct ReplacedTriangle {
  std::int32_t index;
  Triangle was;
};

static_assert(sizeof(HullVertex) == 24 && sizeof(GapVertex) == 12 && sizeof(ReplacedTriangle) == 28,
              "They are stored raw.");

// What a split added, and how to undo it. The added points and triangles come last in their lists,
// the hull's before the gaps'.
struct HullSplit {
  std::vector<HullVertex> added;
  std::vector<GapVertex> bridging;
  std::vector<ReplacedTriangle> replaced;

  std::int64_t point_count() const { return std::ssize(added) + std::ssize(bridging); }
  std::int64_t triangle_count() const;
};

// Splits within the topology and flips only inner edges, so the area covered stays as it was.
// `neighborhoods` describes the triangulation as it is given, and is kept pointing at its sites as
// they move.
HullSplit SplitHull(Triangulation& triangulation, Neighborhoods& neighborhoods,
                    const Monitor& monitor);

// The triangles as they were before the split.
Array<Triangle> Unsplit(const Triangulation& triangulation, const HullSplit& split);

}  // namespace drape::core
