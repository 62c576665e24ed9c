// grpc.health.v1.Health. gRPC's own would hold any number of calls, for anyone, for ever.

#pragma once

#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <string>

#include "absl/status/statusor.h"
#include "server/transport/byte_service.h"
#include "server/transport/call_tracker.h"

namespace drape::server {

// It answers for the whole server, whose name is "", and for the API. Threads: safe from any.
class HealthService final : public ByteService {
 public:
  // In the order in which the server passes through them.
  enum class State : std::uint8_t { kServing, kDraining, kClosed };

  explicit HealthService(CallTracker& calls);

  // Tells the watchers. kClosed ends their calls.
  void Become(State state);

 private:
  absl::Status Check(grpc::ServerContext& context, ByteStream& stream);
  absl::Status Watch(grpc::ServerContext& context, ByteStream& stream);
  State state() const;

  CallTracker& calls_;
  mutable std::mutex mutex_;
  std::condition_variable changed_;
  State state_ = State::kServing;
};

}  // namespace drape::server
