// The covariates of one query: those from other models, and those that come with its points.

#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "drape/v1/query.pb.h"
#include "server/registry/registry.h"

namespace drape::server {

// It holds the other models, so the whole call gets one version of each, and their leases last.
class QueryCovariates {
 public:
  // `report` is that of the model that is queried, and must outlive the result.
  static absl::StatusOr<QueryCovariates> Acquire(
      Registry& registry, const FitReport& report,
      const google::protobuf::RepeatedPtrField<v1::CovariateModel>& sources);

  std::span<const Covariate> from_models() const { return from_models_; }

  // Those, and views of one message's `columns`. A message without points may leave its columns
  // out. `rows_before` counts the points of the stream's earlier messages.
  absl::StatusOr<std::vector<Covariate>> With(
      const google::protobuf::RepeatedPtrField<v1::Field>& columns, const PointsView& points,
      bool gradient, std::int64_t rows_before) const;

 private:
  explicit QueryCovariates(const FitReport& report) : report_(&report) {}

  absl::Status Resolve(Registry& registry, const v1::CovariateModel& source, Covariate& covariate);

  const FitReport* report_;
  std::map<std::string, ModelHandle> handles_;  // By name.
  std::vector<Covariate> from_models_;
};

// The covariates at some of their points.
std::vector<Covariate> Slice(std::vector<Covariate> covariates, std::size_t start,
                             std::size_t count);

}  // namespace drape::server
