// Values beyond the boundary.
//
// Let p be the boundary's nearest point to x, r their distance, and u the direction from p to x.
// "Nearest" gives f(p), and "linear" gives f(p) + r u . grad f(p). The gradient that comes with
// either is that of the extrapolated function itself.

#pragma once

#include <span>

#include "core/locate/site_triangulation.h"
#include "core/patch/patches.h"

namespace drape::core {

// Overwrites the outputs at the marked points of the block, which lie outside.
void Extrapolate(const SiteTriangulation& triangulated, const Patches& patches,
                 const PointBlock& block, const LocatedBlock& located, const QueryOptions& options,
                 std::span<const PatchOutput> outputs, std::span<const bool> marked);

}  // namespace drape::core
