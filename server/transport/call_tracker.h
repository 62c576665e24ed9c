// The calls under way. Each holds a thread, so their number and their idle time are limited.

#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <memory>
#include <mutex>
#include <unordered_set>

#include "absl/status/statusor.h"
#include "server/base/periodic.h"
#include "server/rpc/limits.h"

struct grpc_call;

namespace drape::server {

// Each kind is counted by itself, so that Stats answers while streams are at their limit, and so
// that reflection, which needs no token, can keep nobody out.
enum class CallKind : std::uint8_t { kStream, kUnary, kReflection };

// Threads: safe from any. It must outlive its tickets.
class CallTracker {
 public:
  using Clock = std::chrono::steady_clock;

  // One call's place, given up on destruction.
  class Ticket {
   public:
    Ticket(CallTracker& tracker, CallKind kind, grpc_call* call);
    Ticket(const Ticket&) = delete;
    Ticket& operator=(const Ticket&) = delete;
    ~Ticket();

    // The call is idle from StartWaiting, for its client to send or to read, until StopWaiting.
    void StartWaiting() { waiting_since_.store(Clock::now(), std::memory_order_relaxed); }
    void StopWaiting() { waiting_since_.store(kNotWaiting, std::memory_order_relaxed); }

    // Why the server ended the call. OK if it has not.
    absl::Status abort_reason() const;

   private:
    friend class CallTracker;
    static constexpr Clock::time_point kNotWaiting = Clock::time_point::max();

    CallTracker& tracker_;
    const CallKind kind_;
    grpc_call* const call_;
    std::atomic<Clock::time_point> waiting_since_ = kNotWaiting;
    absl::Status abort_reason_;  // Guarded by the tracker's mutex.
  };

  explicit CallTracker(const Limits& limits);

  // Never waits: fails as kResourceExhausted at the limit, and as kUnavailable once draining.
  absl::StatusOr<std::unique_ptr<Ticket>> Enter(CallKind kind, grpc_call* call);

  std::int64_t count(CallKind kind) const;

  // Admits no more calls but reflection, waits for the others to end, and at `deadline` ends them.
  void Drain(Clock::time_point deadline);

  // Sends `reason` to the client at once, and makes the call's reads and writes fail.
  static void Abort(grpc_call* call, const absl::Status& reason);

 private:
  // Ends the calls that have waited since `cutoff` or longer.
  void AbortWaiting(Clock::time_point cutoff, const absl::Status& reason);
  void AbortIdle();

  const Limits limits_;
  mutable std::mutex mutex_;
  std::condition_variable ended_;
  std::unordered_set<Ticket*> tickets_;
  std::array<std::int64_t, 3> counts_{};
  bool draining_ = false;
  Periodic watchdog_;  // Last, since its thread uses the rest.
};

}  // namespace drape::server
