// One parser for each mesh format. Each takes a whole file, without a byte-order mark.

#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <string_view>

#include "absl/status/statusor.h"
#include "client/cli/mesh/polygon_mesh.h"

namespace drape::cli {

absl::StatusOr<PolygonMesh> ParseObj(std::string_view text);
absl::StatusOr<PolygonMesh> ParseOff(std::string_view text);
absl::StatusOr<PolygonMesh> ParsePly(std::string_view bytes);
absl::StatusOr<PolygonMesh> ParseTextStl(std::string_view text);
absl::StatusOr<PolygonMesh> ParseBinaryStl(std::string_view bytes);

// Whether a file's first word is the keyword of OFF or of one of its variants.
bool IsOffKeyword(std::string_view word);

// Whether the size is exactly what a binary STL's count of triangles implies. Nothing else marks
// the format: its header may begin with "solid", like the text form.
bool HasSizeOfBinaryStl(std::string_view bytes);

// The number in the first sizeof(T) bytes, which must exist.
template <class T>
T LoadNumber(std::string_view bytes, std::endian order) {
  std::array<char, sizeof(T)> raw{};
  bytes.copy(raw.data(), raw.size());
  if (order != std::endian::native) std::ranges::reverse(raw);
  return std::bit_cast<T>(raw);
}

}  // namespace drape::cli
