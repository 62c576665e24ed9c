#include "core/model/group.h"

#include "core/base/parallel.h"
#include "core/base/status.h"
#include "core/model/angle_parts.h"
#include "core/model/angle_rows.h"
#include "core/model/field_columns.h"
#include "core/space/block.h"

namespace drape::core {
namespace {

// A smaller batch is not worth waking another thread for.
constexpr std::size_t kPointsForAThread = 16 * kBlockSize;

FieldOutput Advanced(FieldOutput output, std::size_t by) {
  if (by == 0) return output;
  FieldOutput advanced = output;
  for (const FieldColumn& column : kFieldColumns) {
    if (column.output == nullptr || column.output(output) == nullptr) continue;
    column.output(advanced) = column.output(output) + by;
  }
  return advanced;
}

std::shared_ptr<const SiteField> LessTrend(const SiteField& field, const Trend& trend,
                                           const Group& group) {
  auto rest = std::make_shared<SiteField>(field);
  std::vector<double> covariates(trend.terms.size());
  for (std::size_t site = 0; site < rest->values.size(); ++site) {
    for (std::size_t j = 0; j < covariates.size(); ++j)
      covariates[j] = group.covariates[j]->values[site];
    rest->values[site] -= trend.At(covariates);
  }
  return rest;
}

// A field's patches plus its trend, within its bounds. NaN if a covariate is missing.
Eased WithTrend(double rest, const Trend& trend, std::span<const double> covariates,
                const Settings& settings) {
  const double sum = rest + trend.At(covariates);
  return {std::isfinite(sum) ? sum : kNaN, settings.min_value, settings.max_value, trend.easing};
}

// The standard error of a site's own value, from that of a typical new sample.
double ErrorOfMean(double se, double sd, const Group& group, FieldParts parts, std::size_t site) {
  // Variances, as shares of the new sample's.
  const double field = (se / sd) * (se / sd);
  double typical = 0, stated = 0, share = 0;
  for (std::size_t part = parts.first; part < parts.first + parts.count; ++part) {
    const SiteField& samples = *group.samples[part];
    if (samples.noise.empty()) return sd;
    const double ratio = samples.typical_sigma / (parts.angle() ? sd * kDegree : sd);
    typical += ratio * ratio;
    stated += ratio * ratio * samples.noise[site].stated;
    share = std::max<double>(share, samples.noise[site].share);
  }
  return sd * std::sqrt(field + std::max(0.0, 1 - field - typical) * share + stated);
}

// Adds the trends to one block's outputs.
class TrendAdder {
 public:
  TrendAdder(const Group& group, const Settings& settings, const QueryOptions& options,
             std::span<const CovariateColumns> given)
      : group_(group),
        settings_(settings),
        options_(options),
        given_(given),
        expected_(options.errors ? given.size() : 0),
        values_(given.size()),
        surprises_(given.size()) {}

  // The block's first point is number `first` of the covariates' columns.
  void Add(const PointsView& block, std::size_t first, std::span<const FieldOutput> outputs,
           std::uint8_t* flags) {
    std::vector<FieldOutput> hidden;
    hidden.reserve(expected_.size());
    for (BlockColumn& column : expected_) {
      hidden.push_back({group_.samples.size() + hidden.size(), column.data()});
    }
    if (!hidden.empty()) {
      std::array<std::uint8_t, kBlockSize> unwanted{};
      group_.fitted->Evaluate(block, {.extrapolation = Extrapolation::kSmooth}, hidden,
                              unwanted.data());
    }
    for (std::size_t i = 0; i < block.size(); ++i) {
      for (std::size_t j = 0; j < given_.size(); ++j) values_[j] = given_[j].values[first + i];
      for (std::size_t j = 0; j < expected_.size(); ++j)
        surprises_[j] = values_[j] - expected_[j][i];
      for (const FieldOutput& output : outputs) AddAt(i, first + i, output);
      // No field of any group has a value then, so none was extrapolated.
      if (!std::ranges::all_of(values_, [](double v) { return std::isfinite(v); }))
        flags[i] = kOutside;
    }
  }

 private:
  void AddAt(std::size_t i, std::size_t point, const FieldOutput& output) const {
    const Trend& trend = group_.trends[output.field];
    const Eased sum = WithTrend(output.values[i], trend, values_, settings_);
    const double known = std::isnan(output.values[i] = sum.value) ? kNaN : 1;
    for (std::size_t axis = 0; axis < 3 && !given_.front().gradient[axis].empty(); ++axis) {
      double slope = output.gradient[axis][i];
      for (std::size_t j = 0; j < given_.size(); ++j) {
        slope += trend.terms[j].slope * given_[j].gradient[axis][point];
      }
      output.gradient[axis][i] = std::isfinite(slope) ? slope * sum.rate * known : kNaN;
    }
    if (!options_.errors) return;
    double more = trend.ErrorAt(surprises_);
    for (std::size_t j = 0; j < given_.size(); ++j) {
      if (!given_[j].se.empty())
        more = std::hypot(more, trend.terms[j].slope * given_[j].se[point]);
    }
    for (double* column : {output.se, output.sd}) column[i] = std::hypot(column[i], more) * known;
  }

