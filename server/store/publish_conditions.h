// The rules for publishing a model, whether it is kept on disk or in memory.

#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "absl/status/status.h"

namespace drape::server {

// What a fit asks for besides its samples.
struct PublishConditions {
  bool if_absent = false;
  std::optional<std::int64_t> if_version;
  double lease_seconds = 0;  // 0 for a model that stays until it is deleted.
  // Asked just before the model is published. May be empty.
  std::function<bool()> cancelled;

  // Whether the model may replace `version` of `name`. That is absent if there is no such model,
  // and 0 if its file can't be read.
  absl::Status Check(const std::string& name, std::optional<std::int64_t> version) const;
};

// Whether one more model may join `count` others.
absl::Status CheckModelCount(std::int64_t count, std::int64_t max_models);

}  // namespace drape::server
