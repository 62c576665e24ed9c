// Numbers as binary files store them.

#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <string_view>

namespace drape::cli {

// The number in the first sizeof(T) bytes, which must exist.
template <class T>
T LoadNumber(std::string_view bytes, std::endian order) {
  std::array<char, sizeof(T)> raw{};
  bytes.copy(raw.data(), raw.size());
  if (order != std::endian::native) std::ranges::reverse(raw);
  return std::bit_cast<T>(raw);
}

// For a type that is known only once a header is read.
struct BinaryType {
  std::size_t size;
  double (*load)(std::string_view bytes, std::endian order);
};

template <class T>
inline constexpr BinaryType kBinary = {sizeof(T), [](std::string_view bytes, std::endian order) {
                                         return static_cast<double>(LoadNumber<T>(bytes, order));
                                       }};

}  // namespace drape::cli
