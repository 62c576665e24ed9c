// The rows of a fit with `smooth`: their stated errors, their covariates and their repeats.

#pragma once

#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "core/domain/geometry.h"

namespace drape::core {

// Leaves each sigma of a row with a value finite and not negative, or else NaN in that value.
absl::Status CheckSigma(Field& field, const FitOptions& options,
                        std::vector<std::string>& warnings);

// Checks the covariates' names, lengths and numbers, and leaves NaN where one is missing. Such a
// row then gets NaN in every field.
absl::Status CheckCovariates(std::vector<Field>& covariates, std::vector<Field>& fields,
                             std::size_t row_count, const FitOptions& options,
                             std::vector<std::string>& warnings);

// Adds to a field from MergeRows what its rows say of its noise, and weighs a site's rows by their
// sigmas. Rows that are exact copies of each other count once: they are seldom two measurements.
// Nothing depends on the order of the rows.
void AddNoise(const Field& field, std::span<const Field> covariates, const Geometry& geometry,
              SiteField& merged);

// The plain mean of each site's rows, whose bits don't depend on their order.
std::shared_ptr<const SiteField> MergeCovariate(std::span<const double> values,
                                                const Geometry& geometry);

// Adds the noise of `all` to a field from MergeRows whose rows were the sites of `all`.
void CarryNoise(const SiteField& all, const Geometry& geometry, SiteField& merged);

}  // namespace drape::core
