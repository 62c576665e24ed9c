// The calls that send one request.

#include "drape/client.h"

#include <utility>

#include "client/cpp/change.h"
#include "client/cpp/connection.h"
#include "grpc/health/v1/health.grpc.pb.h"

namespace drape::client {
namespace {

template <typename Request, typename Response>
using UnaryMethod = grpc::Status (v1::Interpolator::Stub::*)(grpc::ClientContext*, const Request&,
                                                             Response*);

template <typename Request, typename Response>
absl::StatusOr<Response> Ask(Connection& connection, UnaryMethod<Request, Response> method,
                             const Request& request, absl::Time deadline) {
  Retry retry(connection, deadline);
  while (true) {
    grpc::ClientContext context;
    retry.Prepare(context);
    Response response;
    absl::Status outcome =
        retry.Outcome((retry.replica().stub.*method)(&context, request, &response), context);
    if (outcome.ok()) return response;
    if (!retry.Again(outcome)) return outcome;
  }
}

// What has been handed on of a grid, so that a retry can pass over it.
class GridPosition {
 public:
  // Whether the reply at `index` of this attempt is new. Fails if the attempts disagree.
  absl::StatusOr<bool> IsNew(const std::string& model, int64_t index,
                             const v1::GridResponse& reply) {
    if (count_ > 0 && reply.version() != version_) {
      return RefittedError(model, version_, reply.version());
    }
    const std::pair extent(reply.offset(), reply.ByteSizeLong());
    if (index == count_ - 1 && extent != last_extent_) {
      return absl::AbortedError("the server went away, and another splits the grid differently");
    }
    if (index < count_) return false;
    ++count_;
    version_ = reply.version();
    last_extent_ = extent;
    return true;
  }

 private:
  int64_t count_ = 0;
  int64_t version_ = 0;
  std::pair<int64_t, size_t> last_extent_;
};

// Release 1.0 would answer with another grid than was asked for, and not say so.
absl::Status CheckUnderstood(const v1::GridRequest& request, const v1::GridResponse& first) {
  const bool is_later = request.registration() == v1::REGISTRATION_CELL || request.has_step_y();
  if (!is_later || first.registration() != v1::REGISTRATION_UNSPECIFIED) return absl::OkStatus();
  return absl::UnimplementedError(
      "this server knows neither `registration=cell` nor `step_y`; upgrade the server");
}

}  // namespace

Client::Client(std::shared_ptr<Connection> connection) : connection_(std::move(connection)) {}

absl::StatusOr<Client> Client::Connect(const ConnectOptions& options) {
  absl::StatusOr<std::shared_ptr<Connection>> connection = Connection::Open(options);
  if (!connection.ok()) return connection.status();
  return Client(*std::move(connection));
}

absl::Status Client::Grid(
    const v1::GridRequest& request,
    const std::function<absl::Status(const v1::GridResponse&)>& receive) const {
  Retry retry(*connection_, connection_->Deadline());
  GridPosition position;
  while (true) {
    grpc::ClientContext context;
    retry.Prepare(context);
    const auto reader = retry.replica().stub.Grid(&context, request);
    v1::GridResponse reply;
    absl::Status status;
    for (int64_t index = 0; status.ok() && reader->Read(&reply); ++index) {
      const absl::StatusOr<bool> is_new = position.IsNew(request.model(), index, reply);
      status = is_new.status();
      if (index == 0) status.Update(CheckUnderstood(request, reply));
      if (status.ok() && *is_new) {
        retry.Advanced();
        status = receive(reply);
      }
    }
    if (!status.ok()) context.TryCancel();
    absl::Status outcome = retry.Outcome(reader->Finish(), context);
    if (!status.ok()) return status;
    if (!retry.Again(outcome)) return outcome;
  }
}

absl::StatusOr<v1::IntegrateResponse> Client::Integrate(
    std::string_view model, const std::vector<v1::CovariateModel>& covariate_models) const {
  v1::IntegrateRequest request;
  request.set_model(std::string(model));
  request.mutable_covariate_models()->Add(covariate_models.begin(), covariate_models.end());
  return Ask(*connection_, &v1::Interpolator::Stub::Integrate, request, connection_->Deadline());
}

absl::StatusOr<v1::ValidateResponse> Client::Validate(std::string_view model,
                                                      std::optional<int> worst_count) const {
  v1::ValidateRequest request;
  request.set_model(std::string(model));
  if (worst_count) request.set_worst_count(*worst_count);
  return Ask(*connection_, &v1::Interpolator::Stub::Validate, request, connection_->Deadline());
}

absl::StatusOr<v1::StatsResponse> Client::Stats(std::string_view model) const {
  const absl::Time deadline = connection_->Deadline();
  v1::StatsRequest request;
  request.set_model(std::string(model));
  absl::StatusOr<v1::StatsResponse> all =
      Ask(*connection_, &v1::Interpolator::Stub::Stats, request, deadline);
  while (all.ok() && !all->next_page_token().empty()) {
    request.set_page_token(all->next_page_token());
    const absl::StatusOr<v1::StatsResponse> page =
        Ask(*connection_, &v1::Interpolator::Stub::Stats, request, deadline);
    if (!page.ok()) return page.status();
    all->mutable_models()->MergeFrom(page->models());
    all->set_next_page_token(page->next_page_token());
  }
  return all;
}

absl::Status Client::Delete(std::string_view model) const {
  v1::DeleteRequest request;
  request.set_model(std::string(model));
  v1::DeleteResponse response;
  return MakeChange(*connection_, "Delete", [&](RequestWriter write) { write(request); }, response);
}

absl::Status Client::Health() const {
  namespace health = grpc::health::v1;
  Retry retry(*connection_, connection_->Deadline());
  while (true) {
    grpc::ClientContext context;
    retry.Prepare(context);
    health::HealthCheckResponse response;
    absl::Status outcome = retry.Outcome(
        health::Health::Stub(retry.replica().channel).Check(&context, {}, &response), context);
    if (outcome.ok() && response.status() != health::HealthCheckResponse::SERVING) {
      outcome = absl::UnavailableError("the server is not serving: it is starting or stopping");
    }
    if (!retry.Elsewhere(outcome)) return outcome;
  }
}

}  // namespace drape::client
