// From a field's rows to one value for each site.

#pragma once

#include <span>

#include "core/domain/geometry.h"

namespace drape::core {

// The plain mean of each site's values, and of those of its gradients that are known. `gradients`
// may be empty. Sets the report's counts and range.
SiteField MergeRows(std::span<const double> values, std::span<const Vec3> gradients,
                    const Geometry& geometry, FieldReport& report);

}  // namespace drape::core
