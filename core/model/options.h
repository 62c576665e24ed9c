// From the options that a user gives to a fit's settings.

#pragma once

#include "absl/status/statusor.h"
#include "core/domain/settings.h"
#include "drape/options.h"
#include "drape/report.h"

namespace drape::core {

// Refuses a method or an estimator that there is not on any domain.
absl::Status CheckNames(const FitOptions& options);

// What the options mean, with their defaults filled in. It fails only on a name that it does not
// know on the domain. Stored models are read with it, so released options must keep their meaning.
absl::StatusOr<Settings> SettingsOf(const FitOptions& options, Domain domain);

// SettingsOf, under the rules for a request, which may change from release to release.
// Refuses, with the reason, any option that is out of range or that the method or the domain would
// have to ignore. `has_derivatives` says whether some field brings known derivatives.
absl::StatusOr<Settings> Resolve(const FitOptions& options, Domain domain, bool has_derivatives);

// A report's options, with the method that was used, whatever this release's default is.
FitOptions OptionsUsed(const FitReport& report);

// `options`, with what it leaves unset taken from an earlier fit.
FitOptions Inherit(FitOptions options, const FitReport& report);

// The same settings for linear interpolation, as a yardstick.
Settings LinearLike(Settings settings);

}  // namespace drape::core
