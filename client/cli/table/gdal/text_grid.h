// Checks an ESRI or GRASS ASCII grid. GDAL takes any word in one for 0, and ignores spare cells.

#pragma once

#include <cstdint>
#include <string_view>

#include "absl/status/status.h"

namespace drape::cli::gdal {

absl::Status CheckTextGrid(std::string_view text, int64_t cell_count);

}  // namespace drape::cli::gdal
