#include "server/rpc/query_covariates.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/model/covariates.h"
#include "server/rpc/columns.h"
#include "server/rpc/requests.h"
#include "server/store/model_name.h"

namespace drape::server {
namespace {

// Adds an empty column for each of the model's covariates that is not there.
std::vector<Covariate> Completed(std::vector<Covariate> covariates, const FitReport& report) {
  for (std::string& name : core::CovariateNames(report)) {
    if (std::ranges::count(covariates, name, &Covariate::name) == 0) {
      covariates.push_back({.name = std::move(name)});
    }
  }
  return covariates;
}

absl::StatusOr<std::size_t> FindField(const v1::CovariateModel& source, const FitReport& report) {
  if (source.field().empty() && report.fields.size() == 1) return 0;
  const std::string& name = source.field().empty() ? source.covariate() : source.field();
  const auto found = std::ranges::find(report.fields, name, &FieldReport::name);
  if (found != report.fields.end()) return found - report.fields.begin();
  return absl::InvalidArgumentError(absl::StrCat("model ", core::Quoted(source.model()),
                                                 " has no field ", core::Quoted(name),
                                                 "; name one of ", FieldNames(report)));
}

absl::StatusOr<Covariate> ViewOf(const v1::Field& given, const PointsView& points, bool gradient,
                                 std::int64_t rows_before) {
  Covariate covariate{.name = given.name()};
  std::size_t axis = 0;
  for (const FieldColumn& column : kFieldColumns) {
    const std::span numbers = View(given, column);
    const auto label = [&] {
      return absl::StrCat("the column ", column.name, " of covariate ", core::Quoted(given.name()));
    };
    const bool taken = column.FilledBy({.derivative_order = int{gradient}}, FrameOf(points));
    if (!taken && !numbers.empty() && points.size() > 0) {
      return absl::InvalidArgumentError(
          absl::StrCat(label(), " has no meaning here, so leave it out: ",
                       gradient ? absl::StrCat("a gradient at (", ColumnNames(points),
                                               ") takes values and first derivatives along those")
                                : "only a gradient takes more than a covariate's values"));
    }
    // The engine explains derivatives that are missing altogether.
    const bool is_values = column.part == FieldColumn::kValues;
    if (numbers.size() != points.size() && (is_values || !numbers.empty())) {
      return UnequalLengths(label(), numbers.size(), "points", points.size(), rows_before);
    }
    if (taken) (is_values ? covariate.values : covariate.gradient[axis++]) = numbers;
  }
  return covariate;
}

}  // namespace

absl::StatusOr<QueryCovariates> QueryCovariates::Acquire(
    Registry& registry, const FitReport& report,
    const google::protobuf::RepeatedPtrField<v1::CovariateModel>& sources) {
  QueryCovariates all(report);
  for (const v1::CovariateModel& source : sources) {
    DRAPE_RETURN_IF_ERROR(CheckKnown(source));
    all.from_models_.push_back({.name = source.covariate()});
  }
  // The names come first, so that no model is loaded in vain.
  DRAPE_RETURN_IF_ERROR(
      core::MatchCovariates(Completed(all.from_models_, report), report).status());
  for (int i = 0; i < sources.size(); ++i) {
    const absl::Status status = all.Resolve(registry, sources[i], all.from_models_[i]);
    if (status.ok()) continue;
    return absl::Status(
        status.code(),
        absl::StrCat("covariate ", core::Quoted(sources[i].covariate()), ": ", status.message()));
  }
  return all;
}

absl::Status QueryCovariates::Resolve(Registry& registry, const v1::CovariateModel& source,
                                      Covariate& covariate) {
  DRAPE_RETURN_IF_ERROR(CheckModelName(source.model()));
  ModelHandle& handle = handles_[source.model()];
  if (handle == nullptr) {
    DRAPE_ASSIGN_OR_RETURN(acquired, registry.Acquire(source.model()));
    handle = std::move(acquired);
  }
  const std::string &own = report_->options.crs, &other = handle->model->report().options.crs;
  if (!own.empty() && !other.empty() && own != other) {
    return absl::InvalidArgumentError(absl::StrCat("model ", core::Quoted(source.model()),
                                                   " is in ", core::Quoted(other),
                                                   ", but this one is in ", core::Quoted(own),
                                                   "; fit both from files in one system, or with "
                                                   "the same `crs` if the two are as good as one"));
  }
  DRAPE_ASSIGN_OR_RETURN(field, FindField(source, handle->model->report()));
  covariate.model = handle->model;
  covariate.field = field;
  return absl::OkStatus();
}

absl::StatusOr<std::vector<Covariate>> QueryCovariates::With(
    const google::protobuf::RepeatedPtrField<v1::Field>& columns, const PointsView& points,
    bool gradient, std::int64_t rows_before) const {
  std::vector<Covariate> all = from_models_;
  for (const v1::Field& given : columns) {
    DRAPE_ASSIGN_OR_RETURN(covariate, ViewOf(given, points, gradient, rows_before));
    all.push_back(std::move(covariate));
  }
  if (points.size() == 0) all = Completed(std::move(all), *report_);
  DRAPE_RETURN_IF_ERROR(core::MatchCovariates(all, *report_).status());
  return all;
}

std::vector<Covariate> Slice(std::vector<Covariate> covariates, std::size_t start,
                             std::size_t count) {
  const auto cut = [&](std::span<const double>& column) {
    if (!column.empty()) column = column.subspan(start, count);
  };
  for (Covariate& covariate : covariates) {
    cut(covariate.values);
    std::ranges::for_each(covariate.gradient, cut);
  }
  return covariates;
}

}  // namespace drape::server
