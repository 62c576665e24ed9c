// Vertices where there are no samples: in gaps, and in ever wider rings around the hull.
//
// A patch is only as good as the data at its corners. Where a triangle is far larger than the
// spacing of the samples beside it, or is a sliver along the hull, no derivatives at the samples
// are right for it. Both kinds have a large circumcircle, and Delaunay refinement removes them: the
// centre of the largest such circle becomes a vertex, again and again.

#pragma once

#include "core/triangulation/editor.h"
#include "core/triangulation/neighborhoods.h"

namespace drape::core {

// Afterwards the triangles cover the sphere, or reach several times the points' radius beyond
// them. The result depends on the points alone and turns with them, ties aside. `neighborhoods`
// describes the triangulation as it is given, and is kept pointing at its points as they move.
// `without_needles` also grades the triangles down to each close pair of points.
Additions AddVertices(Triangulation& triangulation, Neighborhoods& neighborhoods,
                      bool without_needles, const Monitor& monitor);

// AddVertices stops at this many in all. The triangles that are then still too large are the
// smallest of those.
std::size_t MostVerticesWithAdded(std::size_t count);

}  // namespace drape::core
