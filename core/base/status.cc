#include "core/base/status.h"

#include <array>
#include <charconv>

#include "absl/strings/escaping.h"

namespace drape::core {

std::string Exact(double value) {
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value).ptr};
}

std::string Quoted(std::string_view text) {
  constexpr std::size_t kLongest = 64;
  std::size_t length = std::min(text.size(), kLongest);
  const auto inside_character = [&] { return (text[length] & 0xC0) == 0x80; };
  while (length > 0 && length < text.size() && inside_character()) --length;
  return absl::StrCat("\"", absl::Utf8SafeCEscape(std::string(text.substr(0, length))),
                      length < text.size() ? "...\"" : "\"");
}

}  // namespace drape::core
