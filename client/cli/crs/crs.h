// Coordinate reference systems, as PROJ knows them.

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

  // A code such as "EPSG:32612" if the system has one, however it was spelt; else WKT.
  std::string text;
  int epsg_code = 0;           // 0 if it has none.
  std::string name;            // Such as "WGS 84 / UTM zone 12N".
  bool is_geographic = false;  // In degrees. Otherwise it is projected.
  std::string unit;            // Such as "metre".
  double metres_per_unit = 1;  // If projected.
  std::string wkt;             // In the dialect that the most readers know.
  std::string esri_wkt;        // For a .prj file. Empty if that dialect can't express it.

  // The same in the terms of the CF conventions, appendix F. Empty for a rarer projection.
  std::string cf_name;
  std::vector<CfParameter> cf_parameters;

  // Its name and any code, for a message.
  std::string Label() const;
};

// What a model on the sphere is taken to be in, if it does not say.
inline constexpr char kUsualCrsOfSphere[] = "EPSG:4326";

// Takes a code such as "EPSG:32612", in any case, a bare EPSG code, WKT or a PROJ string. Any
// heights of the system are left out, and the rest must be projected or in degrees.
absl::StatusOr<Crs> FindCrs(const std::string& text);

// Whether places mean the same in both, given that x is always the easting or the longitude.
bool IsSameCrs(const Crs& a, const Crs& b);

}  // namespace drape::cli
