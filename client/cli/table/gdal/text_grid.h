// What GDAL would misread in an ESRI or GRASS ASCII grid.

#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "absl/status/status.h"

namespace drape::cli::gdal {

// Drops a byte-order mark, and indents a first row that starts with nan, which GDAL would take for
// a line of the header. Says whether it changed the text.
bool MendTextGrid(std::string& text);

// GDAL takes any word for 0, and ignores spare cells.
absl::Status CheckTextGrid(std::string_view text, int64_t cell_count);

}  // namespace drape::cli::gdal
