// A Call that runs over gRPC.

#pragma once

#include <atomic>
#include <mutex>

#include "server/rpc/backend.h"
#include "server/rpc/call.h"
#include "server/transport/byte_service.h"
#include "server/transport/call_tracker.h"

namespace drape::server {

class GrpcCall final : public Call {
 public:
  GrpcCall(Backend& backend, grpc::ServerContext& context, ByteStream& stream,
           CallTracker::Ticket& ticket)
      : max_message_size_(backend.limits.max_message_size),
        context_(context),
        stream_(stream),
        ticket_(ticket),
        memory_(backend.budget, MemoryUse::kMessages) {}

  absl::StatusOr<bool> Read(google::protobuf::Message& message) override;
  absl::Status Write(const google::protobuf::Message& message) override;
  bool Cancelled() override;

 private:
  absl::Status Parse(grpc::ByteBuffer& bytes, google::protobuf::Message& message);

  const std::int64_t max_message_size_;
  grpc::ServerContext& context_;
  ByteStream& stream_;
  CallTracker::Ticket& ticket_;
  Reservation memory_;
  std::mutex asking_;
  std::atomic<bool> cancelled_ = false;
};

}  // namespace drape::server
