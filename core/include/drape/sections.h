// How a model leaves and re-enters memory: as named runs of bytes. Whoever keeps them decides on
// files and checksums. docs/format.md lists the sections.

#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "absl/status/status.h"

namespace drape {

// This release reads every format from 1 to this one.
inline constexpr std::uint32_t kNewestFormat = 2;

class SectionWriter {
 public:
  virtual ~SectionWriter() = default;

  // Each name comes once, and is at most 64 ASCII characters. `bytes` is valid only in the call.
  virtual absl::Status Write(std::string_view name, std::span<const std::byte> bytes) = 0;

  // Told the oldest format that holds the model, if that is not 1. A release that knows only older
  // ones would misread the sections, so whoever keeps them must keep them from it.
  virtual void RequireFormat(std::uint32_t /*format*/) {}
};

class SectionReader {
 public:
  virtual ~SectionReader() = default;

  // The section's length, if there is one. The caller allocates this much, so it must be real.
  virtual std::optional<std::size_t> Size(std::string_view name) const = 0;
  // Requires bytes.size() == Size(name).
  virtual absl::Status Read(std::string_view name, std::span<std::byte> bytes) = 0;
};

}  // namespace drape
