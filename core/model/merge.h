// From a field's rows to one value for each site. Nothing here depends on the order of the rows.

#pragma once

#include <span>

#include "absl/functional/function_ref.h"
#include "core/domain/geometry.h"

namespace drape::core {

// Sets the report's counts and range. `values` has one for each row.
void TallyRows(std::span<const double> values, const Geometry& geometry, FieldReport& report);

// Calls `visit` with the rows, in their order, of each site that has several.
void ForEachRepeat(const Geometry& geometry,
                   absl::FunctionRef<void(std::span<const std::int32_t> rows)> visit);

// The plain mean of each site's values, and of those of its gradients that are known. A row whose
// value is NaN does not count, but each site needs one that does. `gradients` may be empty.
SiteField MergeRows(std::span<const double> values, std::span<const Vec3> gradients,
                    const Geometry& geometry);

}  // namespace drape::core
