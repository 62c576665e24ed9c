// A LAS point cloud as a table: one row for each point, with z as its field.

#pragma once

#include <memory>
#include <string_view>

#include "client/cli/table/readers.h"

namespace drape::cli {

// LAZ too, which is refused by name.
bool IsLas(std::string_view start);

// Leaves out withheld points, and those of other classes than the options name, if they name any.
absl::StatusOr<std::unique_ptr<Table>> OpenLasTable(Input input, const TableOptions& options);

}  // namespace drape::cli
