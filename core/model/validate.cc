// Model's cross-validation.

#include "core/base/scramble.h"
#include "core/base/status.h"
#include "core/model/merge.h"
#include "core/model/model_state.h"
#include "core/model/options.h"

namespace drape {
namespace core {
namespace {

constexpr std::size_t kFolds = 10;
// Up to this many sites, each is left out alone.
constexpr std::size_t kFewSites = 100;

class Validator {
 public:
  Validator(const Group& group, const Settings& settings, const Monitor& monitor)
      : group_(group),
        settings_(settings),
        monitor_(monitor),
        places_(group.geometry->site_count()),
        inside_(places_.size(), true) {
    for (std::size_t site = 0; site < places_.size(); ++site)
      places_[site] = group.geometry->Place(site);
  }

  absl::StatusOr<std::vector<FieldValidation>> Run(std::size_t worst_count) {
    const std::size_t folds = places_.size() <= kFewSites ? places_.size() : kFolds;
    Table own = NewTable(), linear = NewTable();
    for (std::size_t fold = 0; fold < folds; ++fold) {
      // Each run of sites along their curve is dealt among the folds, so few neighbours share one.
      std::vector<std::size_t> left_out;
      for (std::size_t site = 0; site < places_.size(); ++site) {
        if ((site + Scramble(site / folds) % folds) % folds == fold) left_out.push_back(site);
      }
      LeaveOut(left_out, settings_, own);
      LeaveOut(left_out, LinearLike(settings_), linear);
    }

    std::vector<FieldValidation> results(own.size());
    for (std::size_t field = 0; field < own.size(); ++field) {
      const std::vector<double> errors = Errors(own, field), linear_errors = Errors(linear, field);
      std::vector<double> tested, linear_tested;
      for (std::size_t site = 0; site < places_.size(); ++site) {
        if (!inside_[site] || std::isnan(errors[site] + linear_errors[site])) continue;
        tested.push_back(errors[site]);
        linear_tested.push_back(linear_errors[site]);
      }
      if (tested.empty() && !failure_.ok()) {
        return absl::FailedPreconditionError(
            absl::StrCat("with samples left out, ", failure_.message()));
      }
      if (tested.empty()) {
        return absl::FailedPreconditionError(
            "no sample lies inside the hull of the others, so none can be predicted; add samples");
      }
      results[field] = {std::ssize(tested), Summarise(tested), Summarise(linear_tested)};
    }
    if (worst_count > 0) ListWorst(own, worst_count, results);
    return results;
  }

 private:
  using Table = std::vector<std::vector<double>>;  // For each field, a prediction at each site.

  Table NewTable() const {
    return {group_.samples.size(), std::vector<double>(places_.size(), kNaN)};
  }

  std::vector<double> Errors(const Table& table, std::size_t field) const {
    std::vector<double> errors(places_.size());
    std::ranges::transform(table[field], group_.samples[field]->values, errors.begin(),
                           [](double a, double b) { return std::abs(a - b); });
    return errors;
  }

  // Predicts some sites from the others. If those can't be fitted, as when they lie on a line, the
  // sites stay untested.
  void LeaveOut(std::span<const std::size_t> sites, const Settings& settings, Table& table) {
    Array<Vec3> kept = places_, left_out;
    for (const std::size_t site : sites) {
      left_out.push_back(places_[site]);
      kept[site].x = kNaN;
    }
    const auto geometry = group_.geometry->RebuildOn(kept, settings, monitor_);
    failure_.Update(geometry.status());
    if (!geometry.ok()) return;
    std::vector<FieldReport> reports(table.size());
    std::vector<FieldToFit> fields;
    for (std::size_t field = 0; field < table.size(); ++field) {
      const SiteField& samples = *group_.samples[field];
      std::span<const Vec3> gradients;
      if (settings.method->smoothness > 0 && (*geometry)->interpolates())
        gradients = samples.gradients;
      fields.push_back({std::make_shared<SiteField>(
                            MergeRows(samples.values, gradients, **geometry, reports[field])),
                        &reports[field]});
    }
    const auto fitted = (*geometry)->Fit(fields, settings, monitor_);
    failure_.Update(fitted.status());
    if (!fitted.ok()) return;
    // A site on the hull is outside the rest. It is kept out of the errors, but may still be an
    // outlier.
    const Predictions predictions = Predict(**fitted, table.size(), left_out, settings.domain,
                                            {.extrapolation = Extrapolation::kNearest}, monitor_);
    for (std::size_t i = 0; i < sites.size(); ++i) {
      if (predictions.flags[i] != 0) inside_[sites[i]] = false;
      for (std::size_t field = 0; field < table.size(); ++field) {
        table[field][sites[i]] = predictions.values[field][i];
      }
    }
  }

