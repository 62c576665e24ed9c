// Shortening the hull's long edges.
//
// A long edge of the hull passes close to samples that it ignores, and no derivatives at its ends,
// not even exact ones, make up for that. So such an edge is halved, again and again, by vertices
// that take their data from the nearest sample.

#pragma once

#include <cstdint>
#include <vector>

#include "core/geometry/neighborhoods.h"
#include "core/geometry/triangulation.h"

namespace drape::core {

struct HullVertex {
  std::int64_t anchor;  // The site nearest to it.
  // The share of the way from the anchor over which the anchor's curvature can be trusted.
  double reach;
};

struct ReplacedTriangle {
  std::int32_t index;
  Triangle was;
};

// What a split added, and how to undo it. The added points and triangles come last in their lists.
struct HullSplit {
  std::vector<HullVertex> added;
  std::vector<ReplacedTriangle> replaced;
};

// Splits within the topology and flips only inner edges, so the area covered stays as it was.
// `near` describes the mesh as it is given, and is kept pointing at its sites as they move.
HullSplit SplitHull(Triangulation& mesh, Neighborhoods& near, const Monitor& monitor);

// The triangles as they were before the split.
Array<Triangle> Unsplit(const Triangulation& mesh, const HullSplit& split);

}  // namespace drape::core
