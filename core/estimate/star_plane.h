// The cautious estimator: the plane through each site that best fits its Delaunay neighbours.

#pragma once

#include <span>

#include "core/estimate/local_fits.h"
#include "core/geometry/neighborhoods.h"

namespace drape::core {

// Each neighbour is weighted by the area beside its edge over the edge's length, so that a close
// pair can't set the slope of a large triangle. Linear fields on the plane are exact.
LocalFits FitStarPlanes(const Neighborhoods& near, std::span<const double> values,
                        const Monitor& monitor);

}  // namespace drape::core
