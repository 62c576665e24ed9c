#include "client/cli/table/netcdf_variable.h"

#include <netcdf.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/cli/table/cells.h"
#include "client/cli/table/source.h"

namespace drape::cli {
namespace {

std::string LowerTextAttribute(const NetcdfVariable& variable, const char* name) {
  nc_type type = NC_NAT;
  size_t length = 0;
  if (nc_inq_att(variable.file, variable.id, name, &type, &length) != NC_NOERR) return "";
  std::string text;
  if (char* value = nullptr; type == NC_STRING && length == 1) {
    if (nc_get_att_string(variable.file, variable.id, name, &value) != NC_NOERR) return "";
    if (value != nullptr) text = value;
    nc_free_string(1, &value);
  } else if (type == NC_CHAR) {
    text.resize(length);
    nc_get_att_text(variable.file, variable.id, name, text.data());
  }
  return absl::AsciiStrToLower(NetcdfText(text));
}

// Some writers store a number as text.
std::vector<double> NumberAttribute(const NetcdfVariable& variable, const char* name) {
  size_t length = 0;
  if (nc_inq_attlen(variable.file, variable.id, name, &length) != NC_NOERR) return {};
  std::vector<double> numbers(length);
  if (nc_get_att_double(variable.file, variable.id, name, numbers.data()) == NC_NOERR)
    return numbers;
  if (double number = 0; absl::SimpleAtod(LowerTextAttribute(variable, name), &number))
    return {number};
  return {};
}

std::string MeaningOf(const NetcdfVariable& variable) {
  const std::string standard = LowerTextAttribute(variable, "standard_name");
  if (standard == "longitude") return "lon";
  if (standard == "latitude") return "lat";
  if (standard == "projection_x_coordinate") return "x";
  if (standard == "projection_y_coordinate") return "y";
  std::string units = LowerTextAttribute(variable, "units");
  std::erase(units, '_');
  if (!units.starts_with("degree")) return "";
  units.erase(0, units.starts_with("degrees") ? 7 : 6);
  return units == "east" || units == "e" ? "lon" : units == "north" || units == "n" ? "lat" : "";
}

// What the library leaves where nothing was written. Bytes have none: all their values are used.
std::vector<double> DefaultFill(nc_type type) {
  constexpr std::pair<nc_type, double> kFills[] = {{NC_SHORT, NC_FILL_SHORT},
                                                   {NC_USHORT, NC_FILL_USHORT},
                                                   {NC_INT, NC_FILL_INT},
                                                   {NC_UINT, NC_FILL_UINT},
                                                   {NC_INT64, static_cast<double>(NC_FILL_INT64)},
                                                   {NC_UINT64, static_cast<double>(NC_FILL_UINT64)},
                                                   {NC_FLOAT, NC_FILL_FLOAT},
                                                   {NC_DOUBLE, NC_FILL_DOUBLE}};
  for (const auto& [filled, fill] : kFills) {
    if (filled == type) return {fill};
  }
  return {};
}

void ReadPacking(nc_type type, NetcdfVariable& variable) {
  if (LowerTextAttribute(variable, "_Unsigned") == "true") {
    variable.wrap = type == NC_BYTE    ? 0x1p8
                    : type == NC_SHORT ? 0x1p16
                    : type == NC_INT   ? 0x1p32
                                       : 0;
  }
  // An attribute in the variable's own terms: -999.9 as a double never equals a stored float.
  const auto as_stored = [&](const char* name) {
    std::vector<double> numbers = NumberAttribute(variable, name);
    for (double& number : numbers) {
      if (type == NC_FLOAT && std::abs(number) <= NC_MAX_FLOAT) number = static_cast<float>(number);
      if (number < 0) number += variable.wrap;
    }
    return numbers;
  };
  variable.missing = as_stored("_FillValue");
  if (variable.missing.empty()) variable.missing = DefaultFill(type);
  for (const double code : as_stored("missing_value")) variable.missing.push_back(code);

  for (const double scale : NumberAttribute(variable, "scale_factor")) variable.scale = scale;
  for (const double offset : NumberAttribute(variable, "add_offset")) variable.offset = offset;

  // CF has the valid range in stored units, but for packed integers it is often written unpacked,
  // and then its type gives it away.
  const auto limits = [&](const char* name) {
    nc_type own = NC_NAT;
    nc_inq_atttype(variable.file, variable.id, name, &own);
    const auto is_real = [](nc_type t) { return t == NC_FLOAT || t == NC_DOUBLE; };
    const bool packed = variable.scale != 1 || variable.offset != 0;
    return packed && is_real(own) && !is_real(type) ? std::vector<double>() : as_stored(name);
  };
  for (const double least : limits("valid_min")) variable.least = least;
  for (const double most : limits("valid_max")) variable.most = most;
  if (const std::vector<double> range = limits("valid_range"); range.size() == 2) {
    variable.least = range[0];
    variable.most = range[1];
  }
}

}  // namespace

double NetcdfVariable::Unpack(double stored) const {
  if (stored < 0) stored += wrap;
  if (stored < least || stored > most || std::ranges::find(missing, stored) != missing.end()) {
    return std::numeric_limits<double>::quiet_NaN();
  }
  return stored * scale + offset;
}

absl::StatusOr<std::vector<NetcdfVariable>> ListNetcdfVariables(int file) {
  int count = 0;
  int result = nc_inq_nvars(file, &count);
  std::vector<NetcdfVariable> variables;
  for (int id = 0; id < count && result == NC_NOERR; ++id) {
    NetcdfVariable variable{.file = file, .id = id};
    std::array<char, NC_MAX_NAME + 1> name{};
    nc_type type = NC_NAT;
    int rank = 0;
    result = nc_inq_var(file, id, name.data(), &type, &rank, nullptr, nullptr);
    if (result != NC_NOERR) break;
    variable.name = NetcdfText(name.data());
    variable.dimensions.resize(rank);
    variable.lengths.resize(rank);
    result = nc_inq_vardimid(file, id, variable.dimensions.data());
    for (int i = 0; i < rank && result == NC_NOERR; ++i) {
      result = nc_inq_dimlen(file, variable.dimensions[i], &variable.lengths[i]);
    }
    if (type == NC_CHAR) {
      variable.kind = NetcdfVariable::kCharacters;
    } else if (type == NC_STRING) {
      variable.kind = NetcdfVariable::kStrings;
    } else if (type < NC_STRING) {
      variable.kind = NetcdfVariable::kNumbers;
      variable.meaning = MeaningOf(variable);
      ReadPacking(type, variable);
    }
    variables.push_back(std::move(variable));
  }
  if (result != NC_NOERR) return NetcdfStatus(result);
  return variables;
}

absl::Status NetcdfStatus(int result) {
  if (result == NC_NOERR) return absl::OkStatus();
  // The library says EPERM when asked for bytes past the end.
  return absl::DataLossError(absl::StrCat("the NetCDF data is damaged or cut short",
                                          result == EPERM ? "" : ": ",
                                          result == EPERM ? "" : nc_strerror(result)));
}

std::string NetcdfText(std::string_view text) {
  text = Trim(text.substr(0, text.find('\0')));
  return IsUtf8(text) ? std::string(text) : DecodeWindows1252(text);
}

}  // namespace drape::cli
