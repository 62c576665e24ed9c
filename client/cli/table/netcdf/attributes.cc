#include "client/cli/table/netcdf/attributes.h"

#include <netcdf.h>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "client/cli/table/cells.h"
#include "client/cli/table/source.h"

namespace drape::cli::netcdf {

std::string Attributes::Text(const char* name) const {
  nc_type type = NC_NAT;
  size_t length = 0;
  if (nc_inq_att(group_, variable_, name, &type, &length) != NC_NOERR) return "";
  std::string text;
  if (char* value = nullptr; type == NC_STRING && length == 1) {
    if (nc_get_att_string(group_, variable_, name, &value) != NC_NOERR) return "";
    if (value != nullptr) text = value;
    nc_free_string(1, &value);
  } else if (type == NC_CHAR) {
    text.resize(length);
    nc_get_att_text(group_, variable_, name, text.data());
  }
  return CleanText(text);
}

std::string Attributes::LowerText(const char* name) const {
  return absl::AsciiStrToLower(Text(name));
}

std::vector<std::string> Attributes::Words(const char* name) const {
  return absl::StrSplit(Text(name), absl::ByAnyChar(" \t,:"), absl::SkipEmpty());
}

std::vector<double> Attributes::Numbers(const char* name) const {
  size_t length = 0;
  if (nc_inq_attlen(group_, variable_, name, &length) != NC_NOERR) return {};
  std::vector<double> numbers(length);
  if (nc_get_att_double(group_, variable_, name, numbers.data()) == NC_NOERR) return numbers;
  if (double number = 0; absl::SimpleAtod(Text(name), &number)) return {number};
  return {};
}

std::optional<double> Attributes::Number(const char* name) const {
  const std::vector<double> numbers = Numbers(name);
  return numbers.empty() ? std::nullopt : std::optional(numbers.back());
}

int Attributes::Type(const char* name) const {
  nc_type type = NC_NAT;
  return nc_inq_atttype(group_, variable_, name, &type) == NC_NOERR ? type : NC_NAT;
}

std::string CleanText(std::string_view text) {
  text = Trim(text.substr(0, text.find('\0')));
  return IsUtf8(text) ? std::string(text) : DecodeWindows1252(text);
}

}  // namespace drape::cli::netcdf
