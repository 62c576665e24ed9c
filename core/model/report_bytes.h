// A FitReport, with its options, as the two sections of a stored model that hold it.
//
// Members follow each other in the order of report_bytes.cc. Numbers are little-endian and of their
// C++ size; a bool or an enum is one byte; an optional is a bool and then the value if it is true;
// a string or a list is a 64-bit count and then its elements.

#pragma once

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "drape/report.h"

namespace drape::core {

struct ReportBytes {
  // The members of release 1.0. Their layout must never change.
  std::string report;
  // Later members that are not at their defaults: a list of pairs of strings, a tag and its bytes.
  // Absent if format 1 can hold the model.
  std::optional<std::string> extensions;
};

ReportBytes PackReport(FitReport report);

// Fails as kUnimplemented on a tag that it does not know, and as kDataLoss on any other bytes that
// PackReport did not give.
absl::StatusOr<FitReport> UnpackReport(const ReportBytes& bytes);

}  // namespace drape::core
