// Cuts JSON into its records as it arrives, without parsing them.
//
// The records are the elements of an array, or values that follow one another as in JSON Lines. If
// the text is one object, such as {"count": 2, "data": [{...}, {...}]}, they are the elements of
// its longest array of objects, and only then is the whole text held in memory.

#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "client/cli/table/table.h"

namespace drape::cli {

inline constexpr size_t kMaxJsonDepth = 32;

// Between records, a line may be a comment, or a fence of Markdown.
inline bool StartsJsonComment(char c) { return c == '/' || c == '#' || c == '`'; }

class JsonRecords {
 public:
  JsonRecords(std::unique_ptr<Source> text, int64_t max_bytes)
      : source_(std::move(text)), max_bytes_(max_bytes) {}

  // `record` is UTF-8, has null for Python's NaN, and is valid until the next call.
  absl::StatusOr<Arrival> Next(std::string_view& record, absl::Duration patience);

  // The line on which the last record starts.
  int64_t line() const { return record_line_; }
  double ShareRead() const { return source_->ShareRead(); }

 private:
  // A stretch of `record_`.
  struct Stretch {
    size_t begin = 0;
    size_t end = 0;
    int64_t line = 0;
  };

  absl::StatusOr<Arrival> Cut(absl::Duration patience);
  absl::Status TakeBetweenRecords(char c);
  absl::Status TakeInRecord(char c);
  absl::StatusOr<bool> IsAtEnd();
  absl::Status Error(const std::string& problem) const;

  const std::unique_ptr<Source> source_;
  const int64_t max_bytes_;
  std::string buffer_;
  size_t at_ = 0;
  bool more_ = true;
  int64_t line_ = 1;

  bool in_array_ = false;  // That of the records.
  bool opening_ = false;   // A bracket has come, which starts that array or a record.
  bool in_comment_ = false;
  int64_t count_ = 0;

  std::string record_;
  int64_t record_line_ = 1;
  std::vector<Stretch> open_;  // The record's brackets that are not yet closed.
  Stretch longest_;            // Its longest array of objects.
  bool in_string_ = false;
  bool escaped_ = false;
};

}  // namespace drape::cli
