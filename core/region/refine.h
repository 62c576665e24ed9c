// Delaunay refinement among lines: triangulation/added_vertices.h says why. It also halves the long
// edges of lines, until they are about as long as their neighbours.

#pragma once

#include <span>

#include "core/region/constrainer.h"

namespace drape::core {

// For each point: at a sample, the distance to the eighth nearest other, but no more than `most`;
// elsewhere, infinity.
Array<float> SpacingsOf(const Triangulation& triangulation, std::span<const std::int32_t> samples,
                        double most, const Monitor& monitor);

// Adds vertices until no circumradius passes `limit_in_spacings` times the spacing at a corner, or
// there are `most_points`. Each bend of a breakline allows kVerticesForABend more. With
// `only_on_lines`, none is added elsewhere.
void RefineAmongLines(const Triangulation& triangulation, Constrainer& constrainer,
                      std::span<const float> spacings, double limit_in_spacings,
                      std::size_t most_points, bool only_on_lines, const Monitor& monitor);

}  // namespace drape::core
