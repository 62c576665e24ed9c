// What a caller may ask of a fit and of a query. proto/drape/v1 describes each setting in full.

#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace drape {

enum class Domain : std::uint8_t { kPlane, kSphere, kSphereLike, kSurface };

// "plane", "sphere", "sphere-like" or "surface".
std::string_view DomainName(Domain domain);

// The unit of a distance on the sphere.
enum class DistanceUnit : std::uint8_t { kUnspecified, kDegrees, kKilometers, kMeters };

// An empty or absent setting takes its default. One that has no meaning for the method or the
// domain is refused.
struct FitOptions {
  std::optional<Domain> domain;
  std::string method;
  std::string estimator;
  std::string interior;
  std::optional<int> blend_exponent;
  bool as_published = false;
  bool rescale = false;
  std::optional<double> min_value, max_value;
  std::optional<int> vertex_count;
  std::optional<double> radius;
  std::optional<std::array<double, 3>> center;
  std::vector<double> missing_values;
  bool skip_invalid = false;
  std::optional<double> max_distance;
  DistanceUnit radius_unit = DistanceUnit::kUnspecified;
  bool smooth = false;
  std::string duplicates;
  std::string crs;
};

// Lets a caller watch and stop long work. Either function may be empty.
struct Monitor {
  // Polled from any thread, several times a second. Once it is true the work ends as kCancelled.
  std::function<bool()> cancelled;
  // Told "cleaning", "triangulating", "estimating" or "building". The text is a literal.
  std::function<void(std::string_view stage)> on_stage;
};

enum class Extrapolation : std::uint8_t { kNone, kNearest, kLinear, kSmooth };

struct QueryOptions {
  // 0 for values, 1 for gradients too, 2 for second derivatives as well.
  int derivative_order = 0;
  Extrapolation extrapolation = Extrapolation::kNone;
  std::optional<double> max_gap;
  std::optional<double> max_distance;
  DistanceUnit max_gap_unit = DistanceUnit::kUnspecified;
  bool errors = false;
};

}  // namespace drape
