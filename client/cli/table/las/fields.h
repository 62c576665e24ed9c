// Where a LAS point has each of its numbers.

#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "client/cli/table/binary.h"
#include "client/cli/table/las/header.h"

namespace drape::cli::las {

struct Field {
  std::string name;
  size_t at = 0;
  BinaryType type = kBinary<uint8_t>;
  unsigned first_bit = 0, bit_count = 0;  // If it is only a part of its byte.
  double scale = 1, offset = 0;
  std::optional<double> no_data = {};

  // NaN if it has no data.
  double Read(std::string_view point) const;
};

// x, y and z, the others of the point format, and then those that describe its extra bytes.
std::vector<Field> ListFields(const Header& header);

Field ClassField(const Header& header);
// Set for a point that counts as deleted. Version 1.0 has none.
std::optional<Field> WithheldField(const Header& header);

}  // namespace drape::cli::las
