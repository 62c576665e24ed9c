// A triangulation on which patches can follow a field that is known everywhere.

#pragma once

#include <cstddef>
#include <span>

#include "core/space/nearest.h"
#include "core/triangulation/lattice.h"
#include "core/triangulation/triangulation.h"

namespace drape::core {

// Its vertices are the sites, less one of each close pair, and points between and around them:
// about as far apart as the sites are nearby, and ever farther apart in gaps and outside. So it has
// no slivers. It covers the sphere, or the plane to kLatticeReach times the sites' radius, and
// depends on the sites alone. `nearest` searches the sites.
//
// The result's space may differ from `space` by a power of two.
Triangulation Refine(const Space& space, std::span<const Vec3> sites, const NearestPoints& nearest,
                     const Monitor& monitor);

// Refine gives no more vertices than about this.
std::size_t MostVertices(std::size_t site_count);

}  // namespace drape::core
