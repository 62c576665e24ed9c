// A query's covariates, from wherever it takes them.

#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "drape/model.h"

namespace drape::core {

// The names of a model's covariates, in their order.
std::vector<std::string> CovariateNames(const FitReport& report);

// One covariate at a batch of points. Values that are not finite are missing.
struct CovariateColumns {
  std::vector<double> values;
  std::array<std::vector<double>, 3> gradient;  // If the query is for gradients.
  std::vector<double> se;  // If the query is for errors, and it comes from a model that has them.
};

// Puts the given covariates in the model's order. Fails unless each is there once, from a column or
// from a model that suits this one.
absl::StatusOr<std::vector<const Covariate*>> MatchCovariates(std::span<const Covariate> given,
                                                              const FitReport& report);

// Copies or evaluates matched covariates. The points must suit the model of the report.
absl::StatusOr<std::vector<CovariateColumns>> CovariatesAt(
    std::span<const Covariate* const> matched, const FitReport& report, const PointsView& points,
    const QueryOptions& options, const Monitor& monitor);

}  // namespace drape::core
