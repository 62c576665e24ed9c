// Which columns a set of points has.

#pragma once

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "drape/options.h"
#include "drape/samples.h"

namespace drape::core {

enum class Columns : std::uint8_t { kNone, kXY, kXYZ, kLonLat };

// Fails unless the columns are one of those sets, of equal length. `what` names them in the error.
absl::StatusOr<Columns> ColumnsOf(const PointsView& points, const std::string& what);

// "x, y", and so on.
std::string NameOf(Columns columns);

// Fails unless points on the domain can be given in those columns.
absl::Status CheckColumnsSuit(Columns columns, Domain domain, bool in_query);

}  // namespace drape::core
