#include "core/model/angle_rows.h"

#include "core/base/status.h"
#include "core/model/angle_parts.h"
#include "core/model/merge.h"

namespace drape::core {
namespace {

double PartOf(const Vec3& vector, std::size_t part) {
  return std::array{vector.x, vector.y, vector.z}[part];
}

// Under a wrapped normal error, a unit vector varies across its direction and, less, along it.
double SigmaOfPart(double degrees, double across, double along) {
  const double variance = (degrees * kDegree) * (degrees * kDegree);
  const double loss = std::expm1(-variance);
  return std::sqrt((-std::expm1(-2 * variance) * across * across + loss * loss * along * along) /
                   2);
}

// The gradient of one part of a unit vector that keeps its bearing, and so turns with the compass.
Vec3 GradientOfTurning(const Vec2& heading, const Vec3& up, const Tangents& compass,
                       std::size_t part) {
  if (compass.v.z == 0) return {kNaN, 0, 0};  // At a pole a bearing has no gradient.
  const double spin = up.z / compass.v.z;
  const Vec3 eastward = compass.Embed({-spin * heading.y, spin * heading.x}) - up * heading.x;
  return compass.Embed({PartOf(eastward, part), -PartOf(up, part) * heading.y});
}

}  // namespace

absl::Status CheckAngleSuits(const Field& field, const FitOptions& options, bool has_covariates) {
  const std::string start = absl::StrCat("field ", Quoted(field.name), " is an `angle`, so ");
  constexpr const char* kRemedy = "; fit it in a model of its own";
  if (options.min_value || options.max_value) {
    return Invalid(start, "`bounds` have no meaning: a circle has no ends", kRemedy);
  }
  if (options.duplicates == "min" || options.duplicates == "max") {
    return Invalid(start, "`duplicates=", options.duplicates,
                   "` has no meaning: a circle has no ends; use another rule");
  }
  if (has_covariates) {
    return Invalid(start, "`covariates` can't explain it: they add a slope, and it has none that ",
                   "holds all round the circle", kRemedy);
  }
  return absl::OkStatus();
}

std::size_t AnglePartCount(const Geometry& geometry, Domain domain) {
  if (domain != Domain::kSphere) return 2;
  // Two parts keep a constant bearing exactly, so they serve until north turns too fast or too far.
  constexpr double kHighestLatitude = 80, kGreatestTurn = 90;
  FitReport report;
  geometry.Describe(report);
  const Interval lon = *report.extent.lon, lat = *report.extent.lat;
  const double highest = std::max(-lat.min, lat.max);
  const double turn = (lon.max - lon.min) * std::sin(highest * kDegree);
  return highest > kHighestLatitude || turn > kGreatestTurn ? 3 : 2;
}

void UnwrapAngles(const Points& points, const Geometry& geometry, Field& field) {
  std::vector<double>& values = field.values;
  for (std::size_t row = 0; row < values.size(); ++row) {
    const bool at_pole = !points.lat.empty() && std::abs(points.lat[row]) == 90;
    values[row] = Wrapped(values[row] - (at_pole ? points.lat[row] / 90 * points.lon[row] : 0));
  }
  std::vector<double> sorted;
  ForEachRepeat(geometry, [&](std::span<const std::int32_t> rows) {
    sorted.resize(rows.size());
    std::ranges::transform(rows, sorted.begin(), [&](std::int32_t row) { return values[row]; });
    std::ranges::sort(sorted);
    double start = sorted.front(), widest = sorted.front() + 360 - sorted.back();
    for (std::size_t i = 1; i < sorted.size(); ++i) {
      if (sorted[i] - sorted[i - 1] <= widest) continue;
      start = sorted[i];
      widest = sorted[i] - sorted[i - 1];
    }
    for (const std::int32_t row : rows) values[row] += values[row] < start ? 360 : 0;
  });
}

AnglePart::AnglePart(const Field& angles, std::span<const Vec3> angle_gradients,
                     std::span<const Vec3> places, std::size_t part, std::size_t part_count)
    : field{.values = angles.values, .sigma = angles.sigma}, gradients(angle_gradients.size()) {
  for (std::size_t row = 0; row < places.size(); ++row) {
    const double radians = std::remainder(angles.values[row], 360) * kDegree;
    const Vec2 heading{std::sin(radians), std::cos(radians)};
    const Tangents compass = part_count == 3 ? CompassAt(places[row]) : kFlatCompass;
    const double along = PartOf(compass.Embed(heading), part);
    const double across = PartOf(compass.Embed({heading.y, -heading.x}), part);
    field.values[row] = along;
    if (!field.sigma.empty()) field.sigma[row] = SigmaOfPart(angles.sigma[row], across, along);
    if (gradients.empty()) continue;
    gradients[row] = angle_gradients[row] * (across * kDegree);
    if (part_count == 3) gradients[row] += GradientOfTurning(heading, places[row], compass, part);
  }
}

void JoinPartReports(std::span<const FieldReport> parts, FieldReport& report) {
  const auto noise_of = [](const FieldReport& part) {
    return part.smoothing ? part.smoothing->noise : 0;
  };
  // The noisiest part is the one that lies across the usual direction, and so follows it best.
  const FieldReport& leader = *std::ranges::max_element(parts, {}, noise_of);
  report.estimator = leader.estimator;
  report.smoothing = leader.smoothing;
  double variance = 0;
  for (const FieldReport& part : parts) {
    variance += noise_of(part) * noise_of(part);
    report.fallback_edge_count = std::max(report.fallback_edge_count, part.fallback_edge_count);
  }
  // Unit vectors that vary by this much have a mean of this squared length.
  if (report.smoothing)
    report.smoothing->noise = AngleDeviation(variance, std::max(1 - variance, 0.0));
}

}  // namespace drape::core
