// The vertices of a two-stage fit.

#pragma once

#include "core/geometry/triangulation.h"

namespace drape::core {

// About `count` of the mesh's points, spread as densely as they are, with the same hull. All of the
// hull's corners are among them, however many that is.
Array<Vec3> Coarsen(const Triangulation& mesh, std::size_t count);

}  // namespace drape::core
