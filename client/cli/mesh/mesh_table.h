// The values that a PLY or VTK mesh carries, as a table.

#pragma once

#include <memory>
#include <string_view>

#include "client/cli/table/readers.h"

namespace drape::cli {

bool IsMeshWithValues(std::string_view start);

// There is a row for each vertex. If it is the cells that carry the wanted values, or all that are
// to be fitted, there is one for the centre of each cell instead.
absl::StatusOr<std::unique_ptr<Table>> OpenMeshTable(Input input, const TableOptions& options);

}  // namespace drape::cli