  static std::vector<std::size_t> Largest(const std::vector<double>& errors, std::size_t count) {
    std::vector<std::size_t> sites;
    for (std::size_t site = 0; site < errors.size(); ++site) {
      if (!std::isnan(errors[site])) sites.push_back(site);
    }
    count = std::min(count, sites.size());
    std::ranges::partial_sort(sites, sites.begin() + static_cast<std::ptrdiff_t>(count), {},
                              [&](std::size_t site) { return std::pair(-errors[site], site); });
    sites.resize(count);
    return sites;
  }

  // An outlier spoils the predictions of its neighbours, sometimes by more than its own error. So
  // the suspects are predicted again with all of them left out, and keep their smaller error.
  void ListWorst(Table& table, std::size_t count, std::vector<FieldValidation>& results) {
    const std::size_t suspect_count =
        std::min(std::max<std::size_t>(2 * count, 20), places_.size() / 4 / table.size() + 1);
    std::vector<std::size_t> suspects;
    for (std::size_t field = 0; field < table.size(); ++field) {
      std::ranges::copy(Largest(Errors(table, field), suspect_count), std::back_inserter(suspects));
    }
    Table again = NewTable();
    LeaveOut(suspects, settings_, again);

    std::vector<std::int64_t> first_row(places_.size());
    const auto site_of_row = group_.geometry->site_of_row();
    for (std::int64_t row = std::ssize(site_of_row) - 1; row >= 0; --row) {
      if (site_of_row[row] >= 0) first_row[site_of_row[row]] = row + 1;
    }
    for (std::size_t field = 0; field < table.size(); ++field) {
      const Array<double>& values = group_.samples[field]->values;
      for (const std::size_t site : suspects) {
        if (std::abs(again[field][site] - values[site]) <
            std::abs(table[field][site] - values[site])) {
          table[field][site] = again[field][site];
        }
      }
      for (const std::size_t site : Largest(Errors(table, field), count)) {
        results[field].worst.push_back({first_row[site], values[site], table[field][site]});
      }
    }
  }

  const Group& group_;
  const Settings& settings_;
  const Monitor& monitor_;
  Array<Vec3> places_;
  std::vector<bool> inside_;
  absl::Status failure_;  // Of the first fold that could not be fitted.
};

}  // namespace

ErrorSummary Summarise(std::span<const double> errors) {
  ErrorSummary summary;
  double count = 0;
  for (const double error : errors) {
    if (std::isnan(error)) continue;
    summary.max_error = std::max(summary.max_error, std::abs(error));
    ++count;
  }
  if (summary.max_error == 0) return summary;
  double squares = 0;  // In units of the largest, so that they can't overflow.
  for (const double error : errors) {
    if (std::isnan(error)) continue;
    summary.mean_absolute_error += std::abs(error) / count;
    squares += (error / summary.max_error) * (error / summary.max_error);
  }
  summary.rmse = summary.max_error * std::sqrt(squares / count);
  return summary;
}

}  // namespace core

absl::StatusOr<std::vector<FieldValidation>> Model::Validate(int worst_count,
                                                             const Monitor& monitor) const {
  if (worst_count < 0)
    return core::Invalid("`worst_count` is ", worst_count, "; it can't be negative");
  // A restored model has not been held to the rules for a fit, and each fold is one.
  if (const auto settings = core::Resolve(core::OptionsUsed(report()), report().domain, false);
      !settings.ok()) {
    return absl::FailedPreconditionError(
        absl::StrCat("this release can't repeat the model's fit, so fit it anew: ",
                     settings.status().message()));
  }
  return core::Guarded([&]() -> absl::StatusOr<std::vector<FieldValidation>> {
    std::vector<FieldValidation> all(parts_->slots.size());
    for (const core::Group& group : parts_->groups) {
      DRAPE_ASSIGN_OR_RETURN(results,
                             core::Validator(group, parts_->settings, monitor).Run(worst_count));
      for (std::size_t i = 0; i < results.size(); ++i) all[group.fields[i]] = std::move(results[i]);
    }
    return all;
  });
}

}  // namespace drape
