#include "client/cli/table/netcdf/grid_mapping.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/cli/output/csv.h"
#include "client/cli/table/netcdf/axes.h"
#include "client/cli/table/proj_string.h"

namespace drape::cli::netcdf {
namespace {

struct Projection {
  std::string_view cf_name;
  const char* proj_name;
  bool conic = false;  // Its standard parallels are lat_1 and lat_2, rather than lat_ts.
};

constexpr Projection kProjections[] = {{"albers_conical_equal_area", "aea", true},
                                       {"azimuthal_equidistant", "aeqd"},
                                       {"lambert_azimuthal_equal_area", "laea"},
                                       {"lambert_conformal_conic", "lcc", true},
                                       {"lambert_cylindrical_equal_area", "cea"},
                                       {"mercator", "merc"},
                                       {"orthographic", "ortho"},
                                       {"polar_stereographic", "stere"},
                                       {"sinusoidal", "sinu"},
                                       {"stereographic", "stere"},
                                       {"transverse_mercator", "tmerc"}};

// Of several for one of PROJ's parameters, the first counts.
constexpr std::pair<const char*, const char*> kParameters[] = {
    {"straight_vertical_longitude_from_pole", "lon_0"},
    {"longitude_of_central_meridian", "lon_0"},
    {"longitude_of_projection_origin", "lon_0"},
    {"latitude_of_projection_origin", "lat_0"},
    {"scale_factor_at_central_meridian", "k_0"},
    {"scale_factor_at_projection_origin", "k_0"},
    {"longitude_of_prime_meridian", "pm"}};

std::string Term(const char* key, double number) {
  return absl::StrCat(" +", key, "=", FormatNumber(number));
}

std::string FigureOfTheEarth(const Attributes& attributes) {
  // Some writers give kilometres, and no body that is mapped so has a radius under 10 km.
  const auto metres = [](double length) { return length < 1e4 ? 1000 * length : length; };
  if (const auto radius = attributes.Number("earth_radius")) return Term("R", metres(*radius));
  const std::optional<double> major = attributes.Number("semi_major_axis");
  if (!major) return " +datum=WGS84";
  const double inverse_flattening = attributes.Number("inverse_flattening").value_or(0);
  return Term("a", metres(*major)) +
         (inverse_flattening != 0
              ? Term("rf", inverse_flattening)
              : Term("b", metres(attributes.Number("semi_minor_axis").value_or(*major))));
}

// Empty for a projection that is not listed.
std::string WktOfParameters(const Attributes& attributes, double metres_per_unit) {
  const Projection* projection = std::ranges::find(
      kProjections, attributes.LowerText("grid_mapping_name"), &Projection::cf_name);
  if (projection == std::end(kProjections)) return "";
  std::string text = absl::StrCat("+proj=", projection->proj_name, FigureOfTheEarth(attributes),
                                  Term("to_meter", metres_per_unit));
  for (const auto& [attribute, key] : kParameters) {
    const std::optional<double> number = attributes.Number(attribute);
    if (number && !absl::StrContains(text, absl::StrCat("+", key))) text += Term(key, *number);
  }
  if (const auto parallels = attributes.Numbers("standard_parallel"); !parallels.empty()) {
    text += projection->conic ? Term("lat_1", parallels.front()) + Term("lat_2", parallels.back())
                              : Term("lat_ts", parallels.front());
  }
  const double east = attributes.Number("false_easting").value_or(0);
  const double north = attributes.Number("false_northing").value_or(0);
  // CF has these in the axes' unit, but files whose axes were rescaled still have them in metres.
  constexpr double kLargestOffset = 7e7;
  const bool in_metres = std::hypot(east, north) * metres_per_unit > kLargestOffset;
  const double to_metres = in_metres ? 1 : metres_per_unit;
  text += Term("x_0", east * to_metres) + Term("y_0", north * to_metres);
  return WktOfProjString(text);
}

// WKT or a code.
std::string StatedCrs(const Attributes& attributes) {
  for (const char* name : {"crs_wkt", "spatial_ref"}) {
    if (std::string wkt = attributes.Text(name); absl::StrContains(wkt, '[')) return wkt;
  }
  std::string code = absl::AsciiStrToUpper(attributes.Text("epsg_code"));
  if (code.starts_with("EPSG:")) return code;
  const std::optional<double> number = attributes.Number("epsg_code");
  return number ? "EPSG:" + FormatNumber(*number) : "";
}

bool IsGeographic(const Variable& mapping) {
  const std::string name = mapping.attributes().LowerText("grid_mapping_name");
  return name == "latitude_longitude" ||
         (name.empty() && StatedCrs(mapping.attributes()).starts_with("GEOG"));
}

// Empty if it is not understood. `unit` is that of x and y.
std::string ProjectedCrs(const Attributes& attributes, const std::string& unit) {
  // Its WKT would pass for that of the true longitudes and latitudes.
  if (attributes.LowerText("grid_mapping_name") == "rotated_latitude_longitude") return "";
  std::string stated = StatedCrs(attributes);
  // Models often give x and y in kilometres beside WKT that is in metres.
  const std::string lower = absl::AsciiStrToLower(unit);
  const bool kilometres = lower == "km" || lower.starts_with("kilomet");
  if (!stated.empty() &&
      (!kilometres || absl::StrContains(absl::AsciiStrToLower(stated), "kilomet"))) {
    return stated;
  }
  const bool metres = lower.empty() || lower == "m" || lower.starts_with("met");
  return metres || kilometres ? WktOfParameters(attributes, kilometres ? 1000 : 1) : "";
}

}  // namespace

GridMapping FindGridMapping(Variables variables, const PlaceFinder& finder, const Places& places,
                            const TableOptions& options) {
  const auto named_by = [&](const Variable* variable, const char* attribute) -> const Variable* {
    if (variable == nullptr) return nullptr;
    const std::vector<std::string> words = variable->attributes().Words(attribute);
    return words.empty() ? nullptr : FindVariable(variables, words.front());
  };
  const Variable* mapping = nullptr;
  const auto consider = [&](const Variable& variable) {
    if (mapping != nullptr || !finder.LiesOn(variable, places)) return;
    mapping = named_by(&variable, "grid_mapping");
    // As ogr2ogr writes a layer.
    if (mapping == nullptr) mapping = named_by(named_by(&variable, "geometry"), "grid_mapping");
  };
  for (const Variable* variable : finder.Wanted(options)) consider(*variable);
  std::ranges::for_each(variables, consider);
  if (mapping == nullptr || places.coordinates[0] == nullptr) return {};
  if (IsGeographic(*mapping)) return {StatedCrs(mapping->attributes()), true};

  // Beside longitudes and latitudes, --domain plane may still ask for x and y.
  const std::vector<std::optional<Axis>> axes = FindAxes(variables);
  const size_t x = std::ranges::find(axes, kX) - axes.begin();
  if (places.axes[0] != kX && x == axes.size()) return {};
  const std::string& unit = (places.axes[0] == kX ? *places.coordinates[0] : variables[x]).unit;
  const std::string crs = ProjectedCrs(mapping->attributes(), unit);
  if (!crs.empty() || places.axes[0] != kX) return {crs};
  return {.warnings = {absl::StrCat("the grid mapping ", Quote(mapping->name),
                                    " is not understood, so x and y are in no known system")}};
}

}  // namespace drape::cli::netcdf
