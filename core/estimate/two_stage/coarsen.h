// The vertices of a two-stage fit.

#pragma once

#include "core/triangulation/triangulation.h"

namespace drape::core {

// About `count` of the triangulation's points, spread as densely as they are, with the same hull.
// All of the hull's corners are among them, however many that is.
Array<Vec3> Coarsen(const Triangulation& triangulation, std::size_t count);

}  // namespace drape::core
