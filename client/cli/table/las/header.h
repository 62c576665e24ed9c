// The header and the variable-length records of a LAS file, in versions 1.0 to 1.4.

#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/table/binary.h"

namespace drape::cli::las {

// The number at `offset`, which must lie within the bytes.
template <class T>
T At(std::string_view bytes, size_t offset) {
  return LoadNumber<T>(bytes.substr(offset), std::endian::little);
}

// The bytes of a point in each format, without any extra ones.
inline constexpr std::array<size_t, 11> kPointBytes = {20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67};

struct Record {
  std::string_view user;
  uint16_t id = 0;
  std::string_view data;
};

// Its views are of the file's bytes, and lie within them.
struct Header {
  int minor_version = 0;
  int point_format = 0;
  size_t point_bytes = 0;
  std::string_view points;  // A whole number of them.
  std::array<double, 3> scales{}, offsets{};
  bool prefers_wkt = false;
  std::vector<Record> records;

  // Empty if there is no such record.
  std::string_view Find(std::string_view user, uint16_t id) const;
};

// Refuses LAZ by name.
absl::StatusOr<Header> ReadHeader(std::string_view file);

}  // namespace drape::cli::las
