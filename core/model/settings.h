// A fit's options, checked and with their defaults filled in.

#pragma once

#include <optional>

#include "absl/status/statusor.h"
#include "core/base/vec3.h"
#include "core/estimate/estimator.h"
#include "core/patch/scheme.h"
#include "drape/options.h"
#include "drape/report.h"

namespace drape::core {

struct Settings {
  Domain domain = Domain::kPlane;
  const Scheme* scheme = nullptr;
  Estimator estimator = Estimator::kAuto;
  Interior interior = Interior::kI;
  int blend_exponent = 0;
  bool as_published = false;
  bool rescale = false;
  double min_value = -kInfinity, max_value = kInfinity;
  std::optional<int> vertex_count;
  std::optional<double> radius;
  std::optional<Vec3> center;
  std::optional<double> max_distance;

  bool bounded() const { return min_value > -kInfinity || max_value < kInfinity; }
  // The linear interior rule keeps the plain blend, since with it the patch is Goodman and Said's.
  bool tames_needles() const {
    const bool able = blend_exponent > 0 || (domain == Domain::kSurface && scheme->needs_mid);
    return able && !as_published && interior != Interior::kLinear;
  }
};

// Refuses, with the reason, any option that is out of range or that the method or the domain would
// have to ignore. `has_derivatives` says whether some field brings known derivatives.
absl::StatusOr<Settings> Resolve(const FitOptions& options, Domain domain, bool has_derivatives);

// `options`, with what it leaves unset taken from an earlier fit.
FitOptions Inherit(FitOptions options, const FitReport& report);

// The same settings for linear interpolation, as a yardstick.
Settings LinearLike(Settings settings);

}  // namespace drape::core