  const Group& group_;
  const Settings& settings_;
  const QueryOptions& options_;
  std::span<const CovariateColumns> given_;
  std::vector<BlockColumn> expected_;
  std::vector<double> values_, surprises_;  // At the current point.
};

}  // namespace

absl::Status Group::Fit(const Settings& settings, std::span<FieldReport* const> reports,
                        const Monitor& monitor) {
  std::vector<FieldToFit> to_fit;
  std::vector<FieldReport> of_parts(samples.size());
  for (std::size_t i = 0; i < parts.size(); ++i) {
    for (std::size_t part = parts[i].first; part < parts[i].first + parts[i].count; ++part)
      to_fit.push_back({samples[part], parts[i].angle() ? &of_parts[part] : reports[i]});
    if (covariates.empty()) continue;
    BeginStage(monitor, "estimating");
    trends.push_back(Trend::Learn(*geometry, *samples[i], covariates, monitor));
    to_fit.back().samples = LessTrend(*samples[i], trends.back(), *this);
    if (!std::ranges::all_of(to_fit.back().samples->values,
                             [](double v) { return std::isfinite(v); })) {
      return Invalid(
          "the slopes of the `covariates` overflow; give them or the values in other units");
    }
  }
  FieldReport unwanted;
  for (const auto& covariate : covariates) to_fit.push_back({covariate, &unwanted});
  DRAPE_ASSIGN_OR_RETURN(result, geometry->Fit(to_fit, settings, monitor));
  fitted = std::move(result);
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (parts[i].angle()) JoinPartReports({&of_parts[parts[i].first], parts[i].count}, *reports[i]);
  }
  for (std::size_t i = 0; i < trends.size(); ++i) {
    for (std::size_t j = 0; j < covariates.size(); ++j) {
      reports[i]->smoothing->covariates.push_back(
          {.slope = trends[i].terms[j].slope, .standard_error = trends[i].StandardError(j)});
    }
  }
  return absl::OkStatus();
}

void Group::Evaluate(const Settings& settings, const PointsView& points,
                     std::span<const CovariateColumns> at_points, const QueryOptions& options,
                     std::span<const FieldOutput> outputs, std::span<std::uint8_t> flags,
                     const Monitor& monitor) const {
  std::vector<FieldOutput> plain, angles;
  for (FieldOutput output : outputs) {
    const FieldParts& own = parts[output.field];
    if (!own.angle()) output.field = own.first;
    (own.angle() ? angles : plain).push_back(output);
  }
  ForChunks(points.size(), kPointsForAThread, monitor, [&](std::size_t begin, std::size_t end) {
    std::vector<FieldOutput> here(plain.size());
    const auto columns = angles.empty() ? nullptr : std::make_unique_for_overwrite<PartColumns>();
    std::array<std::uint8_t, kBlockSize> unwanted{};
    TrendAdder adder(*this, settings, options, at_points);
    for (std::size_t at = begin; at < end; at += kBlockSize) {
      if (at > begin) CheckCancelled(monitor);  // A point can take a millisecond.
      for (std::size_t i = 0; i < here.size(); ++i) here[i] = Advanced(plain[i], at);
      const PointsView block = points.Slice(at, std::min(kBlockSize, end - at));
      std::uint8_t* its_flags = flags.empty() ? unwanted.data() : &flags[at];
      if (!here.empty()) fitted->Evaluate(block, options, here, its_flags);
      if (!trends.empty()) adder.Add(block, at, here, its_flags);
      for (const FieldOutput& angle : angles) {
        const auto [first, count] = parts[angle.field];
        fitted->Evaluate(block, options, columns->Outputs(first, count), its_flags);
        columns->Answer(block, options, settings.radius.value_or(1), Advanced(angle, at),
                        its_flags);
      }
    }
  });
}

