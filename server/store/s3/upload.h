// Writes an object of any size through a small buffer.

#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "server/store/s3/bucket.h"

namespace drape::server::s3 {

// The size of each part but the last. S3 takes at most 10,000 parts, of 5 MiB to 5 GiB.
std::int64_t PartSize(std::int64_t object_size);

// Nothing is visible before Commit. An object of more than one part is a multipart upload, which
// is dropped unless it is committed.
class Upload {
 public:
  // `metadata` are headers. `in_parts` makes even a small object a multipart upload.
  Upload(const Bucket& bucket, std::string file, std::int64_t size,
         std::vector<std::string> metadata = {}, bool in_parts = false);
  Upload(const Upload&) = delete;
  Upload& operator=(const Upload&) = delete;
  ~Upload();

  // Fails as kAborted if the upload must start again.
  absl::Status Append(std::span<const std::byte> bytes);

  // Needs all `size` bytes. Acts only if the file is as Condition(etag) says.
  Outcome Commit(const std::string& etag);

 private:
  absl::Status Begin();
  absl::Status SendPart();

  const Bucket& bucket_;
  const std::string file_;
  const std::vector<std::string> metadata_;
  const std::size_t part_size_;
  const bool in_parts_;
  std::int64_t missing_;  // Bytes that are yet to be appended.
  std::string buffer_;
  std::string id_;  // Of a multipart upload that is under way.
  std::vector<std::string> part_etags_;
};

}  // namespace drape::server::s3
