// The server's messages name an option as the API does, in backticks, and put users' text in
// double quotes. The command shows its own flags instead. See "Errors" in docs/api.md.

#pragma once

#include <string>
#include <string_view>

#include "absl/status/status.h"

namespace drape::cli {

// With --max-gap for `max_gap`, and --missing -99 for `missing_values=-99`. Users' text stays as it
// is. Only for what the server said: the command's own messages have file names without quotes.
std::string WithFlags(std::string_view message);
absl::Status WithFlags(const absl::Status& status);

// The server's own words: a copy with a space for each byte that is in quotes.
std::string WithoutUsersText(std::string_view message);

}  // namespace drape::cli
