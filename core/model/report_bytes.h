// A FitReport as bytes, for a stored model.
//
// Members follow each other in the order of report_bytes.cc. Numbers are little-endian and of their
// C++ size; a bool or an enum is one byte; an optional is a bool and then the value if it is true;
// a string or a list is a 64-bit count and then its elements. This must never change: what a later
// release adds goes into a section of its own.

#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "drape/report.h"

namespace drape::core {

std::string PackReport(FitReport report);
// Empty if the bytes are not a whole report.
std::optional<FitReport> UnpackReport(std::string_view bytes);

}  // namespace drape::core
