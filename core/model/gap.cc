#include "core/model/gap.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>
#include <utility>

#include "absl/strings/str_format.h"
#include "core/base/status.h"
#include "core/model/model_state.h"

namespace drape {
namespace core {
namespace {

using enum DistanceUnit;

constexpr double kRadiansPerDegree = std::numbers::pi / 180;
constexpr double kEarthRadiusMeters = 6'371'000;
// These take in the Earth's polar and equatorial radii, and every rounding of them in common use.
constexpr Interval kEarthRadiiMeters = {6'350'000, 6'400'000};

double MetersIn(DistanceUnit length) { return length == kKilometers ? 1000 : 1; }

const char* SymbolOf(DistanceUnit unit) {
  return unit == kDegrees ? "deg" : unit == kKilometers ? "km" : "m";
}

bool GapsAreArcs(Domain domain) {
  return domain == Domain::kSphere || domain == Domain::kSphereLike;
}

// Unspecified if it is the coordinates' unit, or that of a radius whose unit is not known.
DistanceUnit BareUnit(const FitReport& report) {
  const FitOptions& options = report.options;
  if (!GapsAreArcs(report.domain)) return kUnspecified;
  if (!options.radius) return kDegrees;
  if (options.radius_unit != kUnspecified) return options.radius_unit;
  for (const DistanceUnit unit : {kKilometers, kMeters}) {
    const double meters = *options.radius * MetersIn(unit);
    if (meters >= kEarthRadiiMeters.min && meters <= kEarthRadiiMeters.max) return unit;
  }
  return kUnspecified;
}

// How many of the model's bare units make one `unit`.
absl::StatusOr<double> BareUnitsIn(DistanceUnit unit, const FitReport& report) {
  if (unit == kUnspecified) return 1.0;
  const std::optional<double> radius = report.options.radius;
  if (!GapsAreArcs(report.domain)) {
    return Invalid("`max_gap` is in ", SymbolOf(unit), ", but a unit has no meaning on the domain ",
                   std::string(DomainName(report.domain)),
                   "; give a bare number, in the coordinates' unit");
  }
  if (unit == kDegrees) return radius ? *radius * kRadiansPerDegree : 1.0;
  if (report.domain == Domain::kSphereLike) {
    return Invalid(
        "`max_gap` is in ", SymbolOf(unit),
        ", but on a sphere-like body a gap is an angle about the centre; give it in deg");
  }
  if (!radius) return MetersIn(unit) / (kEarthRadiusMeters * kRadiansPerDegree);
  const DistanceUnit bare = BareUnit(report);
  if (bare != kUnspecified) return MetersIn(unit) / MetersIn(bare);
  return Invalid("`max_gap` is in ", SymbolOf(unit), ", but the model's radius, ", Exact(*radius),
                 ", has no unit and is not the Earth's; give the gap in deg or as a bare number in "
                 "the radius's unit, or fit again with `radius` in km or m, such as 3389.5km");
}

// The median distance from a site to its nearest neighbour, in bare units. It is taken over a few
// sites, which spares the memory of a search tree.
double UsualSpacing(const Geometry& geometry, const Settings& settings) {
  constexpr std::size_t kMostProbes = 63;
  const auto place = [&](std::size_t site) {
    const Vec3 at = geometry.Place(site);
    return settings.center ? Direction(at - *settings.center) : at;
  };
  struct Probe {
    std::size_t site;
    Vec3 place;
    double squared_distance = kInfinity;
  };
  const std::size_t count = geometry.site_count(), probe_count = std::min(count, kMostProbes);
  std::vector<Probe> probes;
  for (std::size_t i = 0; i < probe_count; ++i) {
    const std::size_t site = (2 * i + 1) * count / (2 * probe_count);
    probes.push_back({site, place(site)});
  }
  for (std::size_t site = 0; site < count; ++site) {
    const Vec3 at = place(site);
    for (Probe& probe : probes) {
      if (probe.site == site) continue;
      probe.squared_distance = std::min(probe.squared_distance, SquaredNorm(at - probe.place));
    }
  }
  std::ranges::sort(probes, {}, &Probe::squared_distance);
  const double chord = std::sqrt(probes[probe_count / 2].squared_distance);
  if (!GapsAreArcs(settings.domain)) return chord;
  return 2 * std::asin(std::min(chord / 2, 1.0)) * settings.radius.value_or(1 / kRadiansPerDegree);
}

// `spacing` is in the gap's own unit.
std::string WordWarning(const QueryOptions& options, const FitReport& report, std::size_t field,
                        double spacing) {
  const bool bare = options.max_gap_unit == kUnspecified;
  const DistanceUnit unit = bare ? BareUnit(report) : options.max_gap_unit;
  const std::string gap = Exact(*options.max_gap);
  const std::string symbol = unit == kUnspecified ? "" : absl::StrCat(" ", SymbolOf(unit));
  std::string whose_unit, remedy = "raise it";
  if (bare && report.options.radius) {
    whose_unit = ", in the unit of the model's radius";
    if (*options.max_gap <= 180) absl::StrAppend(&remedy, ", or for degrees give ", gap, "deg");
  } else if (unit == kUnspecified) {
    whose_unit = ", in the coordinates' unit";
  }
  const double second_digit = std::pow(10, std::floor(std::log10(spacing)) - 1);
  const std::string rounded =
      absl::StrFormat("%.10g", std::round(spacing / second_digit) * second_digit);
  return absl::StrCat("`max_gap` is ", gap, symbol, whose_unit, ", but the samples of field ",
                      Quoted(report.fields[field].name), " are usually about ", rounded, symbol,
                      " apart, so it blanks nearly everything; ", remedy);
}

absl::StatusOr<std::int64_t> CountValues(const Model& model, const PointsView& points,
                                         const QueryOptions& options, std::size_t field,
                                         const Monitor& monitor) {
  std::vector<double> values(points.size());
  const FieldOutput output{.field = field, .values = values.data()};
  // Gaps don't depend on the covariates, so any finite ones do.
  const std::vector<double> zeros(points.size());
  std::vector<Covariate> covariates;
  for (std::string& name : CovariateNames(model.report()))
    covariates.push_back({std::move(name), zeros});
  DRAPE_RETURN_IF_ERROR(model.Evaluate(points, options, {&output, 1}, {}, covariates, monitor));
  return std::ranges::count_if(values, [](double value) { return !std::isnan(value); });
}

}  // namespace

absl::StatusOr<QueryOptions> WithBareGap(QueryOptions options, const FitReport& report) {
  const DistanceUnit unit = std::exchange(options.max_gap_unit, kUnspecified);
  if (!options.max_gap) {
    if (unit == kUnspecified) return options;
    return Invalid("`max_gap_unit` has no meaning without `max_gap`");
  }
  const double gap = *options.max_gap;
  if (!(gap > 0)) return Invalid("`max_gap` is ", Exact(gap), "; it must be positive");
  DRAPE_ASSIGN_OR_RETURN(factor, BareUnitsIn(unit, report));
  if (gap > 180 && (unit == kUnspecified ? BareUnit(report) : unit) == kDegrees) {
    return Invalid("`max_gap` is ", Exact(gap), " degrees of arc, but can be at most 180",
                   report.domain == Domain::kSphere
                       ? absl::StrCat("; a length needs its unit, as in ", Exact(gap), "km")
                       : "");
  }
  options.max_gap = gap * factor;
  return options;
}

}  // namespace core

absl::StatusOr<std::optional<std::string>> Model::GapWarning(const PointsView& points,
                                                             const QueryOptions& options,
                                                             std::span<const std::size_t> fields,
                                                             const Monitor& monitor) const {
  QueryOptions with_gap = options;
  with_gap.derivative_order = 0;
  with_gap.errors = false;
  QueryOptions without_gap = with_gap;
  without_gap.max_gap.reset();
  without_gap.max_gap_unit = DistanceUnit::kUnspecified;
  return core::Guarded([&]() -> absl::StatusOr<std::optional<std::string>> {
    std::set<std::size_t> seen_groups;  // The fields of a group have the same sites.
    for (const std::size_t field : fields) {
      DRAPE_RETURN_IF_ERROR(core::CountValues(*this, {}, with_gap, field, monitor).status());
      const std::size_t group = parts_->slots[field].group;
      if (!options.max_gap || !seen_groups.insert(group).second) continue;
      DRAPE_ASSIGN_OR_RETURN(kept, core::CountValues(*this, points, with_gap, field, monitor));
      DRAPE_ASSIGN_OR_RETURN(covered,
                             core::CountValues(*this, points, without_gap, field, monitor));
      if (10 * kept >= covered) continue;
      DRAPE_ASSIGN_OR_RETURN(factor, core::BareUnitsIn(options.max_gap_unit, report()));
      const double spacing =
          core::UsualSpacing(*parts_->groups[group].geometry, parts_->settings) / factor;
      if (std::isfinite(spacing) && *options.max_gap < spacing) {
        return core::WordWarning(options, report(), field, spacing);
      }
    }
    return std::nullopt;
  });
}

}  // namespace drape
