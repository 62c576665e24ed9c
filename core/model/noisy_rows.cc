#include "core/model/noisy_rows.h"

#include <bit>
#include <set>

#include "core/base/quantile.h"
#include "core/base/scramble.h"
#include "core/base/status.h"
#include "core/model/rows.h"

namespace drape::core {
namespace {

// Of the positive ones, in rows with a value; or 0.
double MedianSigma(const Field& field) {
  std::vector<double> sigmas;
  for (std::size_t row = 0; row < field.sigma.size(); ++row) {
    if (field.sigma[row] > 0 && !std::isnan(field.values[row])) sigmas.push_back(field.sigma[row]);
  }
  return sigmas.empty() ? 0 : Quantile(std::move(sigmas), 0.5);
}

absl::Status CheckCovariateShape(const Field& covariate, std::span<const Field> fields,
                                 std::size_t row_count) {
  const std::string name = absl::StrCat("covariate ", Quoted(covariate.name));
  if (covariate.name.empty())
    return Invalid("a covariate has no name; queries need one to give it");
  if (std::ranges::count(fields, covariate.name, &Field::name) > 0) {
    return Invalid(name, " is also a field, which it would explain entirely; make it only one");
  }
  if (covariate.values.size() != row_count) {
    return Invalid(name, " has ", covariate.values.size(), " values, but there are ", row_count,
                   " rows");
  }
  if (covariate.angle) {
    return Invalid(name, " is an `angle`, which jumps from 360 to 0; give its sine and cosine");
  }
  if (HasDerivatives(covariate) || !covariate.sigma.empty()) {
    return Invalid(name, " has more than values, but a fit takes only those; leave the rest out");
  }
  return absl::OkStatus();
}

struct Reading {
  std::int32_t site;
  std::size_t row;
  double value, stated;

