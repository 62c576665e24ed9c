// Prometheus metrics. docs/operations.md lists them.

#pragma once

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/rpc/backend.h"
#include "server/transport/address.h"
#include "server/transport/call_tracker.h"

namespace drape::server {

// No label holds a client's text, so the number of series is fixed. Threads: safe from any.
class Metrics {
 public:
  // Serves /metrics at `address` until destroyed. `methods` are the names of the RPCs.
  static absl::StatusOr<std::unique_ptr<Metrics>> Serve(const Address& address,
                                                        const std::vector<std::string>& methods,
                                                        const Backend& backend,
                                                        const CallTracker& calls);
  virtual ~Metrics() = default;

  virtual int port() const = 0;

  virtual void RecordCall(const std::string& method, absl::StatusCode code, double seconds,
                          std::int64_t point_count) = 0;
};

}  // namespace drape::server
