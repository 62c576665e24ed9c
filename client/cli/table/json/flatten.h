// Parses one JSON record into named cells.

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace drape::cli {

struct JsonCell {
  std::string name;  // Its key, or its place from 1 in an array, after those above it: "at.2".
  std::string text;  // A number keeps its digits, and null is empty.
  bool is_number = false;
};

// `record` is an object or an array.
absl::StatusOr<std::vector<JsonCell>> FlattenJson(std::string_view record);

}  // namespace drape::cli
