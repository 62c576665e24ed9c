// The bytes of an input, as they arrive, and the layers that unpack and decode them.

#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

namespace drape::cli {

class Source {
 public:
  virtual ~Source() = default;

  // Appends the next bytes, a few hundred KiB at most, and says whether more may follow. Appends
  // none only at the end, or if none came within `patience`.
  virtual absl::StatusOr<bool> Read(std::string& out, absl::Duration patience) = 0;

  // The share of the file that has been read, from 0 to 1. Negative for a pipe.
  virtual double ShareRead() const = 0;
};

// "-" is standard input.
absl::StatusOr<std::unique_ptr<Source>> OpenFile(const std::string& path);

// Gives `bytes`, then what `rest` gives, if there is one.
std::unique_ptr<Source> Prepend(std::string bytes, std::unique_ptr<Source> rest = nullptr);

// Unpacks one or more gzip members. Fails on damage, on a cut end, and past `max_bytes`.
std::unique_ptr<Source> Gunzip(std::unique_ptr<Source> packed, int64_t max_bytes);

// UTF-16 to UTF-8.
std::unique_ptr<Source> DecodeUtf16(std::unique_ptr<Source> encoded, bool big_endian);

// Waits for all that is left. Fails past `max_bytes`.
absl::StatusOr<std::string> ReadToEnd(Source& source,
                                      int64_t max_bytes = std::numeric_limits<int64_t>::max());

bool IsUtf8(std::string_view text);
std::string DecodeWindows1252(std::string_view text);

}  // namespace drape::cli
