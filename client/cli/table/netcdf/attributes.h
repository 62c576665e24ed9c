// The attributes of a variable or of a whole NetCDF file.

#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace drape::cli::netcdf {

// One that is absent reads as empty. The file must be open.
class Attributes {
 public:
  Attributes(int group, int variable) : group_(group), variable_(variable) {}

  std::string Text(const char* name) const;
  std::string LowerText(const char* name) const;
  std::vector<std::string> Words(const char* name) const;

  // Some writers store a number as text, which counts too.
  std::vector<double> Numbers(const char* name) const;
  std::optional<double> Number(const char* name) const;

  // The library's code for its type, or NC_NAT.
  int Type(const char* name) const;

 private:
  int group_;
  int variable_;
};

// Text of a NetCDF file as UTF-8, up to its first NUL and without blanks at either end.
std::string CleanText(std::string_view text);

}  // namespace drape::cli::netcdf
