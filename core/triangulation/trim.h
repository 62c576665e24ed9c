// Dropping the triangles that cover nothing.

#pragma once

#include "core/triangulation/triangulation.h"

namespace drape::core {

// Takes the result of Delaunay. On the sphere it drops the faces that close the surface behind a
// region. Then it peels off the slivers that rounding leaves along a straight piece of the hull, so
// that the points there lie on the boundary. No point loses its last triangle.
void TrimToHull(Triangulation& triangulation, const Monitor& monitor);

}  // namespace drape::core
