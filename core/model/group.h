// Fields that have values in the same rows, and so share a Geometry.

#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "core/domain/geometry.h"
#include "core/model/covariates.h"
#include "core/model/trend.h"

namespace drape::core {

struct Group {
  // Sets the trends and the fitted fields from the rest, and notes in each field's report what was
  // learnt, but for the covariates' names.
  absl::Status Fit(const Settings& settings, std::span<FieldReport* const> reports,
                   const Monitor& monitor);

  // As Model::Evaluate, once all is checked. `outputs` number this group's fields. `flags` is
  // empty, or has an entry for each point, to which bits are added.
  void Evaluate(const Settings& settings, const PointsView& points,
                std::span<const CovariateColumns> at_points, const QueryOptions& options,
                std::span<const FieldOutput> outputs, std::span<std::uint8_t> flags,
                const Monitor& monitor) const;

  // One entry for each field. `sources` are matched covariates, all from models.
  std::vector<FieldIntegral> Integrate(const Settings& settings, const FitReport& report,
                                       std::span<const Covariate* const> sources,
                                       const Monitor& monitor) const;

  // The memory of all but the Geometry.
  std::int64_t own_bytes() const;

  std::vector<std::int64_t> fields;  // Their places in the report.
  std::vector<std::shared_ptr<const SiteField>> samples, covariates;
  std::shared_ptr<const Geometry> geometry;
  std::vector<Trend> trends;  // One for each field, if there are covariates.
  // The fields less their trends. The covariates follow as further fields, which tell what
  // covariates a point's neighbours would lead one to expect.
  std::unique_ptr<const FittedFields> fitted;
};

// The fields at some of another group's sites, with a flag for each as Model::Evaluate gives.
struct Predictions {
  // For each field. With `smooth`, `sd` is the standard error of each site's own value.
  std::vector<std::vector<double>> values, sd;
  std::vector<std::uint8_t> flags;
};
// A site outside the group's hull is extrapolated.
Predictions Predict(const Group& group, const Settings& settings, const Group& at,
                    std::span<const std::size_t> sites, const Monitor& monitor);

}  // namespace drape::core
