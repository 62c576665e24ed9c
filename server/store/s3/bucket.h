// S3's operations on the files under one prefix, with their retries and their errors.

#pragma once

#include <cstdint>
#include <functional>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "server/store/s3/http.h"

namespace drape::server::s3 {

// The metadata in which a model's object names the ETag of the one that it replaced.
inline constexpr char kReplacedHeader[] = "x-amz-meta-drape-replaced";

// One version of a file.
struct Object {
  std::string file;
  std::string etag;  // Without its quotes.
  std::int64_t size = 0;
  double age_seconds = 0;  // By the store's clock, to a second.
  std::string replaced;    // From kReplacedHeader. Empty in a listing.
  std::string head;        // Its first bytes. Empty in a listing.
};

// What came of a request.
struct Outcome {
  // kNotFound if the file is not there, kAborted if a condition failed or another writer got in the
  // way, kFailedPrecondition if the store refuses this server, and else kUnavailable.
  absl::Status status;
  // Whether a request that failed may have taken effect all the same, or may yet.
  bool in_doubt = false;
  std::string error;  // S3's name for it, such as "AccessDenied".
  Reply reply;
};

// The header that makes a request depend on the file's having this ETag, or, given "", no object.
std::string Condition(const std::string& etag);

// The reply's ETag, without its quotes.
absl::StatusOr<std::string> EtagOf(const Reply& reply);

// Threads: safe from any.
class Bucket {
 public:
  // If the store refuses `keys`, they are read again from `environment`.
  Bucket(Settings settings, Keys keys, Environment environment)
      : http_(std::move(settings)), environment_(std::move(environment)), keys_(std::move(keys)) {}

  // Repeats the request for a few seconds while it fails in a way that may pass.
  Outcome Send(const Request& request) const;
  // For tidying up, which is not worth a wait.
  Outcome SendOnce(const Request& request) const;

  // With as much of its `head_size` first bytes as it has.
  absl::StatusOr<Object> Find(const std::string& file, std::int64_t head_size) const;

  // Bytes that lie within the object. Fails as kAborted if the file is no longer that object.
  absl::StatusOr<std::string> Read(const Object& object, std::int64_t offset,
                                   std::int64_t size) const;

  // These act only if the file is as Condition(etag) says, and else fail as kAborted.
  Outcome Put(const std::string& file, std::string_view bytes, const std::string& etag) const;
  Outcome Delete(const std::string& file, const std::string& etag) const;
  Outcome SendIf(Request request, const std::string& etag) const;

  // Visits the files directly in `folder`, which is "" or ends in "/".
  absl::Status List(const std::string& folder,
                    const std::function<void(const Object&)>& visit) const;

 private:
  Keys CurrentKeys() const;
  // Whether there are now other keys than these.
  bool ReplaceKeys(const Keys& refused) const;

  const Http http_;
  const Environment environment_;
  mutable std::mutex mutex_;
  mutable Keys keys_;
};

// The error for a reply that S3 would not give. `fault` completes "its reply ...".
absl::Status OddReply(const std::string& fault);

}  // namespace drape::server::s3
