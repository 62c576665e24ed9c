// Fields that have values in the same rows, and so share a Geometry.

#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "core/domain/geometry.h"
#include "core/model/covariates.h"
#include "core/model/trend.h"

namespace drape::core {

// Where a field lies among those that are fitted: one of them, or an angle's two or three parts.
struct FieldParts {
  std::size_t first = 0, count = 1;

  bool angle() const { return count > 1; }
};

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

  // A field's value at a site, from `value_of` each of its parts there.
  double Join(std::size_t field, std::size_t site,
              absl::FunctionRef<double(std::size_t part)> value_of) const;
  // A field's sample at a site. NaN if it is an angle whose rows cancel.
  double Sample(std::size_t field, std::size_t site) const;
  // A value less that sample; for an angle, the short way round.
  double Miss(double value, std::size_t field, std::size_t site) const;

  // The memory of all but the Geometry.
  std::int64_t own_bytes() const;

  std::vector<std::int64_t> fields;  // Their places in the report.
  std::vector<FieldParts> parts;     // For each field. With covariates, none is an angle.
  std::vector<std::shared_ptr<const SiteField>> samples, covariates;  // The first, for each part.
  std::shared_ptr<const Geometry> geometry;
  std::vector<Trend> trends;  // One for each field, if there are covariates.
  // The parts less their trends. The covariates follow as further fields, which tell what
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
