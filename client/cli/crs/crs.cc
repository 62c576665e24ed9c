#include "client/cli/crs/crs.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <numbers>
#include <string_view>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "client/cli/crs/proj_objects.h"

namespace drape::cli {
namespace {

constexpr double kDegree = std::numbers::pi / 180;

struct CfName {
  std::string_view epsg_code, name;
};

constexpr auto kCfMethods = std::to_array<CfName>({{"9802", "lambert_conformal_conic"},
                                                   {"9807", "transverse_mercator"},
                                                   {"9810", "polar_stereographic"},
                                                   {"9820", "lambert_azimuthal_equal_area"},
                                                   {"9822", "albers_conical_equal_area"},
                                                   {"9829", "polar_stereographic"}});

constexpr auto kCfParameters = std::to_array<CfName>({{"8801", "latitude_of_projection_origin"},
                                                      {"8802", "longitude_of_central_meridian"},
                                                      {"8805", "scale_factor_at_central_meridian"},
                                                      {"8806", "false_easting"},
                                                      {"8807", "false_northing"},
                                                      {"8821", "latitude_of_projection_origin"},
                                                      {"8822", "longitude_of_central_meridian"},
                                                      {"8823", "standard_parallel"},
                                                      {"8824", "standard_parallel"},
                                                      {"8826", "false_easting"},
                                                      {"8827", "false_northing"},
                                                      {"8832", "standard_parallel"},
                                                      {"8833", "longitude_of_central_meridian"}});

std::string Text(const char* text) { return text == nullptr ? "" : text; }

std::string Find(const auto& table, const char* epsg_code) {
  const auto found = std::ranges::find(table, Text(epsg_code), &CfName::epsg_code);
  return std::string(found == table.end() ? "" : found->name);
}

// Azimuthal projections have their own names for two of the parameters.
std::string CfParameterName(const std::string& method, const char* epsg_code) {
  std::string name = Find(kCfParameters, epsg_code);
  if (name == "longitude_of_central_meridian") {
    if (method == "polar_stereographic") return "straight_vertical_longitude_from_pole";
    if (method == "lambert_azimuthal_equal_area") return "longitude_of_projection_origin";
  }
  if (name == "scale_factor_at_central_meridian" && method == "polar_stereographic") {
    return "scale_factor_at_projection_origin";
  }
  return name;
}

void DescribeProjectionForCf(PJ_CONTEXT* context, const PJ* system, Crs& crs) {
  const ProjObject projection(proj_crs_get_coordoperation(context, system));
  const char* code = nullptr;
  proj_coordoperation_get_method_info(context, projection.get(), nullptr, nullptr, &code);
  crs.cf_name = Find(kCfMethods, code);
  if (crs.cf_name.empty()) return;
  const bool implies_pole = Text(code) == "9829";
  for (int i = 0; i < proj_coordoperation_get_param_count(context, projection.get()); ++i) {
    double value = 0, to_si = 1;
    const char* kind = nullptr;
    proj_coordoperation_get_param(context, projection.get(), i, nullptr, nullptr, &code, &value,
                                  nullptr, &to_si, nullptr, nullptr, nullptr, &kind);
    if (Text(kind) == "angular") value *= to_si / kDegree;
    if (Text(kind) == "linear") value *= to_si / crs.metres_per_unit;
    const std::string name = CfParameterName(crs.cf_name, code);
    if (crs.cf_parameters.empty() || crs.cf_parameters.back().name != name) {
      crs.cf_parameters.push_back({name});
    }
    crs.cf_parameters.back().values.push_back(value);
    if (implies_pole && name == "standard_parallel") {
      crs.cf_parameters.push_back({"latitude_of_projection_origin", {std::copysign(90.0, value)}});
    }
  }
}

void DescribeForCf(PJ_CONTEXT* context, const PJ* system, Crs& crs) {
  if (crs.is_geographic) {
    if (proj_crs_is_derived(context, system) == 0) crs.cf_name = "latitude_longitude";
  } else {
    DescribeProjectionForCf(context, system, crs);
  }
  if (crs.cf_name.empty()) return;
  double radius = 0, inverse_flattening = 0, meridian = 0, to_radians = 1;
  proj_ellipsoid_get_parameters(context, ProjObject(proj_get_ellipsoid(context, system)).get(),
                                &radius, nullptr, nullptr, &inverse_flattening);
  proj_prime_meridian_get_parameters(context,
                                     ProjObject(proj_get_prime_meridian(context, system)).get(),
                                     &meridian, &to_radians, nullptr);
  crs.cf_parameters.push_back({"semi_major_axis", {radius}});
  crs.cf_parameters.push_back({"inverse_flattening", {inverse_flattening}});
  crs.cf_parameters.push_back({"longitude_of_prime_meridian", {meridian * to_radians / kDegree}});
}

std::string Wkt(PJ_CONTEXT* context, const PJ* system, PJ_WKT_TYPE dialect) {
  constexpr std::array<const char*, 2> kOptions = {"MULTILINE=NO", nullptr};
  return Text(proj_as_wkt(context, system, dialect, kOptions.data()));
}

// The entry of PROJ's database that `system` is, or null. A system with no more than an ellipsoid
// may resemble many, and is then none of them.
ProjObject Identify(PJ_CONTEXT* context, const PJ* system) {
  // GeoJSON's system differs from this one in the order of its axes, which PROJ holds against it.
  ProjObject wgs84(proj_create_from_database(context, "EPSG", "4326", PJ_CATEGORY_CRS, 0, nullptr));
  if (AreEquivalent(context, system, wgs84.get())) return wgs84;
  int* confidences = nullptr;
  const std::unique_ptr<PJ_OBJ_LIST, ProjDeleter> candidates(
      proj_identify(context, system, nullptr, nullptr, &confidences));
  const std::unique_ptr<int, void (*)(int*)> owner(confidences, proj_int_list_destroy);
  constexpr int kSameNameToo = 90;
  std::vector<ProjObject> equivalent;
  for (int i = 0; candidates != nullptr && i < proj_list_get_count(candidates.get()); ++i) {
    ProjObject candidate(proj_list_get(context, candidates.get(), i));
    if (confidences[i] >= kSameNameToo) return candidate;
    if (Text(proj_get_id_auth_name(candidate.get(), 0)) == "EPSG" &&
        AreEquivalent(context, system, candidate.get())) {
      equivalent.push_back(std::move(candidate));
    }
  }
  return equivalent.size() == 1 ? std::move(equivalent.front()) : nullptr;
}

}  // namespace

std::string Crs::Label() const {
  return text.ends_with(']') ? absl::StrCat("\"", name, "\"") : absl::StrCat(text, " (", name, ")");
}

bool IsSameCrs(const Crs& a, const Crs& b) {
  if (a.text == b.text) return true;
  const absl::StatusOr<ProjContext> context = OpenProj();
  if (!context.ok()) return false;
  const absl::StatusOr<ProjObject> first = ParseCrs(context->get(), a.text);
  const absl::StatusOr<ProjObject> second = ParseCrs(context->get(), b.text);
  return first.ok() && second.ok() && AreEquivalent(context->get(), first->get(), second->get());
}

absl::StatusOr<Crs> FindCrs(const std::string& text) {
  const absl::StatusOr<ProjContext> owner = OpenProj();
  if (!owner.ok()) return owner.status();
  PJ_CONTEXT* const context = owner->get();
  absl::StatusOr<ProjObject> parsed = ParseCrs(context, text);
  if (!parsed.ok()) return parsed.status();
  ProjObject whole = *std::move(parsed), system = WithoutShift(context, whole.get());
  Crs crs;
  if (ProjObject known = Identify(context, system.get())) {
    const std::string authority = Text(proj_get_id_auth_name(known.get(), 0));
    const std::string code = Text(proj_get_id_code(known.get(), 0));
    if (authority != "EPSG" || !absl::SimpleAtoi(code, &crs.epsg_code)) crs.epsg_code = 0;
    crs.text = absl::StrCat(authority, ":", code);
    system = WithoutShift(context, known.get());
    whole = std::move(known);
  } else {
    crs.text = Wkt(context, whole.get(), PJ_WKT2_2019);
  }
  crs.name = Text(proj_get_name(system.get()));
  crs.is_geographic = proj_get_type(system.get()) == PJ_TYPE_GEOGRAPHIC_2D_CRS;
  const bool is_projected = proj_get_type(system.get()) == PJ_TYPE_PROJECTED_CRS;
  double to_si = 0;
  if (crs.is_geographic || is_projected) {
    const ProjObject axes(proj_crs_get_coordinate_system(context, system.get()));
    const char* unit = nullptr;
    proj_cs_get_axis_info(context, axes.get(), 0, nullptr, nullptr, nullptr, &to_si, &unit, nullptr,
                          nullptr);
    crs.unit = Text(unit);
  }
  if (is_projected) {
    crs.metres_per_unit = to_si;
  } else if (std::abs(to_si / kDegree - 1) > 1e-9) {
    return absl::InvalidArgumentError(absl::StrCat(
        crs.Label(), " is neither a projection nor longitude and latitude in degrees alone"));
  }
  crs.wkt = Wkt(context, whole.get(), PJ_WKT1_GDAL);
  if (crs.wkt.empty()) crs.wkt = Wkt(context, whole.get(), PJ_WKT2_2019);
  crs.esri_wkt = Wkt(context, system.get(), PJ_WKT1_ESRI);
  DescribeForCf(context, system.get(), crs);
  return crs;
}

}  // namespace drape::cli
