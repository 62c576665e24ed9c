// The RPCs that answer a stream of points: Evaluate and Gradient.

#include <algorithm>
#include <type_traits>

#include "core/base/status.h"
#include "server/rpc/answerer.h"
#include "server/rpc/handlers.h"
#include "server/rpc/query_covariates.h"
#include "server/rpc/requests.h"

namespace drape::server {
namespace {

// The registry is asked once, so the whole stream gets one version of each model.
template <typename Request, typename Reply>
absl::Status HandleQuery(Backend& backend, Call& call) {
  Request request;
  DRAPE_RETURN_IF_ERROR(call.ReadFirstRequest(request));
  DRAPE_ASSIGN_OR_RETURN(handle, backend.Acquire(call, request.model()));
  const v1::QueryOptions options = request.options();
  constexpr bool kGradient = std::is_same_v<Request, v1::GradientRequest>;
  DRAPE_ASSIGN_OR_RETURN(sources,
                         QueryCovariates::Acquire(*backend.registry, handle->model->report(),
                                                  options.covariate_models()));
  DRAPE_ASSIGN_OR_RETURN(at_no_points, sources.With({}, {}, kGradient, 0));
  DRAPE_ASSIGN_OR_RETURN(
      answerer, Answerer::Create(handle, options, kGradient, at_no_points, backend.budget, call));
  backend.CountQuery(*handle);

  Reply reply;
  while (true) {
    const PointsView points = View(request.points());
    DRAPE_RETURN_IF_ERROR(CheckLengths(points, "points", call.summary.point_count));
    DRAPE_ASSIGN_OR_RETURN(covariates, sources.With(request.covariates(), points, kGradient,
                                                    call.summary.point_count));
    const std::size_t total = points.size();
    const std::size_t most = answerer.MaxPoints(points);
    std::size_t done = 0;
    do {
      const std::size_t count = std::min(most, total - done);
      DRAPE_RETURN_IF_ERROR(
          answerer.Answer(points.Slice(done, count), Slice(covariates, done, count), reply));
      backend.CountPoints(call, *handle, count);
      DRAPE_RETURN_IF_ERROR(call.Write(reply));
      done += count;
    } while (done < total);

    Recycle(request);
    DRAPE_ASSIGN_OR_RETURN(more, call.Read(request));
    if (!more) return absl::OkStatus();
    DRAPE_RETURN_IF_ERROR(CheckSameModel(call.summary.model, request.model()));
    if (request.has_options()) DRAPE_RETURN_IF_ERROR(CheckSameOptions(options, request.options()));
  }
}

}  // namespace

absl::Status HandleEvaluate(Backend& backend, Call& call) {
  return HandleQuery<v1::EvaluateRequest, v1::EvaluateResponse>(backend, call);
}

absl::Status HandleGradient(Backend& backend, Call& call) {
  return HandleQuery<v1::GradientRequest, v1::GradientResponse>(backend, call);
}

}  // namespace drape::server
