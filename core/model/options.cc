#include "core/model/options.h"

#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "core/base/status.h"
#include "core/estimate/polynomial/published.h"
#include "core/model/duplicates.h"

namespace drape::core {
namespace {

constexpr std::array<std::string_view, 4> kInteriorNames{"I", "II", "III", "linear"};

template <class Names>
std::string Listed(const Names& names) {
  return absl::StrJoin(std::vector<std::string>(names.begin(), names.end()), ", ");
}

template <class Names>
absl::StatusOr<int> IndexOf(const Names& names, const std::string& name, const char* option) {
  const auto found = std::ranges::find(names, name);
  if (found != names.end()) return found - names.begin();
  return Invalid("`", option, "` is ", Quoted(name), "; it must be one of ", Listed(names));
}

template <class Test>
std::string MethodsThat(const Test& test) {
  std::set<std::string_view> names;
  for (const Method& method : AllMethods()) {
    if (test(method)) names.insert(method.name);
  }
  return Listed(names);
}

absl::StatusOr<const Method*> ChooseMethod(const FitOptions& options, Domain domain) {
  std::string name = options.method;
  if (name.empty()) {
    name = domain == Domain::kSurface ? "zhan" : "hybrid-cubic";
    if (options.min_value || options.max_value) name = "powell-sabin";
  }
  if (const Method* method = FindMethod(name, domain)) return method;
  return Invalid("`method` is ", Quoted(name), ", which does not work on the domain ",
                 std::string(DomainName(domain)), "; it must be one of ",
                 MethodsThat([&](const Method& s) { return s.WorksOn(domain); }));
}

absl::Status CheckNumbers(const FitOptions& options) {
  if (options.radius && !(*options.radius >= 1e-100 && *options.radius <= 1e100)) {
    return Invalid("`radius` is ", Exact(*options.radius),
                   "; it must lie between 1e-100 and 1e100");
  }
  if (options.radius_unit == DistanceUnit::kDegrees) {
    return Invalid("`radius` is in deg, but it is a length; give it in km or m");
  }
  if (options.max_distance && !(*options.max_distance > 0)) {
    return Invalid("`max_distance` is ", Exact(*options.max_distance), "; it must be positive");
  }
  if (options.vertex_count && *options.vertex_count < 3) {
    return Invalid("`vertex_count` is ", *options.vertex_count, "; it must be at least 3");
  }
  if (options.center &&
      !std::ranges::all_of(*options.center, [](double x) { return std::isfinite(x); })) {
    return Invalid("`center` must be three finite numbers");
  }
  const double min = options.min_value.value_or(-kInfinity),
               max = options.max_value.value_or(kInfinity);
  if (!(min <= max) || min == kInfinity || max == -kInfinity) {
    return Invalid("`bounds` are ", Exact(min), " and ", Exact(max),
                   "; they must be numbers, the first no greater than the second");
  }
  return absl::OkStatus();
}

// Only its form: the engine has no database of coordinate systems.
absl::Status CheckCrs(const std::string& crs) {
  constexpr std::size_t kMaxBytes = 16384;
  if (crs.size() > kMaxBytes) {
    return Invalid("`crs` has ", crs.size(), " bytes; it may have at most ", kMaxBytes);
  }
  const std::size_t word_end = crs.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789");
  const std::string_view rest = std::string_view(crs).substr(std::min(word_end, crs.size()));
  const bool is_code = rest.size() > 1 && rest.front() == ':' &&
                       std::ranges::all_of(rest.substr(1), absl::ascii_isalnum);
  const bool is_wkt = rest.starts_with('[') && rest.ends_with(']');
  if (crs.empty() || (word_end > 0 && (is_code || is_wkt))) return absl::OkStatus();
  return Invalid("`crs` is ", Quoted(crs), "; it must be a code such as EPSG:32612, or WKT");
}

// An option, whether it was given, and whether something else leaves it a meaning.
struct Pairing {
  const char* option;
  bool given, has_meaning;
  std::string reason;
};

std::vector<Pairing> Pairings(const FitOptions& o, const Settings& s, bool has_derivatives) {
  const Method& method = *s.method;
  const bool on_mesh = s.domain == Domain::kSurface, smooth = method.smoothness > 0;
  const bool cubic = method.needs_mid && method.smoothness == 1;
  const bool second_order = s.interior == Interior::kII || s.interior == Interior::kIII;
  const bool estimator = !o.estimator.empty() && o.estimator != kAutoEstimator;
  const std::string with = absl::StrCat("with the method ", std::string(method.name));
  const std::string on = absl::StrCat("on the domain ", std::string(DomainName(s.domain)));
  return {
      {"`rescale`", o.rescale, s.domain == Domain::kPlane, on + ": it is for the plane's two axes"},
      {"`radius`", o.radius.has_value(), s.domain == Domain::kSphere,
       on + ": it is for the sphere"},
      {"`radius_unit`", o.radius_unit != DistanceUnit::kUnspecified, o.radius.has_value(),
       "without `radius`"},
      {"`crs`", !o.crs.empty(), s.domain == Domain::kPlane || s.domain == Domain::kSphere,
       on + ": it is for the plane and the sphere"},
      {"`center`", o.center.has_value(), s.domain == Domain::kSphereLike,
       on + ": it is for a sphere-like body"},
      {"`max_distance`", o.max_distance.has_value(), on_mesh, on + ": it is for a mesh"},
      {"`vertex_count`", o.vertex_count.has_value(), !on_mesh,
       on + ", whose mesh has its own vertices"},
      {"`vertex_count`", o.vertex_count.has_value(),
       method.ordinates != nullptr && method.smoothness < 2,
       with + ": a two-stage fit gives values and gradients at vertices, for the C1 methods or "
              "linear"},
      {"`smooth`, which `sigma` and `covariates` imply,", o.smooth, !on_mesh,
       on + ", since kriging needs distances that a mesh's folds would falsify; without it, "
            "samples off the vertices are smoothed too"},
      {"`smooth`", o.smooth, method.smoothness == 1,
       with + ": kriging gives values and gradients at vertices, for the C1 methods"},
      {"`vertex_count`", o.vertex_count.has_value(), !o.smooth,
       "with `smooth`, which places its own vertices"},
      {"`estimator`", estimator, !o.smooth, "with `smooth`, which makes its own estimates"},
      {"`as_published`", o.as_published, !o.smooth,
       "with `smooth`, which is in none of the papers"},
      {"a known derivative", has_derivatives, !o.smooth, "with `smooth`, which takes values alone"},
      {"`estimator`", estimator, smooth, with + ", which needs no derivatives"},
      {"`estimator`", estimator, !on_mesh,
       on + ", which fits derivatives over the mesh's own rings"},
      {"`estimator`", estimator, !o.vertex_count,
       "with `vertex_count`: a two-stage fit makes its own estimates"},
      {"a known derivative", has_derivatives, smooth, with + ", which needs no derivatives"},
      {"a known derivative", has_derivatives, !o.vertex_count,
       "with `vertex_count`: a two-stage fit takes values alone"},
      {"`interior`", !o.interior.empty(), cubic,
       with + ", which has no interior cubic ordinates to choose"},
      {"`interior` II or III", second_order, method.all_interiors, with + "; use hybrid-cubic"},
      {"`interior` II or III", second_order, !on_mesh,
       on + ", whose elements don't see their neighbours"},
      {"`blend_exponent`", o.blend_exponent.has_value(), method.least_blend_exponent > 0,
       with + ", which blends nothing; use hybrid-cubic or hybrid-quintic"},
      {"`as_published`", o.as_published, smooth, with + ", which is in none of the papers"},
      {"`as_published`", o.as_published, !s.bounded(),
       "with `bounds`, which are in none of the papers"},
  };
}

absl::Status CheckBounds(const Settings& s) {
  const bool on_mesh = s.domain == Domain::kSurface;
  const auto can = [&](const Method& method) {
    return method.boundable && (method.smoothness == 0 || !on_mesh);
  };
  if (!s.bounded() || can(*s.method)) return absl::OkStatus();
  return Invalid("`bounds` can't be promised with the method ", std::string(s.method->name),
                 on_mesh ? " on a mesh" : "", "; use one of ", MethodsThat(can));
}

template <class T>
void Fallback(std::optional<T>& option, const std::optional<T>& earlier) {
  if (!option) option = earlier;
}

}  // namespace

absl::Status CheckNames(const FitOptions& options) {
  if (!options.method.empty() &&
      std::ranges::count(AllMethods(), options.method, &Method::name) == 0) {
    return Invalid("`method` is ", Quoted(options.method), "; it must be one of ",
                   MethodsThat([](const Method&) { return true; }));
  }
  if (options.estimator.empty()) return absl::OkStatus();
  return IndexOf(EstimatorNames(), options.estimator, "estimator").status();
}

absl::StatusOr<Settings> SettingsOf(const FitOptions& options, Domain domain) {
  DRAPE_ASSIGN_OR_RETURN(method, ChooseMethod(options, domain));
  Settings s{.domain = domain,
             .method = method,
             .blend_exponent = options.blend_exponent.value_or(method->least_blend_exponent),
             .as_published = options.as_published,
             .rescale = options.rescale,
             .min_value = options.min_value.value_or(-kInfinity),
             .max_value = options.max_value.value_or(kInfinity),
             .vertex_count = options.vertex_count,
             .radius = options.radius,
             .max_distance = options.max_distance,
             .smooth = options.smooth};
  if (const auto& c = options.center) s.center = {(*c)[0], (*c)[1], (*c)[2]};

  if (options.as_published && domain != Domain::kSurface) s.estimator = &kPublishedEstimator;
  if (!options.estimator.empty()) {
    DRAPE_RETURN_IF_ERROR(IndexOf(EstimatorNames(), options.estimator, "estimator").status());
    s.estimator = FindEstimator(options.estimator);
  }
  // Zhan's own rule is his (5'), and Davydov and Schumaker's elements need nothing at mid-edge.
  if (options.as_published && (method->name == "zhan" || domain == Domain::kSurface)) {
    s.interior = Interior::kLinear;
  }
  if (!options.interior.empty()) {
    DRAPE_ASSIGN_OR_RETURN(index, IndexOf(kInteriorNames, options.interior, "interior"));
    s.interior = static_cast<Interior>(index);
  }
  return s;
}

absl::StatusOr<Settings> Resolve(const FitOptions& options, Domain domain, bool has_derivatives) {
  DRAPE_RETURN_IF_ERROR(CheckNumbers(options));
  DRAPE_RETURN_IF_ERROR(CheckCrs(options.crs));
  if (!options.duplicates.empty())
    DRAPE_RETURN_IF_ERROR(IndexOf(kDuplicateRules, options.duplicates, "duplicates").status());
  DRAPE_ASSIGN_OR_RETURN(s, SettingsOf(options, domain));
  const Method* method = s.method;
  for (const Pairing& pairing : Pairings(options, s, has_derivatives)) {
    if (pairing.given && !pairing.has_meaning) {
      return Invalid(pairing.option, " has no meaning ", pairing.reason);
    }
  }
  if (s.blend_exponent < method->least_blend_exponent) {
    return Invalid("`blend_exponent` is ", s.blend_exponent, "; for ", std::string(method->name),
                   " to be C", method->smoothness, " it must be at least ",
                   method->least_blend_exponent);
  }
  DRAPE_RETURN_IF_ERROR(CheckBounds(s));
  return s;
}

FitOptions OptionsUsed(const FitReport& report) {
  FitOptions options = report.options;
  options.method = report.method;
  return options;
}

FitOptions Inherit(FitOptions options, const FitReport& report) {
  const FitOptions& earlier = report.options;
  // What tunes the earlier method may mean nothing to another.
  if (options.method.empty() || options.method == report.method) {
    if (options.method.empty()) options.method = earlier.method;
    if (options.estimator.empty() && !options.smooth) options.estimator = earlier.estimator;
    if (options.interior.empty()) options.interior = earlier.interior;
    Fallback(options.blend_exponent, earlier.blend_exponent);
    options.as_published |= earlier.as_published;
  }
  Fallback(options.domain, earlier.domain);
  options.rescale |= earlier.rescale;
  if (!options.min_value && !options.max_value) {
    options.min_value = earlier.min_value;
    options.max_value = earlier.max_value;
  }
  // The two ways to smooth take each other's place.
  if (!options.smooth) Fallback(options.vertex_count, earlier.vertex_count);
  options.smooth |= earlier.smooth && !options.vertex_count;
  // A new radius may well be in another unit.
  if (!options.radius && options.radius_unit == DistanceUnit::kUnspecified) {
    options.radius_unit = earlier.radius_unit;
  }
  Fallback(options.radius, earlier.radius);
  Fallback(options.center, earlier.center);
  if (options.crs.empty()) options.crs = earlier.crs;
  if (options.missing_values.empty()) options.missing_values = earlier.missing_values;
  options.skip_invalid |= earlier.skip_invalid;
  if (options.duplicates.empty()) options.duplicates = earlier.duplicates;
  Fallback(options.max_distance, earlier.max_distance);
  return options;
}

Settings LinearLike(Settings settings) {
  settings.method = FindMethod("linear", settings.domain);
  settings.estimator = nullptr;
  settings.interior = Interior::kI;
  settings.blend_exponent = 0;
  settings.as_published = settings.smooth = settings.has_covariates = false;
  return settings;
}

}  // namespace drape::core

std::string_view drape::DomainName(Domain domain) {
  constexpr std::array<std::string_view, 4> kNames{"plane", "sphere", "sphere-like", "surface"};
  return kNames[static_cast<int>(domain)];
}