  // Sorting by this shuffles a site's rows the same way whatever their order was.
  auto Key() const {
    return std::tuple(site, Scramble(std::bit_cast<std::uint64_t>(value)), stated);
  }
};

// Merges one site's readings, which are sorted.
void MergeSite(std::span<const Reading> readings, std::span<const Field> covariates,
               SiteField& merged) {
  const Reading& first = readings.front();
  const auto is_copy = [&](const Reading& r) { return r.Key() == first.Key(); };
  if (std::ranges::all_of(readings, is_copy)) readings = readings.first(1);
  const bool alike = std::ranges::all_of(covariates, [&](const Field& covariate) {
    return std::ranges::all_of(readings, [&](const Reading& r) {
      return covariate.values[r.row] == covariate.values[first.row];
    });
  });
  // Beside its own error a row has some that is yet to be learnt, so a sigma of 0 can't take all.
  // Where the covariates differ the mean is plain, as theirs is.
  const auto weight_of = [&](const Reading& r) { return alike ? 1 / (r.stated + 1e-2) : 1; };
  double total = 0, mean = first.value, share = 0, stated = 0;
  for (const Reading& r : readings) {
    const double weight = weight_of(r), part = weight / (total += weight);
    mean += r.value * part - mean * part;
    share += weight * weight;
    stated += weight * weight * r.stated;
  }
  merged.values[first.site] = mean;
  merged.noise[first.site] = {static_cast<float>(share / (total * total)),
                              static_cast<float>(stated / (total * total))};

  if (!alike) return;  // Then more than noise parts the values.
  // Helmert's contrasts, of each row with the mean of those before it, are independent.
  double before = first.value, stated_before = first.stated;
  for (std::size_t i = 1; i < readings.size(); ++i) {
    const auto n = static_cast<double>(i);
    const double contrast =
        (readings[i].value - before) * std::sqrt(n / (n + 1)) / merged.noise_unit();
    const double its_stated = (n * readings[i].stated + stated_before / n) / (n + 1);
    if (std::isfinite(contrast)) {
      merged.repeats.push_back({first.site, static_cast<float>(its_stated), contrast});
    }
    before += readings[i].value / (n + 1) - before / (n + 1);
    stated_before += readings[i].stated;
  }
}

}  // namespace

absl::Status CheckSigma(Field& field, const FitOptions& options,
                        std::vector<std::string>& warnings) {
  const std::string name = absl::StrCat("field ", Quoted(field.name));
  std::vector<std::int64_t> invalid, missing;
  for (std::int64_t row = 0; row < std::ssize(field.sigma); ++row) {
    double& sigma = field.sigma[row];
    if (std::isnan(field.values[row])) continue;
    // A code of 0 is meant for the values.
    if (sigma != 0 && IsMissing(sigma, options)) {
      sigma = kNaN;
      missing.push_back(row);
    } else if (IsImpossibleSigma(sigma, options)) {
      if (!options.skip_invalid) {
        return Invalid(name, " has a `sigma` of ", Exact(sigma), " in row ", row + 1,
                       "; a standard error must be finite and not negative. Correct it, or set "
                       "`skip_invalid` to drop such rows");
      }
      field.values[row] = kNaN;
      invalid.push_back(row);
    }
  }
  if (!invalid.empty()) {
    warnings.push_back(
        absl::StrCat(name, ": skipped ", NameRows(invalid), " for an impossible `sigma`"));
  }
  if (missing.empty()) return absl::OkStatus();
  const double median = MedianSigma(field);
  for (const std::int64_t row : missing) field.sigma[row] = median;
  warnings.push_back(absl::StrCat(name, ": `sigma` is missing in ", NameRows(missing),
                                  median > 0
                                      ? absl::StrCat(", so the median, ", median, ", stands for it")
                                      : ", and positive in none, so all noise is learnt"));
  return absl::OkStatus();
}

absl::Status CheckCovariates(std::vector<Field>& covariates, std::vector<Field>& fields,
                             std::size_t row_count, const FitOptions& options,
                             std::vector<std::string>& warnings) {
  constexpr std::size_t kMostCovariates = 32;  // Each is kriged, and stored, like a field.
  if (covariates.size() > kMostCovariates) {
    return Invalid("there are ", covariates.size(), " `covariates`, but a model takes at most ",
                   kMostCovariates, "; keep those that matter most");
  }
  std::set<std::string_view> names;
  for (Field& covariate : covariates) {
    DRAPE_RETURN_IF_ERROR(CheckCovariateShape(covariate, fields, row_count));
    const std::string name = absl::StrCat("covariate ", Quoted(covariate.name));
    if (!names.insert(covariate.name).second) return Invalid(name, " is given twice; give it once");
    std::vector<std::int64_t> lost;
    for (std::int64_t row = 0; row < std::ssize(covariate.values); ++row) {
      double& value = covariate.values[row];
      if (std::isinf(value) && !options.skip_invalid && !IsMissing(value, options)) {
        return Invalid(name, " is ", Exact(value), " in row ", row + 1,
                       "; it must be finite, or NaN where missing. Correct it, or set "
                       "`skip_invalid` to drop such rows");
      }
      if (!std::isinf(value) && !IsMissing(value, options)) continue;
      value = kNaN;
      bool had_value = false;
      for (Field& field : fields) had_value |= !std::isnan(std::exchange(field.values[row], kNaN));
      if (had_value) lost.push_back(row);
    }
    if (lost.size() == row_count) return Invalid(name, " is missing in every row; leave it out");
    if (!lost.empty()) {
      warnings.push_back(absl::StrCat("skipped ", NameRows(lost), ", where ", name, " is missing"));
    }
  }
  return absl::OkStatus();
}

void AddNoise(const Field& field, std::span<const Field> covariates, const Geometry& geometry,
              SiteField& merged) {
  const auto site_of_row = geometry.site_of_row();
  merged.typical_sigma = MedianSigma(field);
  const auto used = std::ranges::count_if(site_of_row, [](std::int32_t site) { return site >= 0; });
  if (merged.typical_sigma == 0 && used == std::ssize(merged.values)) return;

  std::vector<Reading> readings;
  readings.reserve(used);
  for (std::size_t row = 0; row < site_of_row.size(); ++row) {
    if (site_of_row[row] < 0 || std::isnan(field.values[row])) continue;
    const double ratio = merged.typical_sigma > 0 ? field.sigma[row] / merged.typical_sigma : 0;
    readings.push_back({site_of_row[row], row, field.values[row], std::min(ratio * ratio, 1e30)});
  }
  std::ranges::sort(readings, {}, &Reading::Key);
  merged.noise.resize(merged.values.size());
  for (auto first = readings.begin(); first != readings.end();) {
    const auto last = std::find_if(first, readings.end(),
                                   [&](const Reading& r) { return r.site != first->site; });
    MergeSite({first, last}, covariates, merged);
    first = last;
  }
}

std::shared_ptr<const SiteField> MergeCovariate(std::span<const double> values,
                                                const Geometry& geometry) {
  const auto site_of_row = geometry.site_of_row();
  std::vector<std::pair<std::int32_t, double>> sorted;
  for (std::size_t row = 0; row < values.size(); ++row) {
    if (site_of_row[row] >= 0) sorted.emplace_back(site_of_row[row], values[row]);
  }
  // A damaged model's NaN must not reach the sort.
  std::ranges::sort(sorted, {}, [](const auto& pair) {
    return std::pair(pair.first, std::bit_cast<std::uint64_t>(pair.second));
  });
  auto merged = std::make_shared<SiteField>();
  double count = 0;
  for (const auto& [site, value] : sorted) {
    if (site == std::ssize(merged->values)) {
      merged->values.push_back(value);
      count = 0;
    }
    ++count;
    merged->values.back() += value / count - merged->values.back() / count;
  }
  return merged;
}

void CarryNoise(const SiteField& all, const Geometry& geometry, SiteField& merged) {
  const auto site_of_row = geometry.site_of_row();
  merged.typical_sigma = all.typical_sigma;
  if (!all.noise.empty()) merged.noise.resize(merged.values.size());
  for (std::size_t row = 0; row < all.noise.size(); ++row) {
    if (site_of_row[row] >= 0) merged.noise[site_of_row[row]] = all.noise[row];
  }
  for (Repeat repeat : all.repeats) {
    repeat.site = site_of_row[repeat.site];
    if (repeat.site >= 0) merged.repeats.push_back(repeat);
  }
}

}  // namespace drape::core