std::vector<FieldIntegral> Group::Integrate(const Settings& settings, const FitReport& report,
                                            std::span<const Covariate* const> sources,
                                            const Monitor& monitor) const {
  const auto add_trend = [&](const PointsView& nodes, std::size_t field, std::span<double> values) {
    if (field >= trends.size()) return;
    const auto columns = CovariatesAt(sources, report, nodes, {}, {});
    if (!columns.ok())
      throw std::bad_alloc();  // MatchCovariates has ruled out every other failure.
    std::vector<double> here(sources.size());
    for (std::size_t i = 0; i < values.size(); ++i) {
      for (std::size_t j = 0; j < here.size(); ++j) here[j] = (*columns)[j].values[i];
      values[i] = WithTrend(values[i], trends[field], here, settings).value;
    }
  };
  // Bearings are averaged by their east and north, which take the place of x and y.
  const auto to_compass = [&](const PointsView& nodes, std::size_t part, std::span<double> values) {
    const FieldParts& own = std::ranges::upper_bound(parts, part, {}, &FieldParts::first)[-1];
    if (own.count < 3 || part == own.first + 2) return;
    const auto columns = std::make_unique_for_overwrite<PartColumns>();
    std::array<std::uint8_t, kBlockSize> unwanted{};
    fitted->Evaluate(nodes, {.extrapolation = Extrapolation::kNearest},
                     columns->Outputs(own.first, own.count), unwanted.data());
    for (std::size_t i = 0; i < values.size(); ++i) {
      const Vec2 heading = columns->At(nodes, i);
      values[i] = part == own.first ? heading.x : heading.y;
    }
  };
  Integrand integrand;
  if (!trends.empty()) integrand = add_trend;
  if (std::ranges::count(parts, 3U, &FieldParts::count) > 0) integrand = to_compass;
  const std::vector<FieldIntegral> sums = fitted->Integrate(integrand, monitor);
  std::vector<FieldIntegral> integrals(parts.size());
  for (std::size_t i = 0; i < parts.size(); ++i) {
    integrals[i] = sums[parts[i].first];
    if (!parts[i].angle()) continue;
    const double east = std::exchange(integrals[i].integral, kNaN), area = integrals[i].area;
    integrals[i].mean_direction = AngleOf({east / area, sums[parts[i].first + 1].integral / area});
  }
  return integrals;
}

double Group::Join(std::size_t field, std::size_t site,
                   absl::FunctionRef<double(std::size_t part)> value_of) const {
  const auto [first, count] = parts[field];
  if (count == 1) return value_of(first);
  const Vec3 vector{value_of(first), value_of(first + 1), count == 3 ? value_of(first + 2) : 0};
  return AngleOf((count == 3 ? CompassAt(geometry->Place(site)) : kFlatCompass).Project(vector));
}

double Group::Sample(std::size_t field, std::size_t site) const {
  return Join(field, site, [&](std::size_t part) { return samples[part]->values[site]; });
}

double Group::Miss(double value, std::size_t field, std::size_t site) const {
  const double difference = value - Sample(field, site);
  return parts[field].angle() ? std::remainder(difference, 360) : difference;
}

std::int64_t Group::own_bytes() const {
  std::int64_t bytes = fitted->bytes();
  for (const auto* list : {&samples, &covariates}) {
    for (const auto& field : *list) {
      bytes += BytesOf(field->values, field->gradients, field->noise, field->repeats);
    }
  }
  return bytes;
}

Predictions Predict(const Group& group, const Settings& settings, const Group& at,
                    std::span<const std::size_t> sites, const Monitor& monitor) {
  Points points;
  std::vector<CovariateColumns> covariates(group.covariates.size());
  for (const std::size_t site : sites) {
    const Vec3 place = at.geometry->Place(site);
    points.x.push_back(place.x);
    points.y.push_back(place.y);
    if (settings.domain != Domain::kPlane) points.z.push_back(place.z);
    for (std::size_t j = 0; j < covariates.size(); ++j) {
      covariates[j].values.push_back(at.covariates[j]->values[site]);
    }
  }
  const std::size_t count = group.parts.size();
  const std::vector<double> column(sites.size());
  Predictions predictions{{count, column},
                          {settings.smooth ? count : 0, column},
                          std::vector<std::uint8_t>(sites.size())};
  std::vector<std::vector<double>> se = predictions.sd;
  std::vector<FieldOutput> outputs;
  outputs.reserve(count);
  for (std::size_t i = 0; i < count; ++i) {
    outputs.push_back({.field = i,
                       .values = predictions.values[i].data(),
                       .se = settings.smooth ? se[i].data() : nullptr,
                       .sd = settings.smooth ? predictions.sd[i].data() : nullptr});
  }
  const QueryOptions options{
      .extrapolation = settings.smooth ? Extrapolation::kSmooth : Extrapolation::kNearest,
      .errors = settings.smooth};
  group.Evaluate(settings, points.view(), covariates, options, outputs, predictions.flags, monitor);
  for (std::size_t f = 0; f < se.size(); ++f) {
    for (std::size_t i = 0; i < sites.size(); ++i) {
      double& sd = predictions.sd[f][i];
      sd = ErrorOfMean(se[f][i], sd, at, at.parts[f], sites[i]);
    }
  }
  return predictions;
}

}  // namespace drape::core
