// The labels of the steps along a dimension: dates, levels or names.

#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "client/cli/table/netcdf/calendar.h"
#include "client/cli/table/netcdf/variable.h"

namespace drape::cli::netcdf {

std::optional<TimeScale> TimeScaleOf(const Variable& variable);

// By its name, or by its own variable's attributes.
bool IsTime(Variables variables, const Dimension& dimension);

// The dimension's own variable; or for time, any that holds its dates. Null if there is none.
const Variable* FindLabels(Variables variables, const Dimension& dimension);

// As Variable::Read, but times become the texts of their dates.
absl::StatusOr<Cells> ReadWithDates(const Variable& variable, const Layer& layer,
                                    Allowance& allowance);

// The label at an index, which must exist.
std::string LabelAt(const Cells& labels, size_t index);

// The indices of the labels that `wanted` means. A date means every moment within it, and a number
// also those that equal it in single precision, unless some equal it exactly.
std::vector<size_t> MatchLabels(const Cells& labels, std::string_view wanted);

}  // namespace drape::cli::netcdf
