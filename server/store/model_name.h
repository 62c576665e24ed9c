// What a model may be called, and the error for a name that no model has.

#pragma once

#include <string>

#include "absl/status/status.h"

namespace drape::server {

// A good name is also a safe file name, and never that of one of the store's own files.
absl::Status CheckModelName(const std::string& name);

absl::Status NoSuchModel(const std::string& name);

}  // namespace drape::server
