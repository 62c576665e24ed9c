// The part of a field that its covariates explain: the sum of slope * (covariate - center). Patches
// hold the rest.

#pragma once

#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "core/domain/geometry.h"

namespace drape::core {

// A column as (value - center) / spread, which lies between -1 and 1.
struct Standardised {
  explicit Standardised(std::span<const double> column);

  double center, spread;  // The spread is 0 if the column is constant.
  Array<double> values;
};

struct Trend {
  struct Term {
    double center, spread, slope;
  };
  static_assert(sizeof(Term) == 24, "It is stored raw.");

  // Requires independent covariates, on the plane, the sphere or a sphere-like body.
  static Trend Learn(const Geometry& geometry, const SiteField& field,
                     std::span<const std::shared_ptr<const SiteField>> covariates,
                     const Monitor& monitor);
  static absl::StatusOr<Trend> Restore(const Loader& loader, std::size_t covariate_count);
  void Save(const Saver& saver) const;

  double At(std::span<const double> covariates) const;
  double StandardError(std::size_t term) const;
  // The standard error that the slopes' errors add at a point. Kriging has already made up for them
  // as far as the point's covariates are those of its neighbours; `surprises` are the differences.
  double ErrorAt(std::span<const double> surprises) const;

  std::vector<Term> terms;
  // Of the errors of slope * spread / unit, row by row.
  std::vector<double> covariance;
  double unit = 1;    // The field's spread.
  double easing = 0;  // The width for Eased: a twentieth of the values' usual deviation.
};

// Fails, naming them, unless the covariates vary independently of each other over enough sites.
absl::Status CheckIndependent(std::span<const std::shared_ptr<const SiteField>> covariates,
                              std::span<const std::string> names);

// Patches can't keep a trend within bounds. So within `width` of a bound, the sum is eased onto it
// by the cubic that keeps the field C1.
struct Eased {
  Eased(double sum, double min, double max, double width);

  double value, rate = 1;
};

}  // namespace drape::core
