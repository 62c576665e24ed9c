// The limits that an operator can set. Each has a flag of the same name.

#pragma once

#include <cstdint>
#include "server/base/units.h"

namespace drape::server {

struct Limits {
  std::int64_t max_samples = 100'000'000;
  std::int64_t max_fields = 10'000;
  std::int64_t max_mesh_faces = 20'000'000;
  std::int64_t max_grid_nodes = 1'000'000'000;
  std::int64_t max_models = 100'000;
  std::int64_t max_streams = 1024;
  std::int64_t max_fits = 256;
  std::int64_t max_message_size = 0;  // Its default depends on --max-memory.
  double idle_timeout = 600;          // Seconds.
};

// What gRPC clients accept by default. No reply is larger.
inline constexpr std::int64_t kMaxReplyBytes = 4 * kMiB;

}  // namespace drape::server
