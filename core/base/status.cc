#include "core/base/status.h"

#include <array>
#include <charconv>

#include "absl/strings/escaping.h"
#include "absl/strings/str_replace.h"

namespace drape::core {

std::string Exact(double value) {
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value).ptr};
}

std::string Quoted(std::string_view text) {
  constexpr std::size_t kLongest = 140;  // More than the name of a model.
  std::size_t length = std::min(text.size(), kLongest);
  const auto inside_character = [&] { return (text[length] & 0xC0) == 0x80; };
  while (length > 0 && length < text.size() && inside_character()) --length;
  const std::string escaped = absl::Utf8SafeCEscape(std::string(text.substr(0, length)));
  return absl::StrCat("\"", absl::StrReplaceAll(escaped, {{"\\'", "'"}}),
                      length < text.size() ? "...\"" : "\"");
}

}  // namespace drape::core
