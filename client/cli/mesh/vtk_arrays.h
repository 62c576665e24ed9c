// The numbers of a DataArray in VTK's XML formats: as text, in base64 or appended, packed or not.

#pragma once

#include <bit>
#include <pugixml.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/table/binary.h"
#include "client/cli/table/whole_file.h"

namespace drape::cli {

class VtkArrays {
 public:
  // `root` is the VTKFile element, and `appended` what follows the `_` of its AppendedData.
  VtkArrays(pugi::xml_node root, std::string_view appended, Allowance& allowance);

  // Not so for an array of strings or bits.
  static bool HoldsNumbers(pugi::xml_node array);

  // All its numbers, which must be `count` unless that is negative. Errors name the array.
  absl::StatusOr<std::vector<double>> Read(pugi::xml_node array, double count);

 private:
  class Bytes;

  absl::StatusOr<std::vector<double>> ReadText(std::string_view text);
  absl::StatusOr<std::vector<double>> ReadBinary(pugi::xml_node array);
  absl::StatusOr<std::string> Unpack(Bytes& bytes);
  // A number of the headers' type. Negative if the bytes end first.
  double ReadSize(Bytes& bytes) const;

  std::endian order_;
  BinaryType size_type_;
  std::string_view compressor_;
  std::string_view appended_;
  bool appended_in_base64_;
  Allowance& allowance_;
};

}  // namespace drape::cli
