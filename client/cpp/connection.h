// What every call of a client shares: the channels, the token, the deadline and the retry policy.

#pragma once

#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>

#include <atomic>
#include <deque>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "drape/client.h"
#include "drape/v1/interpolator.grpc.pb.h"

namespace drape::client {

// One of a client's addresses. Threads: safe to share.
struct Replica {
  Replica(std::string its_address, const ConnectOptions& options);

  const std::string address;
  const std::shared_ptr<grpc::Channel> channel;
  v1::Interpolator::Stub stub;
  std::atomic<int64_t> shunned_until_nanos = 0;  // Since 1970. Until then it is tried last.
  std::atomic<bool> admits = true;  // False if it does not say when it has taken a call on.
};

// Threads: safe to share.
class Connection {
 public:
  static absl::StatusOr<std::shared_ptr<Connection>> Open(const ConnectOptions& options);
  explicit Connection(ConnectOptions options);

  // The deadline of a call that starts now.
  absl::Time Deadline() const;
  // Sets the token and the deadline of a call.
  void Prepare(grpc::ClientContext& context, absl::Time deadline) const;

 private:
  friend class Retry;

  // The order in which the next call tries them.
  std::vector<Replica*> ReplicasInTurn();

  const ConnectOptions options_;
  std::deque<Replica> replicas_;
  std::atomic<size_t> turn_;
  std::atomic<bool> reached_ = false;
};

// The attempts of one call, each at the next replica.
class Retry {
 public:
  Retry(Connection& connection, absl::Time deadline);

  // The server of the current attempt.
  Replica& replica() const { return *replicas_[failure_count_ % replicas_.size()]; }
  // Begins the attempt.
  void Prepare(grpc::ClientContext& context);
  // What became of it, with the transport's failures put in plain words.
  absl::Status Outcome(const grpc::Status& status, const grpc::ClientContext& context);

  // Whether an attempt that ended with `outcome` should be repeated. If so, moves on to the next
  // replica, after a pause if all have been tried.
  bool Again(const absl::Status& outcome);
  // The same, but only to a replica that has not been tried.
  bool Elsewhere(const absl::Status& outcome);
  // The call got further than before, so a later failure has the whole retry time again.
  void Advanced();

 private:
  absl::Status InPlainWords(const grpc::Status& status) const;

  Connection& connection_;
  const std::vector<Replica*> replicas_;
  const absl::Time deadline_;
  size_t failure_count_ = 0;
  absl::Time attempt_start_;
  absl::Time give_up_ = absl::InfiniteFuture();
  absl::Duration pause_;
};

// Whether the server said of a finished call that it had no effect.
bool SaysUnchanged(const grpc::ClientContext& context);

// What a read gives when its retry finds another version than it began with.
absl::Status RefittedError(std::string_view model, int64_t first_version, int64_t version);
bool IsRefitted(const absl::Status& status);

}  // namespace drape::client
