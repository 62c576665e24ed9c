// Reads the vertices of a geometry in well-known text.

#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace drape::cli {

struct Wkt {
  // x, y and z as written, each a finite number. z is empty if there is none.
  std::vector<std::array<std::string_view, 3>> vertices;
  bool geographic = false;  // It starts with the SRID of WGS 84, NAD83 or ETRS89, as in PostGIS.
};

// Whether `text` starts as a geometry does: "POINT (", "SRID=4326;MULTIPOLYGON Z(" and so on.
bool LooksLikeWkt(std::string_view text);

// Points and lines, single or multiple. The error goes on from the cell's name: "is an area...".
absl::StatusOr<Wkt> ParseWkt(std::string_view text);

}  // namespace drape::cli
