#include "server/transport/health.h"

#include <grpcpp/support/proto_buffer_reader.h>

#include <chrono>

#include "core/base/status.h"
#include "grpc/health/v1/health.pb.h"
#include "server/transport/gate.h"

namespace drape::server {
namespace {

using Reply = grpc::health::v1::HealthCheckResponse;

constexpr char kHealthName[] = "grpc.health.v1.Health";
constexpr std::size_t kMaxRequestBytes = 4096;
// How soon the place of a watcher that has gone is free again.
constexpr std::chrono::seconds kWatcherPollPeriod(1);

// Reads the request, and says whether this server has the service that it names.
absl::StatusOr<bool> AsksForKnownService(ByteStream& stream, CallTracker::Ticket& ticket) {
  grpc::ByteBuffer bytes;
  ticket.StartWaiting();
  const bool got = stream.Read(&bytes);
  ticket.StopWaiting();
  if (!got) return absl::InvalidArgumentError("the stream is empty; send one request");
  if (bytes.Length() > kMaxRequestBytes) {
    return absl::ResourceExhaustedError("a health request may have at most 4 KiB");
  }
  grpc::health::v1::HealthCheckRequest request;
  if (grpc::ProtoBufferReader reader(&bytes); !request.ParseFromZeroCopyStream(&reader)) {
    return absl::InvalidArgumentError("the request is not a grpc.health.v1.HealthCheckRequest");
  }
  return request.service().empty() || request.service() == kServiceName;
}

// A failure means that the client has gone.
bool Send(Reply::ServingStatus status, ByteStream& stream, CallTracker::Ticket& ticket) {
  Reply reply;
  reply.set_status(status);
  const grpc::Slice slice(reply.SerializeAsString());
  ticket.StartWaiting();
  const bool sent = stream.Write(grpc::ByteBuffer(&slice, 1));
  ticket.StopWaiting();
  return sent;
}

Reply::ServingStatus StatusIn(HealthService::State state) {
  return state == HealthService::State::kServing ? Reply::SERVING : Reply::NOT_SERVING;
}

grpc::Status ToGrpc(const absl::Status& status) {
  return {static_cast<grpc::StatusCode>(status.code()), std::string(status.message())};
}

}  // namespace

HealthService::HealthService(CallTracker& calls) : calls_(calls) {
  Add(kHealthName, "Check",
      [this](auto& context, auto& stream) { return ToGrpc(Check(context, stream)); });
  Add(kHealthName, "Watch",
      [this](auto& context, auto& stream) { return ToGrpc(Watch(context, stream)); });
}

void HealthService::Become(State state) {
  const std::lock_guard lock(mutex_);
  state_ = state;
  changed_.notify_all();
}

HealthService::State HealthService::state() const {
  const std::lock_guard lock(mutex_);
  return state_;
}

absl::Status HealthService::Check(grpc::ServerContext& context, ByteStream& stream) {
  DRAPE_ASSIGN_OR_RETURN(ticket, calls_.Enter(CallKind::kHealthCheck, context.c_call()));
  DRAPE_ASSIGN_OR_RETURN(known, AsksForKnownService(stream, *ticket));
  if (!known) return absl::NotFoundError("service name unknown");
  return Send(StatusIn(state()), stream, *ticket) ? absl::OkStatus() : absl::CancelledError();
}

absl::Status HealthService::Watch(grpc::ServerContext& context, ByteStream& stream) {
  DRAPE_ASSIGN_OR_RETURN(ticket, calls_.Enter(CallKind::kHealthWatch, context.c_call()));
  DRAPE_ASSIGN_OR_RETURN(known, AsksForKnownService(stream, *ticket));
  Reply::ServingStatus told = Reply::UNKNOWN;
  while (!context.IsCancelled()) {
    const State now = state();
    const Reply::ServingStatus status = known ? StatusIn(now) : Reply::SERVICE_UNKNOWN;
    if (std::exchange(told, status) != status && !Send(status, stream, *ticket)) break;
    if (now == State::kClosed) return absl::OkStatus();
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, kWatcherPollPeriod, [&] { return state_ != now; });
  }
  return absl::CancelledError();
}

}  // namespace drape::server
