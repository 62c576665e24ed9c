// Models in an S3 bucket, which servers on any number of machines may share.

#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "server/store/store.h"

namespace drape::server {

// `url` is "s3://BUCKET/PREFIX", and AWS's usual variables give the rest. Refuses a server that
// does not honour conditions. With keys that may only read, the store refuses every change.
absl::StatusOr<std::unique_ptr<const Store>> OpenS3Store(const std::string& url,
                                                         std::int64_t max_models);

}  // namespace drape::server
