// The RPCs that change models: Fit and Delete.

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "server/rpc/convert.h"
#include "server/rpc/handlers.h"
#include "server/rpc/requests.h"
#include "server/rpc/sample_joiner.h"
#include "server/store/model_name.h"

namespace drape::server {
namespace {

// The memory for a fit, which takes from `like`, if there is one, whatever it does not say itself.
std::int64_t FitBytes(FitSize size, const FitOptions& options, const ModelHandle& like) {
  if (like == nullptr) return EstimateFitBytes(size, options);
  const FitReport& base = like->model->report();
  size.domain = base.domain;
  size.mesh_face_count = std::max(size.mesh_face_count, SizeOf(base).mesh_face_count);
  return std::max(EstimateFitBytes(size, options), EstimateFitBytes(size, base.options));
}

absl::StatusOr<ModelHandle> AcquireLike(Backend& backend, const std::string& like) {
  if (like.empty()) return nullptr;
  const absl::Status named = CheckModelName(like);
  absl::StatusOr<ModelHandle> handle = named.ok() ? backend.registry->Acquire(like) : named;
  if (handle.ok()) return handle;
  return absl::Status(handle.status().code(), absl::StrCat("`like`: ", handle.status().message()));
}

}  // namespace

absl::Status HandleFit(Backend& backend, Call& call) {
  v1::FitRequest request;
  DRAPE_RETURN_IF_ERROR(call.ReadFirstRequest(request));
  DRAPE_RETURN_IF_ERROR(call.SetModel(request.model()));
  const std::string name = request.model();
  const v1::FitOptions given = request.options();
  DRAPE_ASSIGN_OR_RETURN(options, ToFitOptions(given));
  DRAPE_ASSIGN_OR_RETURN(conditions, ToPublishConditions(given));
  conditions.cancelled = [&call] { return call.Cancelled(); };
  DRAPE_ASSIGN_OR_RETURN(ticket, backend.fits.Enter(name, "receiving"));
  DRAPE_RETURN_IF_ERROR(backend.registry->Admit(name, conditions));
  DRAPE_ASSIGN_OR_RETURN(like, AcquireLike(backend, given.like()));

  // While rows arrive only their own memory is held, so a client that stalls costs little. But a
  // fit that could never finish ends as soon as that is clear.
  Reservation memory(backend.budget);
  SampleJoiner joiner(backend.limits, memory);
  for (bool more = true; more;) {
    DRAPE_RETURN_IF_ERROR(joiner.Add(request));
    call.summary.point_count = joiner.row_count();
    ticket->SetRowCount(joiner.row_count());
    DRAPE_RETURN_IF_ERROR(
        backend.budget.CheckPossible(FitBytes(joiner.Size(options), options, like), "the fit"));
    request = v1::FitRequest();
    DRAPE_ASSIGN_OR_RETURN(another, call.Read(request));
    more = another;
    DRAPE_RETURN_IF_ERROR(CheckSameModel(name, request.model()));
    DRAPE_RETURN_IF_ERROR(CheckSameOptions(given, request.options()));
  }
  DRAPE_RETURN_IF_ERROR(joiner.Finish());
  FitSize size = joiner.Size(options);
  Samples samples = std::move(joiner).Take();
  size.triangulation_count = CountTriangulations(
      samples.fields,
      like && options.missing_values.empty() ? like->model->report().options : options);
  DRAPE_RETURN_IF_ERROR(memory.GrowTo(FitBytes(size, options, like), "the fit"));

  const Monitor monitor{conditions.cancelled,
                        [&](std::string_view stage) { ticket->SetStage(std::string(stage)); }};
  absl::StatusOr<std::shared_ptr<const Model>> fitted;
  backend.RunLongWork([&] {
    fitted = like ? like->model->FitLike(std::move(samples), options, monitor)
                  : Model::Fit(std::move(samples), options, monitor);
  });
  DRAPE_ASSIGN_OR_RETURN(model, std::move(fitted));
  memory.Settle(model->report().memory_bytes);

  v1::FitResponse response;
  response.set_model(name);
  *response.mutable_report() = ToMessage(model->report(), conditions.lease_seconds);
  ticket->SetStage("storing");
  DRAPE_ASSIGN_OR_RETURN(
      version, backend.registry->Publish(name, conditions, std::move(model), std::move(memory)));
  call.summary.version = version;
  ticket.reset();  // A client that has its reply may fit again at once.
  response.set_version(call.summary.version);
  return call.Write(response);
}

absl::Status HandleDelete(Backend& backend, Call& call) {
  v1::DeleteRequest request;
  DRAPE_RETURN_IF_ERROR(call.ReadOnlyRequest(request));
  DRAPE_RETURN_IF_ERROR(call.SetModel(request.model()));
  DRAPE_RETURN_IF_ERROR(backend.registry->Remove(request.model()));
  return call.Write(v1::DeleteResponse());
}

}  // namespace drape::server
