// Replaces a file all at once, or not at all.

#pragma once

#include <memory>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace drape::cli {

// A hidden, empty file beside a target. Write it by its path, close it, then Commit. Until then the
// target stays as it was. The hidden file is removed if this object is destroyed first, or if
// SIGINT, SIGTERM or SIGHUP ends the process.
//
// A target that is a symbolic link is replaced where it points, and keeps its permissions.
// Threads: create and destroy these on one thread, at most four at a time.
class StagedFile {
 public:
  static absl::StatusOr<std::unique_ptr<StagedFile>> Create(const std::string& target);

  StagedFile(const StagedFile&) = delete;
  StagedFile& operator=(const StagedFile&) = delete;
  ~StagedFile();

  const std::string& path() const { return path_; }

  // Makes sure that the contents are on disk, and gives them the target's name.
  absl::Status Commit();

 private:
  StagedFile() = default;

  std::string target_, path_;
  int descriptor_ = -1;
};

}  // namespace drape::cli
