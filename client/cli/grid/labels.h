// Fits users' text, such as a field's name, into a file.

#pragma once

#include <cstddef>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"

namespace drape::cli {

// The longest start of the text that has at most `size` bytes and cuts no UTF-8 character.
inline std::string Shortened(const std::string& text, std::size_t size) {
  if (size >= text.size()) return text;
  while (size > 0 && (static_cast<unsigned char>(text[size]) & 0xC0U) == 0x80U) --size;
  return text.substr(0, size);
}

// The text as an XML element's content or an attribute's value. Control characters, which XML
// can't hold, become spaces.
inline std::string EscapeXml(std::string text) {
  for (char& c : text) {
    if (absl::ascii_iscntrl(c)) c = ' ';
  }
  return absl::StrReplaceAll(text,
                             {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}});
}

}  // namespace drape::cli
