// The classes of LAS points, by the numbers and names of the ASPRS.

#pragma once

#include <bitset>
#include <string>

#include "absl/status/status.h"

namespace drape::cli::las {

using Classes = std::bitset<256>;

// Adds those of a list such as "ground,water,20", or "all".
absl::Status ParseClasses(const std::string& text, Classes& classes);

// As ParseClasses takes it.
std::string NameOfClass(size_t number);

}  // namespace drape::cli::las
