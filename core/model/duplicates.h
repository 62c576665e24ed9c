// What a field's rows at one place count as: the option `duplicates`.

#pragma once

#include <array>
#include <span>
#include <string_view>

#include "absl/status/status.h"
#include "core/domain/geometry.h"

namespace drape::core {

// A fit's report has the first, which is the default, as an empty name.
inline constexpr std::array<std::string_view, 7> kDuplicateRules{"mean", "median", "mode", "first",
                                                                 "last", "min",    "max"};

// Leaves the rule's value in each row that it comes from, and NaN in the site's other rows, so that
// any mean of what is left gives that value, with those rows' derivatives and least sigma. `rule`
// is one of kDuplicateRules, but not the first.
void ChooseAmongDuplicates(std::string_view rule, const Geometry& geometry, Field& field);

// Fields choose different rows, but share their covariates. So a choice needs those to be the same
// in all of a site's rows.
absl::Status CheckCovariatesAgree(std::span<const Field> covariates, const Geometry& geometry);

}  // namespace drape::core
