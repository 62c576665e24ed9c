#include "client/cli/grid/staged_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <filesystem>
#include <random>

#include "absl/strings/str_format.h"
#include "client/cli/grid/text_file.h"

namespace drape::cli {
namespace {

// The hidden files that a fatal signal must remove.
std::array<std::atomic<const char*>, 4> staged_paths;

void ReplaceStagedPath(const char* from, const char* to) {
  for (std::atomic<const char*>& slot : staged_paths) {
    if (const char* expected = from; slot.compare_exchange_strong(expected, to)) return;
  }
}

extern "C" void RemoveStagedFilesAndDie(int signal) {
  for (const std::atomic<const char*>& slot : staged_paths) {
    if (const char* const path = slot.load()) unlink(path);
  }
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

void WatchSignals() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    // One that is ignored, as under nohup, stays so.
    if (std::signal(signal, RemoveStagedFilesAndDie) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
}

}  // namespace

absl::StatusOr<std::unique_ptr<StagedFile>> StagedFile::Create(const std::string& target) {
  std::error_code error;
  const std::filesystem::path resolved = std::filesystem::weakly_canonical(target, error);
  if (error) return absl::FailedPreconditionError(error.message());
  struct stat earlier{};
  const bool exists = stat(resolved.c_str(), &earlier) == 0;
  if (exists && !S_ISREG(earlier.st_mode)) {
    return absl::FailedPreconditionError("it exists, and is not a regular file");
  }
  // Renaming would replace even a file that is protected from writing.
  if (exists ? access(resolved.c_str(), W_OK) != 0 : errno != ENOENT) return SystemError();

  std::unique_ptr<StagedFile> file(new StagedFile);
  std::random_device random;
  file->target_ = resolved;
  file->path_ =
      resolved.parent_path() / absl::StrFormat(".drape-%08x%08x.part", random(), random());
  WatchSignals();
  ReplaceStagedPath(nullptr, file->path_.c_str());
  file->descriptor_ = open(file->path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (file->descriptor_ < 0) return SystemError();
  // Some file systems have no permissions to keep, so this may fail.
  if (exists) fchmod(file->descriptor_, earlier.st_mode & 0777U);
  return file;
}

StagedFile::~StagedFile() {
  if (descriptor_ >= 0) {
    close(descriptor_);
    unlink(path_.c_str());
  }
  ReplaceStagedPath(path_.c_str(), nullptr);
}

absl::Status StagedFile::Commit() {
  if (fsync(descriptor_) != 0 || std::rename(path_.c_str(), target_.c_str()) != 0) {
    return SystemError();
  }
  return absl::OkStatus();
}

}  // namespace drape::cli
