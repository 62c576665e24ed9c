// One call, as its handler sees it. The transport is behind it.

#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <string>

#include "absl/status/statusor.h"

namespace google::protobuf {
class Message;
}

namespace drape::server {

// One thread uses it, but for Cancelled and CancelledLately.
class Call {
 public:
  virtual ~Call() = default;

  // Merges the next request into `message`, which can so keep its buffers from one to the next.
  // False only if the client ended its stream in good order: one that was cut off is an error.
  virtual absl::StatusOr<bool> Read(google::protobuf::Message& message) = 0;

  // Waits while the client is behind in reading.
  virtual absl::Status Write(const google::protobuf::Message& message) = 0;

  // Whether the client has gone, or the server has ended the call. Safe from any thread.
  virtual bool Cancelled() = 0;
  // The same, but up to 10 ms old, and so cheap enough to ask between small blocks of points.
  bool CancelledLately();

  // Reads the request of a call that has exactly one.
  absl::Status ReadOnlyRequest(google::protobuf::Message& message);

  // Reads the first request of a stream.
  absl::Status ReadFirstRequest(google::protobuf::Message& message);

  // Checks the name of the call's model, and notes it for the log.
  absl::Status SetModel(const std::string& name);

  // What the handler tells the call's log line.
  struct Summary {
    std::string model;
    std::int64_t version = 0;
    std::int64_t point_count = 0;  // Rows received, or points answered.
  };
  Summary summary;

 private:
  std::atomic<std::chrono::steady_clock::time_point> last_asked_ = std::chrono::steady_clock::now();
  std::atomic<bool> last_answer_ = false;
};

}  // namespace drape::server
