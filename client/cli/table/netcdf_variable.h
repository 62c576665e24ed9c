// One variable of an open NetCDF file, and how its numbers are stored.

#pragma once

#include <limits>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace drape::cli {

struct NetcdfVariable {
  enum Kind { kNumbers, kCharacters, kStrings, kOther };

  int file = 0;
  int id = 0;
  std::string name;
  std::string meaning;  // "lon", "lat", "x" or "y", if its attributes say so.
  Kind kind = kOther;
  std::vector<int> dimensions;
  std::vector<size_t> lengths;

  std::vector<double> missing;
  double least = -std::numeric_limits<double>::infinity();
  double most = std::numeric_limits<double>::infinity();
  double wrap = 0;  // Added to negative numbers of a type marked as unsigned.
  double scale = 1;
  double offset = 0;

  // The value that a stored number stands for, or NaN.
  double Unpack(double stored) const;
};

absl::StatusOr<std::vector<NetcdfVariable>> ListNetcdfVariables(int file);

// The status for one of the library's results.
absl::Status NetcdfStatus(int result);

// Text of a NetCDF file as UTF-8, up to its first NUL and without blanks at either end.
std::string NetcdfText(std::string_view text);

}  // namespace drape::cli
