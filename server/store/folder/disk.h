// The system calls that the folder store is built on.

#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace drape::server {

// An open file or folder, closed on destruction.
class File {
 public:
  // `flags` are those of open(2). Fails as kNotFound if there is no such file, and as a BadFile if
  // there is one that this user may not open.
  static absl::StatusOr<File> Open(const std::string& path, unsigned flags);

  File(File&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)) {}
  File& operator=(File&&) = delete;
  ~File();

  int descriptor() const { return descriptor_; }

  // Fills all of `bytes`. Fails as kDataLoss if the file ends first.
  absl::Status Read(std::int64_t offset, std::span<std::byte> bytes) const;

  // Takes flock(2)'s exclusive lock until the file is closed. False if another holds it.
  absl::StatusOr<bool> TryLock() const;

 private:
  explicit File(int descriptor) : descriptor_(descriptor) {}

  int descriptor_;
};

// Every step that changes stored bytes. Tests override them, to fail each one in turn.
// A full disk is kResourceExhausted.
class Disk {
 public:
  virtual ~Disk() = default;

  virtual absl::Status Write(const File& file, std::int64_t offset,
                             std::span<const std::byte> bytes);
  virtual absl::Status Sync(const File& file);
  virtual absl::Status Rename(const std::string& from, const std::string& to);
  virtual absl::Status Remove(const std::string& path);
};

// The status for `errno` after a failed `action`, such as "write".
absl::Status DiskError(const char* action);

}  // namespace drape::server
