// What every call of a client shares: the channel, the token, the deadline and the retry policy.

#pragma once

#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>

#include <atomic>
#include <memory>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "drape/client.h"
#include "drape/v1/interpolator.grpc.pb.h"

namespace drape::client {

// Threads: safe to share.
class Connection {
 public:
  static absl::StatusOr<std::shared_ptr<Connection>> Open(const ConnectOptions& options);
  Connection(ConnectOptions options, std::shared_ptr<grpc::Channel> channel);

  const std::shared_ptr<grpc::Channel>& channel() const { return channel_; }
  v1::Interpolator::Stub& stub() { return stub_; }

  // The deadline of a call that starts now.
  absl::Time Deadline() const;
  // Sets the token and the deadline of one attempt.
  void Prepare(grpc::ClientContext& context, absl::Time deadline) const;
  // The outcome of an attempt, with the transport's failures put in plain words.
  absl::Status Outcome(const grpc::Status& status);

 private:
  friend class Retry;

  const ConnectOptions options_;
  const std::shared_ptr<grpc::Channel> channel_;
  v1::Interpolator::Stub stub_;
  std::atomic<bool> reached_ = false;
};

// The attempts of one read.
class Retry {
 public:
  explicit Retry(const Connection& connection, absl::Time deadline);

  // Whether an attempt that ended with `outcome` should be repeated. If so, pauses first.
  bool Again(const absl::Status& outcome);
  // The call got further than before, so a later failure has the whole retry time again.
  void Advanced();

 private:
  const Connection& connection_;
  const absl::Time deadline_;
  absl::Time give_up_ = absl::InfiniteFuture();
  absl::Duration pause_;
};

// What a read gives when its retry finds another version than it began with.
absl::Status RefittedError(std::string_view model, int64_t first_version, int64_t version);
bool IsRefitted(const absl::Status& status);

}  // namespace drape::client
