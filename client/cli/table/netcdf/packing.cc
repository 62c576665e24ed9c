#include "client/cli/table/netcdf/packing.h"

#include <netcdf.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <utility>

namespace drape::cli::netcdf {
namespace {

bool IsReal(nc_type type) { return type == NC_FLOAT || type == NC_DOUBLE; }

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

// The number that its writer meant by a float: 0.001, and not 0.0010000000475.
double ShortestDecimal(double single) {
  std::array<char, 32> digits{};
  const char* end = std::to_chars(digits.begin(), digits.end(), static_cast<float>(single)).ptr;
  std::from_chars(digits.begin(), end, single);
  return single;
}

}  // namespace

Packing::Packing(int type, const Attributes& attributes) : type_(type) {
  if (attributes.LowerText("_Unsigned") == "true") {
    wrap_ = type == NC_BYTE ? 0x1p8 : type == NC_SHORT ? 0x1p16 : type == NC_INT ? 0x1p32 : 0;
  }
  missing_ = attributes.Numbers("_FillValue");
  if (missing_.empty()) missing_ = DefaultFill(type);
  std::ranges::copy(attributes.Numbers("missing_value"), std::back_inserter(missing_));
  for (double& code : missing_) code = AsStored(code);

  ReadScale(attributes);
  for (const double least : attributes.Numbers("valid_min")) {
    ReadLimit(attributes, "valid_min", least, &Range::least);
  }
  for (const double most : attributes.Numbers("valid_max")) {
    ReadLimit(attributes, "valid_max", most, &Range::most);
  }
  if (const std::vector<double> range = attributes.Numbers("valid_range"); range.size() == 2) {
    ReadLimit(attributes, "valid_range", range[0], &Range::least);
    ReadLimit(attributes, "valid_range", range[1], &Range::most);
  }
  // Packing moves a value by up to half a step, which may take it past a limit.
  unpacked_range_.least -= std::abs(scale_) / 2;
  unpacked_range_.most += std::abs(scale_) / 2;
}

// An attribute in the variable's own terms: -999.9 as a double never equals a stored float.
double Packing::AsStored(double number) const {
  if (type_ == NC_FLOAT && std::abs(number) <= NC_MAX_FLOAT) return static_cast<float>(number);
  return number < 0 ? number + wrap_ : number;
}

// Unpacked values have the type of the scale and offset, if that holds every stored number.
void Packing::ReadScale(const Attributes& attributes) {
  scale_ = attributes.Number("scale_factor").value_or(1);
  offset_ = attributes.Number("add_offset").value_or(0);
  const std::array types = {attributes.Type("scale_factor"), attributes.Type("add_offset")};
  const auto floats = std::ranges::count(types, NC_FLOAT);
  const bool fits_a_float = type_ == NC_BYTE || type_ == NC_UBYTE || type_ == NC_SHORT ||
                            type_ == NC_USHORT || type_ == NC_FLOAT;
  in_single_precision_ =
      fits_a_float && floats > 0 && floats + std::ranges::count(types, NC_NAT) == 2;
  if (in_single_precision_) return;
  if (types[0] == NC_FLOAT) scale_ = ShortestDecimal(scale_);
  if (types[1] == NC_FLOAT) offset_ = ShortestDecimal(offset_);
}

// CF has the valid range in stored units, but for packed integers it is often written unpacked,
// and then its type gives it away.
void Packing::ReadLimit(const Attributes& attributes, const char* name, double number,
                        double Range::* end) {
  const bool packed = scale_ != 1 || offset_ != 0;
  if (packed && IsReal(attributes.Type(name)) && !IsReal(type_)) {
    unpacked_range_.*end = number;
  } else {
    stored_range_.*end = AsStored(number);
  }
}

double Packing::Unpack(double stored) const {
  constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();
  if (stored < 0) stored += wrap_;
  if (stored_range_.Excludes(stored) || std::ranges::count(missing_, stored) > 0) return kMissing;
  const double value =
      in_single_precision_
          ? static_cast<float>(stored) * static_cast<float>(scale_) + static_cast<float>(offset_)
          : stored * scale_ + offset_;
  return unpacked_range_.Excludes(value) ? kMissing : value;
}

}  // namespace drape::cli::netcdf
