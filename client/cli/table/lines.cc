#include "client/cli/table/lines.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "client/cli/output/console.h"

namespace drape::cli {
namespace {

// Text may have a stray control byte. Among random bytes, one in 28 is below a tab.
constexpr int64_t kFewestControls = 4;
constexpr int64_t kMostBytesPerControl = 100;

// Other code pages give runs of high bytes, and damaged UTF-8 still has its accented letters.
bool IsOddForWindows1252(std::string_view line) {
  int run = 0;
  for (size_t i = 0; i < line.size(); ++i) {
    run = static_cast<signed char>(line[i]) < 0 ? run + 1 : 0;
    if (run == 4 || (run >= 2 && line[i - 1] == '\xC3' && IsContinuation(line[i]))) return true;
  }
  return false;
}

}  // namespace

absl::StatusOr<Arrival> LineReader::Next(std::string_view& line, absl::Duration patience) {
  while (true) {
    if (after_return_ && start_ < buffer_.size()) {
      if (buffer_[start_] == '\n') scanned_ = ++start_;
      after_return_ = false;
    }
    Scan();
    if (control_count_ >= kFewestControls &&
        control_count_ * kMostBytesPerControl > dropped_bytes_ + static_cast<int64_t>(scanned_)) {
      return absl::InvalidArgumentError(
          "it is binary data in no format that drape knows; save the table as CSV, or if it is "
          "GMT's, convert it with: gmt convert FILE -bi3d > out.txt (for 3 doubles a row)");
    }
    if (scanned_ - start_ > kMaxLineBytes) {
      return absl::InvalidArgumentError(
          absl::StrCat("line ", count_ + 1, " is longer than the limit of 1 MiB"));
    }
    if (scanned_ < buffer_.size() || (!more_ && start_ < scanned_)) {
      line = Take();
      return Arrival::kReady;
    }
    if (!more_) return Arrival::kEnd;

    buffer_.erase(0, start_);
    dropped_bytes_ += start_;
    scanned_ -= std::exchange(start_, 0);
    const absl::StatusOr<bool> more = source_->Read(buffer_, patience);
    if (!more.ok()) return more.status();
    more_ = *more;
    if (more_ && buffer_.size() == scanned_) return Arrival::kNotYet;
  }
}

void LineReader::Scan() {
  const char* const end = buffer_.data() + buffer_.size();
  const char* at = buffer_.data() + scanned_;
  for (; at < end; ++at) {
    if (static_cast<signed char>(*at) > '\r') continue;
    if (*at == '\n' || *at == '\r') break;
    if (static_cast<signed char>(*at) < 0) {
      ascii_ = false;
    } else if (*at < '\t') {
      // Text may be padded with NULs, at the end of a line too. The buffer ends with one.
      control_count_ += *at != '\0' || (at[1] != '\0' && at[1] != '\n' && at[1] != '\r');
    }
  }
  scanned_ = at - buffer_.data();
}

std::string_view LineReader::Take() {
  std::string_view line(buffer_.data() + start_, scanned_ - start_);
  if (scanned_ < buffer_.size()) after_return_ = buffer_[scanned_++] == '\r';
  start_ = scanned_;
  ++count_;
  if (std::exchange(ascii_, true)) return line;

  // Files that were joined have a mark wherever one of them began.
  while (line.starts_with("\xEF\xBB\xBF")) line.remove_prefix(3);
  if (IsUtf8(line)) return line;
  saw_windows_1252_ = true;
  if (doubtful_line_ == 0 && IsOddForWindows1252(line)) doubtful_line_ = count_;
  decoded_ = DecodeWindows1252(line);
  return decoded_;
}

}  // namespace drape::cli
