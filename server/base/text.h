// Text for messages and logs. Whatever a client sent stays bounded, and stays text.

#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

#include "absl/strings/string_view.h"

namespace drape::server {

// `text`, or its start and "..." if it has more than `limit` bytes. No character is cut in two.
std::string Shorten(absl::string_view text, std::size_t limit);

// `text` as a JSON string, which is always one line of valid UTF-8.
std::string JsonString(absl::string_view text);

// Such as "1.5 GiB".
std::string FormatBytes(std::int64_t bytes);

}  // namespace drape::server
