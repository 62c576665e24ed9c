#pragma once

#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"

namespace drape::cli {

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
