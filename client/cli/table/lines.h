// Cuts text into lines of UTF-8.

#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "client/cli/table/table.h"

namespace drape::cli {

inline constexpr size_t kMaxLineBytes = 1U << 20U;

// A line ends with LF, CR or CR LF. One that is not UTF-8 is taken to be Windows-1252. Bytes that
// are no text are refused.
class LineReader {
 public:
  explicit LineReader(std::unique_ptr<Source> source) : source_(std::move(source)) {}

  // `line` has neither its end nor a byte-order mark, and is valid until the next call.
  absl::StatusOr<Arrival> Next(std::string_view& line, absl::Duration patience);

  bool saw_windows_1252() const { return saw_windows_1252_; }
  // The first such line that hardly looks like Western text, or 0.
  int64_t doubtful_line() const { return doubtful_line_; }
  double ShareRead() const { return source_->ShareRead(); }

 private:
  // Moves `scanned_` to the next line end, or to the end of the buffer.
  void Scan();
  std::string_view Take();

  const std::unique_ptr<Source> source_;
  std::string buffer_;
  std::string decoded_;
  size_t start_ = 0;
  size_t scanned_ = 0;
  int64_t count_ = 0;
  int64_t doubtful_line_ = 0;
  int64_t dropped_bytes_ = 0;  // Before `buffer_`.
  int64_t control_count_ = 0;
  bool ascii_ = true;  // From `start_` to `scanned_`.
  bool after_return_ = false;
  bool more_ = true;
  bool saw_windows_1252_ = false;
};

}  // namespace drape::cli
