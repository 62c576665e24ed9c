#include "server/store/folder/disk.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <system_error>

#include "absl/strings/str_cat.h"
#include "server/store/model_file.h"

namespace drape::server {

absl::Status DiskError(const char* action) {
  const int error = errno;
  const std::string message = absl::StrCat(
      "cannot ", action, " in the data folder: ", std::generic_category().message(error));
  switch (error) {
    case ENOSPC:
    case EDQUOT:
    case EFBIG:
      return absl::ResourceExhaustedError(
          absl::StrCat(message, "; free some space in --data-dir, or delete models"));
    case EACCES:
    case EPERM:
    case EROFS:
      return absl::FailedPreconditionError(
          absl::StrCat(message, "; the server's user must be able to write to --data-dir"));
    default:
      return absl::UnavailableError(message);
  }
}

absl::StatusOr<File> File::Open(const std::string& path, unsigned flags) {
  // Without O_NONBLOCK a stray named pipe would hang the call.
  const int descriptor =
      open(path.c_str(), static_cast<int>(flags | unsigned{O_CLOEXEC | O_NONBLOCK}), 0666);
  if (descriptor >= 0) return File(descriptor);
  if (errno == ENOENT && (flags & unsigned{O_CREAT}) == 0)
    return absl::NotFoundError("no such file");
  const int error = errno;
  if (error == EACCES && access(path.c_str(), F_OK) == 0) {
    const std::string file = path.substr(path.rfind('/') + 1);
    return BadFile(
        absl::StatusCode::kFailedPrecondition,
        absl::StrCat("the server's user may not open the file ", file,
                     " in --data-dir; give it to that user: chown ", geteuid(), " ", file));
  }
  errno = error;
  return DiskError("open a file");
}

File::~File() {
  if (descriptor_ >= 0) close(descriptor_);
}

absl::Status File::Read(std::int64_t offset, std::span<std::byte> bytes) const {
  while (!bytes.empty()) {
    const ssize_t count = pread(descriptor_, bytes.data(), bytes.size(), offset);
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) return DiskError("read");
    if (count == 0) return absl::DataLossError("it is cut short");
    bytes = bytes.subspan(count);
    offset += count;
  }
  return absl::OkStatus();
}

absl::StatusOr<bool> File::TryLock() const {
  if (flock(descriptor_, LOCK_EX | LOCK_NB) == 0) return true;
  if (errno == EWOULDBLOCK || errno == EINTR) return false;
  return DiskError("lock a file");
}

absl::Status Disk::Write(const File& file, std::int64_t offset, std::span<const std::byte> bytes) {
  while (!bytes.empty()) {
    const ssize_t count = pwrite(file.descriptor(), bytes.data(), bytes.size(), offset);
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) return DiskError("write");
    bytes = bytes.subspan(count);
    offset += count;
  }
  return absl::OkStatus();
}

absl::Status Disk::Sync(const File& file) {
  return fsync(file.descriptor()) == 0 ? absl::OkStatus() : DiskError("sync");
}

absl::Status Disk::Rename(const std::string& from, const std::string& to) {
  return std::rename(from.c_str(), to.c_str()) == 0 ? absl::OkStatus() : DiskError("rename a file");
}

absl::Status Disk::Remove(const std::string& path) {
  return unlink(path.c_str()) == 0 ? absl::OkStatus() : DiskError("remove a file");
}

}  // namespace drape::server
