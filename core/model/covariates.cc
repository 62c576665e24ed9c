#include "core/model/covariates.h"

#include "absl/strings/str_join.h"
#include "core/base/status.h"

namespace drape::core {
namespace {

absl::Status CheckSource(const Covariate& covariate, const FitReport& report) {
  if (covariate.model == nullptr) return absl::OkStatus();
  const std::string name = absl::StrCat("covariate ", Quoted(covariate.name));
  const FitReport& source = covariate.model->report();
  if (!covariate.values.empty()) {
    return Invalid(name, " comes both with the points and from a model; give only one");
  }
  if (covariate.field >= source.fields.size()) {
    return Invalid(name, " is field ", covariate.field, " of a model that has ",
                   source.fields.size());
  }
  if (source.fields[covariate.field].angle) {
    return Invalid(name,
                   " is taken from an `angle`, which jumps from 360 to 0; name another field");
  }
  if (source.domain != report.domain) {
    return Invalid("the model for ", name, " is on the domain ",
                   std::string(DomainName(source.domain)), ", but this one is on ",
                   std::string(DomainName(report.domain)), "; fit both in the same coordinates");
  }
  if (source.options.center != report.options.center) {
    return Invalid("the model for ", name, " has another centre; fit both with the same `center`");
  }
  if (!CovariateNames(source).empty()) {
    return Invalid("the model for ", name, " has covariates of its own; name one that has none");
  }
  return absl::OkStatus();
}

std::size_t AxisCount(const PointsView& points) { return points.z.empty() ? 2 : 3; }

absl::StatusOr<CovariateColumns> Copied(const Covariate& covariate, const PointsView& points,
                                        const QueryOptions& options) {
  const std::string name = absl::StrCat("covariate ", Quoted(covariate.name));
  if (covariate.values.size() != points.size()) {
    return Invalid(name, " has ", covariate.values.size(), " values, but there are ", points.size(),
                   " points");
  }
  CovariateColumns columns{{covariate.values.begin(), covariate.values.end()}};
  for (std::size_t axis = 0; options.derivative_order > 0 && axis < AxisCount(points); ++axis) {
    if (covariate.gradient[axis].size() != points.size()) {
      return Invalid("a gradient needs that of ", name,
                     " too; take it from a model with "
                     "`covariate_models`, or give its derivatives with the points: 0 for the slope "
                     "at a constant ",
                     Quoted(covariate.name));
    }
    columns.gradient[axis].assign(covariate.gradient[axis].begin(), covariate.gradient[axis].end());
  }
  return columns;
}

absl::StatusOr<CovariateColumns> Evaluated(const Covariate& covariate, const FitReport& report,
                                           const PointsView& points, const QueryOptions& options,
                                           const Monitor& monitor) {
  const FitOptions& source = covariate.model->report().options;
  const QueryOptions asked{.derivative_order = options.derivative_order,
                           .errors = options.errors && source.smooth};
  CovariateColumns columns;
  std::vector<double> unwanted;
  const auto room = [&](std::vector<double>& column, bool wanted) {
    column.resize(wanted ? points.size() : 0);
    return column.data();
  };
  FieldOutput output{.field = covariate.field,
                     .values = room(columns.values, true),
                     .se = room(columns.se, asked.errors),
                     .sd = room(unwanted, asked.errors)};
  for (std::size_t axis = 0; axis < AxisCount(points); ++axis) {
    output.gradient[axis] = room(columns.gradient[axis], asked.derivative_order > 0);
  }
  DRAPE_RETURN_IF_ERROR(covariate.model->Evaluate(points, asked, {&output, 1}, {}, {}, monitor));
  // Each model's slopes are per unit of its own radius.
  const double factor = source.radius.value_or(1) / report.options.radius.value_or(1);
  for (std::vector<double>& column : columns.gradient) {
    for (double& slope : column) slope *= factor;
  }
  return columns;
}

}  // namespace

std::vector<std::string> CovariateNames(const FitReport& report) {
  std::vector<std::string> names;
  if (report.fields.empty() || !report.fields.front().smoothing) return names;
  for (const CovariateSlope& slope : report.fields.front().smoothing->covariates) {
    names.push_back(slope.name);
  }
  return names;
}

absl::StatusOr<std::vector<const Covariate*>> MatchCovariates(std::span<const Covariate> given,
                                                              const FitReport& report) {
  const std::vector<std::string> names = CovariateNames(report);
  std::vector<const Covariate*> matched(names.size());
  for (const Covariate& covariate : given) {
    const auto name = std::ranges::find(names, covariate.name);
    if (name == names.end()) {
      const auto quote = [](std::string* out, const std::string& own) { *out += Quoted(own); };
      return Invalid("the model has no covariate ", Quoted(covariate.name),
                     names.empty() ? ", nor any other; leave it out"
                                   : "; it has " + absl::StrJoin(names, ", ", quote));
    }
    if (std::exchange(matched[name - names.begin()], &covariate) != nullptr) {
      return Invalid("covariate ", Quoted(covariate.name), " is given twice; give it once");
    }
    DRAPE_RETURN_IF_ERROR(CheckSource(covariate, report));
  }
  if (const auto lacking = std::ranges::find(matched, nullptr); lacking != matched.end()) {
    return Invalid("the model needs its covariate ", Quoted(names[lacking - matched.begin()]),
                   "; name a model that gives it with `covariate_models`. Listed points may bring "
                   "it as a column instead");
  }
  return matched;
}

absl::StatusOr<std::vector<CovariateColumns>> CovariatesAt(
    std::span<const Covariate* const> matched, const FitReport& report, const PointsView& points,
    const QueryOptions& options, const Monitor& monitor) {
  std::vector<CovariateColumns> all;
  for (const Covariate* covariate : matched) {
    DRAPE_ASSIGN_OR_RETURN(columns, covariate->model == nullptr
                                        ? Copied(*covariate, points, options)
                                        : Evaluated(*covariate, report, points, options, monitor));
    all.push_back(std::move(columns));
  }
  return all;
}

}  // namespace drape::core
