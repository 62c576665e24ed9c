// The formats that drape knows by sight but does not read.

#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace drape::cli {

// What a file with these first bytes is, and how to convert it. In a command, FILE stands for it.
std::optional<std::string> NameForeignFormat(std::string_view start);

}  // namespace drape::cli
