// Coordinate reference systems, from PROJ's database. They label a grid and never move it.

#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace drape::cli {

struct Crs {
  struct CfParameter {
    std::string name;
    std::vector<double> values;
  };

  int epsg_code = 0;
  std::string name;            // Such as "WGS 84 / UTM zone 12N".
  bool is_geographic = false;  // In degrees. Otherwise it is projected.
  std::string unit;            // Such as "metre".
  double metres_per_unit = 1;  // If projected.
  std::string wkt;             // In the dialect that the most readers know.
  std::string esri_wkt;        // For a .prj file. Empty if that dialect can't express it.

  // The same in the terms of the CF conventions, appendix F. Empty for a rarer projection.
  std::string cf_name;
  std::vector<CfParameter> cf_parameters;
};

// Looks up "EPSG:32612", in any case, or the bare code. It must be a system of two dimensions,
// projected or in degrees.
absl::StatusOr<Crs> FindCrs(const std::string& text);

}  // namespace drape::cli
