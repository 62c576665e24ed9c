#include "server/store/s3/object_bytes.h"

#include <algorithm>
#include <cstring>

#include "core/base/status.h"
#include "server/base/units.h"

namespace drape::server::s3 {
namespace {

// Fewer bytes than the least take no less time than a request does.
constexpr std::int64_t kLeastWindow = 256 * kKiB, kMostWindow = 8 * kMiB;
static_assert(kMostWindow <= kMaxReplyBody);

}  // namespace

absl::Status ObjectBytes::Read(std::int64_t offset, std::span<std::byte> bytes) {
  if (std::ssize(bytes) > size() - offset) return absl::DataLossError("it is cut short");
  while (!bytes.empty()) {
    if (offset < window_start_ || offset >= window_start_ + std::ssize(window_)) {
      DRAPE_RETURN_IF_ERROR(MoveWindow(offset, std::ssize(bytes)));
    }
    const std::size_t skipped = offset - window_start_;
    const std::size_t count = std::min(bytes.size(), window_.size() - skipped);
    std::memcpy(bytes.data(), window_.data() + skipped, count);
    bytes = bytes.subspan(count);
    offset += count;
  }
  return absl::OkStatus();
}

absl::Status ObjectBytes::MoveWindow(std::int64_t offset, std::int64_t wanted) {
  const bool follows = offset == window_start_ + std::ssize(window_);
  if (follows) wanted = std::max<std::int64_t>(wanted, 4 * std::ssize(window_));
  const std::int64_t length = std::clamp(wanted, kLeastWindow, kMostWindow);
  if (size() <= length) offset = 0;
  std::string().swap(window_);
  DRAPE_ASSIGN_OR_RETURN(window, bucket_.Read(object_, offset, std::min(length, size() - offset)));
  window_ = std::move(window);
  window_start_ = offset;
  return absl::OkStatus();
}

}  // namespace drape::server::s3
