// A query's max_gap and its unit.
//
// The domains know only a "bare" gap, one without a unit. It is in the coordinates' unit on the
// plane and on a mesh, in the radius's unit on a sphere that has one, and otherwise in degrees.

#pragma once

#include "absl/status/statusor.h"
#include "drape/options.h"
#include "drape/report.h"

namespace drape::core {

// The same options with a bare gap. Refuses a gap that is out of range, or whose unit has no
// certain meaning for the model that `report` describes.
absl::StatusOr<QueryOptions> WithBareGap(QueryOptions options, const FitReport& report);

}  // namespace drape::core
