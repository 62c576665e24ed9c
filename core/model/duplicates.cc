#include "core/model/duplicates.h"

#include <numeric>

#include "core/base/status.h"
#include "core/model/merge.h"
#include "core/model/rows.h"

namespace drape::core {
namespace {

// The least of the commonest.
double ModeOf(std::span<const double> sorted) {
  double mode = sorted.front();
  std::ptrdiff_t most = 0;
  for (auto run = sorted.begin(); run != sorted.end();) {
    const auto end = std::upper_bound(run, sorted.end(), *run);
    if (end - run > most) {
      mode = *run;
      most = end - run;
    }
    run = end;
  }
  return mode;
}

// The value that a rule by value chooses; or for a median, the two that it lies between.
Interval ChosenValues(std::string_view rule, std::span<const double> sorted) {
  if (rule == "median") return {sorted[(sorted.size() - 1) / 2], sorted[sorted.size() / 2]};
  const double value = rule == "mode"  ? ModeOf(sorted)
                       : rule == "min" ? sorted.front()
                                       : sorted.back();
  return {value, value};
}

void KeepValues(const Interval& chosen, std::span<const std::int32_t> rows, Field& field) {
  const double middle = std::midpoint(chosen.min, chosen.max) + 0.0;  // -0 would depend on order.
  double least_sigma = kInfinity;
  for (const std::int32_t row : rows) {
    double& value = field.values[row];
    value = value == chosen.min || value == chosen.max ? middle : kNaN;
    if (!field.sigma.empty() && value == middle)
      least_sigma = std::min(least_sigma, field.sigma[row]);
  }
  if (field.sigma.empty()) return;
  for (const std::int32_t row : rows) field.sigma[row] = least_sigma;
}

}  // namespace

void ChooseAmongDuplicates(std::string_view rule, const Geometry& geometry, Field& field) {
  std::vector<double> sorted;
  ForEachRepeat(geometry, [&](std::span<const std::int32_t> rows) {
    if (rule == "first" || rule == "last") {
      for (const std::int32_t row : rows.subspan(rule == "first" ? 1 : 0, rows.size() - 1))
        field.values[row] = kNaN;
      return;
    }
    sorted.resize(rows.size());
    std::ranges::transform(rows, sorted.begin(),
                           [&](std::int32_t row) { return field.values[row]; });
    std::ranges::sort(sorted);
    KeepValues(ChosenValues(rule, sorted), rows, field);
  });
}

absl::Status CheckCovariatesAgree(std::span<const Field> covariates, const Geometry& geometry) {
  absl::Status status;
  ForEachRepeat(geometry, [&](std::span<const std::int32_t> rows) {
    for (const Field& covariate : covariates) {
      const auto other = std::ranges::find_if(rows, [&](std::int32_t row) {
        return covariate.values[row] != covariate.values[rows.front()];
      });
      if (other == rows.end() || !status.ok()) continue;
      status = Invalid("covariate ", Quoted(covariate.name), " differs at one place, in ",
                       NameRows(std::array<std::int64_t, 2>{rows.front(), *other}),
                       ", and only a mean can merge such rows; use `duplicates=mean`");
    }
  });
  return status;
}

}  // namespace drape::core
