// Sizes in bytes.

#pragma once

#include <cstdint>

namespace drape::server {

inline constexpr std::int64_t kKiB = 1024;
inline constexpr std::int64_t kMiB = 1024 * kKiB;
inline constexpr std::int64_t kGiB = 1024 * kMiB;

}  // namespace drape::server
