// Where an S3 store is, and the keys to it, from `--store` and AWS's usual variables.

#pragma once

#include <functional>
#include <string>

#include "absl/status/statusor.h"

namespace drape::server::s3 {

// Gives a variable's value, or "" if it is not set.
using Environment = std::function<std::string(const char* variable)>;

std::string ProcessVariable(const char* variable);

struct Settings {
  // `url` is "s3://BUCKET" or "s3://BUCKET/PREFIX". Fails as kInvalidArgument.
  static absl::StatusOr<Settings> Read(const std::string& url, const Environment& environment);

  std::string bucket_url;  // With no "/" at its end.
  std::string prefix;      // Empty, or ends in "/".
  std::string region;
  std::string ca_bundle;  // Empty for the system's authorities.
};

// No part of these may reach a log or an error.
struct Keys {
  // From the variables, or else from the credentials file. No other source is tried.
  static absl::StatusOr<Keys> Read(const Environment& environment);

  bool operator==(const Keys&) const = default;

  std::string id, secret, session_token;
};

}  // namespace drape::server::s3
