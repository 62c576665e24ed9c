#include "core/model/trend.h"

#include <numeric>

#include "core/base/quantile.h"
#include "core/base/status.h"
#include "core/estimate/kriging/slopes.h"
#include "core/locate/site_triangulation.h"

namespace drape::core {
namespace {

double DotProduct(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

void RemovePart(std::span<const double> direction, std::span<double> column) {
  const double part = DotProduct(direction, column) / DotProduct(direction, direction);
  for (std::size_t i = 0; i < column.size(); ++i) column[i] -= part * direction[i];
}

bool IsSound(const Trend& trend) {
  const auto finite = [](double x) { return std::isfinite(x); };
  const auto sound = [&](const Trend::Term& t) {
    return finite(t.center) && finite(t.slope) && t.spread > 0;
  };
  return trend.unit > 0 && trend.easing >= 0 && std::ranges::all_of(trend.terms, sound) &&
         std::ranges::all_of(trend.covariance, finite);
}

}  // namespace

Standardised::Standardised(std::span<const double> column) : values(column.begin(), column.end()) {
  std::ranges::nth_element(values, values.begin() + std::ssize(values) / 2);
  center = values[values.size() / 2];
  const auto [least, greatest] = std::ranges::minmax(column);
  spread =
      std::min(std::max(greatest - center, center - least), std::numeric_limits<double>::max());
  for (std::size_t i = 0; i < column.size(); ++i) {
    values[i] = spread > 0 ? (column[i] / 2 - center / 2) / spread * 2 : 0;
  }
}

Trend Trend::Learn(const Geometry& geometry, const SiteField& field,
                   std::span<const std::shared_ptr<const SiteField>> covariates,
                   const Monitor& monitor) {
  const Standardised values(field.values);
  Trend trend{.unit = values.spread > 0 ? values.spread : 1};
  std::vector<double> deviations;
  for (const double value : values.values) {
    if (value != 0) deviations.push_back(std::abs(value));
  }
  if (!deviations.empty()) trend.easing = Quantile(std::move(deviations), 0.5) * trend.unit / 20;
  std::vector<Array<double>> columns;
  for (const auto& covariate : covariates) {
    Standardised column(covariate->values);
    trend.terms.push_back({column.center, column.spread, 0});
    columns.push_back(std::move(column.values));
  }
  Slopes slopes = LearnSlopes(*geometry.triangulated()->cell_tree(monitor), values.values, columns,
                              field.Evidence(trend.unit), monitor);
  for (std::size_t j = 0; j < columns.size(); ++j) {
    trend.terms[j].slope = slopes.of_covariate[j] * trend.unit / trend.terms[j].spread;
  }
  trend.covariance = std::move(slopes.covariance);
  return trend;
}

absl::StatusOr<Trend> Trend::Restore(const Loader& loader, std::size_t covariate_count) {
  Trend trend;
  DRAPE_RETURN_IF_ERROR(loader.List("trend", trend.terms));
  DRAPE_RETURN_IF_ERROR(loader.List("trend_covariance", trend.covariance));
  DRAPE_RETURN_IF_ERROR(loader.One("trend_unit", trend.unit));
  DRAPE_RETURN_IF_ERROR(loader.One("trend_easing", trend.easing));
  if (trend.terms.size() != covariate_count ||
      trend.covariance.size() != covariate_count * covariate_count || !IsSound(trend)) {
    return Damaged("its slopes do not match its covariates");
  }
  return trend;
}

void Trend::Save(const Saver& saver) const {
  saver.List("trend", terms);
  saver.List("trend_covariance", covariance);
  saver.One("trend_unit", unit);
  saver.One("trend_easing", easing);
}

double Trend::At(std::span<const double> covariates) const {
  double sum = 0;
  for (std::size_t j = 0; j < terms.size(); ++j) {
    sum += terms[j].slope * (covariates[j] - terms[j].center);
  }
  return sum;
}

double Trend::StandardError(std::size_t term) const {
  return std::sqrt(covariance[term * (terms.size() + 1)]) * unit / terms[term].spread;
}

double Trend::ErrorAt(std::span<const double> surprises) const {
  double variance = 0;
  for (std::size_t j = 0; j < terms.size(); ++j) {
    for (std::size_t k = 0; k < terms.size(); ++k) {
      variance += covariance[j * terms.size() + k] * (surprises[j] / terms[j].spread) *
                  (surprises[k] / terms[k].spread);
    }
  }
  return unit * std::sqrt(std::abs(variance));
}

// Gram and Schmidt's process, starting from the constant.
absl::Status CheckIndependent(std::span<const std::shared_ptr<const SiteField>> covariates,
                              std::span<const std::string> names) {
  const std::size_t site_count = covariates.front()->values.size();
  if (site_count < covariates.size() + 4) {
    return Invalid("only ", site_count, " distinct places have a value, but the slopes of ",
                   covariates.size(), " `covariates` need at least ", covariates.size() + 4,
                   "; add samples, or leave covariates out");
  }
  std::vector<Array<double>> basis{Array<double>(site_count, 1.0)};
  for (std::size_t j = 0; j < covariates.size(); ++j) {
    const std::string name = absl::StrCat("covariate ", Quoted(names[j]));
    Standardised column(covariates[j]->values);
    if (column.spread <= 16 * kEpsilon * std::abs(column.center)) {
      return Invalid(name, " is ", Exact(column.center),
                     " at every sample, or in the mean of each place's rows, so it explains "
                     "nothing; leave it out");
    }
    RemovePart(basis.front(), column.values);
    const double before = DotProduct(column.values, column.values);
    std::string others;
    for (std::size_t k = 0; k < j; ++k) {
      const double left = DotProduct(column.values, column.values);
      RemovePart(basis[k + 1], column.values);
      if (left - DotProduct(column.values, column.values) > 1e-6 * before) {
        absl::StrAppend(&others, others.empty() ? "" : " and ", Quoted(names[k]));
      }
    }
    // A copy in another unit, even a rounded one, leaves less than a thousandth unexplained.
    if (DotProduct(column.values, column.values) < 1e-6 * before) {
      return Invalid(name, " is collinear with ", others,
                     ", so their slopes can't be told apart; leave one out");
    }
    basis.push_back(std::move(column.values));
  }
  return absl::OkStatus();
}

Eased::Eased(double sum, double min, double max, double width) : value(sum) {
  width = std::min(width, (max - min) / 2);
  const bool low = sum < min + width;
  if (!low && !(sum > max - width)) return;
  const double depth = low ? sum - min : max - sum, t = depth > 0 ? depth / width : 0;
  const double inside = width * t * t * (2 - t);
  value = low ? min + inside : max - inside;
  rate = t * (4 - 3 * t);
}

}  // namespace drape::core
