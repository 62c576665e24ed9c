// For formats that can't be read from front to back: all of a file's bytes, and a limit on what is
// unpacked from them.

#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "client/cli/table/source.h"

namespace drape::cli {

class WholeFile {
 public:
  // A large file that has a `path` is mapped, so only the parts that are used take time and memory.
  // Any other is read from `source`, and refused past `max_bytes`.
  static absl::StatusOr<std::unique_ptr<WholeFile>> Read(Source& source, const std::string& path,
                                                         int64_t max_bytes);

  WholeFile() = default;
  WholeFile(const WholeFile&) = delete;
  WholeFile& operator=(const WholeFile&) = delete;
  ~WholeFile();

  std::string_view bytes() const { return mapped() ? mapping_ : held_; }
  bool mapped() const { return !mapping_.empty(); }

 private:
  std::string held_;
  std::string_view mapping_;
};

// What is left of --max-size. A count from a file's header is taken from it before any allocation.
class Allowance {
 public:
  explicit Allowance(int64_t max_bytes) : max_bytes_(max_bytes) {}

  // In a double, which no product of counts overflows.
  absl::Status Take(double bytes);

 private:
  int64_t max_bytes_;
  double taken_ = 0;
};

}  // namespace drape::cli
