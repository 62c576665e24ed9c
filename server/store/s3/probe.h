// Finds out at start whether a server keeps the promises that the store relies on.

#pragma once

#include "absl/status/status.h"
#include "server/store/s3/bucket.h"

namespace drape::server::s3 {

// The files that a probe writes, and removes, start with this.
inline constexpr char kProbePrefix[] = ".probe-";

// Tries each kind of conditional change. Fails as kPermissionDenied if the keys may not write, and
// as kFailedPrecondition if the server ignores a condition.
absl::Status ProbeConditions(const Bucket& bucket);

}  // namespace drape::server::s3
