// The warnings that release 1.0 stored, which named the command's flags.

#pragma once

#include <string>

namespace drape::core {

// A stored warning, with its options marked as they are in a new one.
std::string WithMarkedOptions(const std::string& warning);

}  // namespace drape::core
