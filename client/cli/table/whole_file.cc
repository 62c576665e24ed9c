#include "client/cli/table/whole_file.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <utility>

#include "absl/strings/str_cat.h"

namespace drape::cli {
namespace {

// Empty if the file is small enough to copy in a few milliseconds, or can't be mapped.
std::string_view MapIfLarge(const std::string& path) {
  constexpr off_t kLargeBytes = off_t{16} * 1024 * 1024;
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return {};
  const off_t size = lseek(descriptor, 0, SEEK_END);
  void* const start =
      size > kLargeBytes ? mmap(nullptr, size, PROT_READ, MAP_PRIVATE, descriptor, 0) : MAP_FAILED;
  close(descriptor);
  if (start == MAP_FAILED) return {};
  return {static_cast<const char*>(start), static_cast<size_t>(size)};
}

}  // namespace

absl::StatusOr<std::unique_ptr<WholeFile>> WholeFile::Read(Source& source, const std::string& path,
                                                           int64_t max_bytes) {
  auto file = std::make_unique<WholeFile>();
  if (!path.empty()) file->mapping_ = MapIfLarge(path);
  if (file->mapped()) return file;
  absl::StatusOr<std::string> bytes = ReadToEnd(source, max_bytes);
  if (!bytes.ok()) return bytes.status();
  file->held_ = *std::move(bytes);
  return file;
}

WholeFile::~WholeFile() {
  if (mapped()) munmap(const_cast<char*>(mapping_.data()), mapping_.size());
}

absl::Status Allowance::Take(double bytes) {
  if (taken_ + bytes > static_cast<double>(max_bytes_)) {
    return absl::ResourceExhaustedError(
        absl::StrCat("it unpacks to more than ", max_bytes_, " bytes; raise --max-size"));
  }
  taken_ += bytes;
  return absl::OkStatus();
}

}  // namespace drape::cli
