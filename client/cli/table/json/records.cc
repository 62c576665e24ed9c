#include "client/cli/table/json/records.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "client/cli/table/lines.h"

namespace drape::cli {
namespace {

constexpr std::string_view kJsonBlanks = " \t\r\n";
// And what may stand between records: a byte-order mark, RFC 7464's separator, old files' padding.
constexpr std::string_view kJsonFiller(" \t\r\n\xEF\xBB\xBF\x1E\x1A\0", 10);

}  // namespace

absl::StatusOr<Arrival> JsonRecords::Next(std::string_view& record, absl::Duration patience) {
  absl::StatusOr<Arrival> arrival = Cut(patience);
  if (!arrival.ok() || *arrival != Arrival::kReady) return arrival;
  if (++count_ == 1 && !in_array_ && longest_.end > 0) {
    const absl::StatusOr<bool> alone = IsAtEnd();
    if (!alone.ok()) return alone.status();
    if (*alone) {
      buffer_ = std::move(record_);
      buffer_.resize(longest_.end);
      at_ = longest_.begin;
      line_ = longest_.line;
      arrival = Cut(patience);
      if (!arrival.ok()) return arrival;
    }
  }
  if (record_.size() > kMaxLineBytes) {
    return Error(
        "a record is longer than the limit of 1 MiB; write an object for each row, as pandas' "
        "to_json(orient=\"records\") does");
  }
  if (!IsUtf8(record_)) record_ = DecodeWindows1252(record_);
  record = record_;
  return arrival;
}

absl::StatusOr<Arrival> JsonRecords::Cut(absl::Duration patience) {
  while (true) {
    while (at_ < buffer_.size()) {
      const char c = buffer_[at_++];
      line_ += c == '\n';
      const bool inside = !open_.empty();
      absl::Status status = inside ? TakeInRecord(c) : TakeBetweenRecords(c);
      if (!status.ok()) return status;
      if (inside && open_.empty()) return Arrival::kReady;
    }
    if (!more_) {
      if (open_.empty() && !in_array_ && !opening_) return Arrival::kEnd;
      return Error("the JSON is cut short, or lacks a closing quote or bracket");
    }
    // Only a first object may be the one that holds all the records.
    const bool may_hold_all = count_ == 0 && !in_array_;
    if (!open_.empty() && !may_hold_all && record_.size() > kMaxLineBytes) {
      return Error("a record is longer than the limit of 1 MiB");
    }
    if (std::cmp_greater(record_.size(), max_bytes_)) {
      return absl::ResourceExhaustedError(
          absl::StrCat("its first object has more than ", max_bytes_, " bytes; raise --max-size"));
    }
    buffer_.clear();
    at_ = 0;
    const absl::StatusOr<bool> more = source_->Read(buffer_, patience);
    if (!more.ok()) return more.status();
    more_ = *more;
    if (more_ && buffer_.empty()) return Arrival::kNotYet;
  }
}

absl::Status JsonRecords::TakeBetweenRecords(char c) {
  in_comment_ = in_comment_ ? c != '\n' && c != '\r' : StartsJsonComment(c);
  if (in_comment_ || kJsonFiller.find(c) != std::string_view::npos) return absl::OkStatus();
  record_line_ = line_;
  record_.clear();
  if (std::exchange(opening_, false)) {
    in_array_ = c == '{' || c == '[' || c == ']';
    if (!in_array_) {
      // The bracket started a row such as [1, 2, 3].
      record_ = "[";
      open_.emplace_back();
      return TakeInRecord(c);
    }
  }
  if (c == '[' && !in_array_) {
    opening_ = true;
  } else if (c == '{' || c == '[') {
    return TakeInRecord(c);
  } else if (c == ']' && in_array_) {
    in_array_ = false;
  } else if (c != ',') {
    return Error(absl::StrCat(Quote(std::string(1, c)),
                              " stands where a record such as {\"x\": 1, \"y\": 2} should start"));
  }
  return absl::OkStatus();
}

absl::Status JsonRecords::TakeInRecord(char c) {
  record_ += c;
  if (in_string_) {
    in_string_ = escaped_ || c != '"';
    escaped_ = !escaped_ && c == '\\';
  } else if (c == '"') {
    in_string_ = true;
  } else if (c == '{' || c == '[') {
    if (open_.size() == kMaxJsonDepth) {
      return Error(absl::StrCat("it nests deeper than the limit of ", kMaxJsonDepth));
    }
    open_.push_back({.begin = record_.size() - 1, .line = line_});
  } else if (c == '}' || c == ']') {
    const auto [begin, unused, line] = open_.back();
    open_.pop_back();
    if (record_[begin] == '[' && record_.size() - begin > longest_.end - longest_.begin &&
        record_[record_.find_first_not_of(kJsonBlanks, begin + 1)] == '{') {
      longest_ = {begin, record_.size(), line};
    }
  } else if (c == 'N' && record_.ends_with("NaN")) {
    record_.replace(record_.size() - 3, 3, "null");
  }
  return absl::OkStatus();
}

absl::StatusOr<bool> JsonRecords::IsAtEnd() {
  for (size_t from = at_; buffer_.find_first_not_of(kJsonFiller, from) == std::string::npos;) {
    from = buffer_.size();
    if (!more_) return true;
    if (from - at_ > kMaxLineBytes) break;
    const absl::StatusOr<bool> more = source_->Read(buffer_, absl::InfiniteDuration());
    if (!more.ok()) return more;
    more_ = *more;
  }
  return false;
}

absl::Status JsonRecords::Error(const std::string& problem) const {
  return absl::InvalidArgumentError(absl::StrCat("line ", record_line_, ": ", problem));
}

}  // namespace drape::cli
