// Reads an object as a file.

#pragma once

#include <cstdint>
#include <string>

#include "server/store/model_file.h"
#include "server/store/s3/bucket.h"

namespace drape::server::s3 {

// Reads further ahead, up to 8 MiB, the longer that reads follow one another.
class ObjectBytes final : public FileBytes {
 public:
  ObjectBytes(const Bucket& bucket, const Object& object)
      : bucket_(bucket), object_(object), window_(object.head) {}

  std::int64_t size() const override { return object_.size; }
  absl::Status Read(std::int64_t offset, std::span<std::byte> bytes) override;

 private:
  absl::Status MoveWindow(std::int64_t offset, std::int64_t wanted);

  const Bucket& bucket_;
  const Object object_;
  std::string window_;
  std::int64_t window_start_ = 0;
};

}  // namespace drape::server::s3
