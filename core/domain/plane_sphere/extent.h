// What a triangulation covers, in the user's coordinates.

#pragma once

#include "core/locate/site_triangulation.h"
#include "drape/report.h"

namespace drape::core {

// On the sphere: the narrowest range of longitudes that holds it, which ends above 180 if it
// crosses the date line, and the samples' range of latitudes, widened to a pole that it covers.
Extent ExtentOf(const SiteTriangulation& triangulated);

// The smallest extent that holds both.
Extent Union(const Extent& a, const Extent& b);

}  // namespace drape::core
