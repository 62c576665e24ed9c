#include "client/cli/table/las/fields.h"

#include <cmath>
#include <limits>

#include "client/cli/table/cells.h"
#include "client/cli/table/source.h"

namespace drape::cli::las {
namespace {

// Formats from 6 on came with version 1.4, and have wider fields.
bool IsWide(const Header& header) { return header.point_format >= 6; }

void AddStandardFields(const Header& header, std::vector<Field>& fields) {
  const bool wide = IsWide(header);
  const int format = header.point_format;
  const unsigned return_bits = wide ? 4 : 3;
  fields.push_back({"intensity", 12, kBinary<uint16_t>});
  fields.push_back({"return_number", 14, kBinary<uint8_t>, 0, return_bits});
  fields.push_back({"number_of_returns", 14, kBinary<uint8_t>, return_bits, return_bits});
  fields.push_back(ClassField(header));
  fields.push_back(wide ? Field{"scan_angle", 18, kBinary<int16_t>, 0, 0, 0.006}
                        : Field{"scan_angle", 16, kBinary<int8_t>});
  fields.push_back({"user_data", 17});
  size_t next = wide ? 20 : 18;
  const auto append = [&](const char* name, BinaryType type) {
    fields.push_back({name, next, type});
    next += type.size;
  };
  append("point_source_id", kBinary<uint16_t>);
  if (format != 0 && format != 2) append("gps_time", kBinary<double>);
  const bool infrared = format == 8 || format == 10;
  if (format == 2 || format == 3 || format == 5 || format == 7 || infrared) {
    for (const char* colour : {"red", "green", "blue"}) append(colour, kBinary<uint16_t>);
  }
  if (infrared) append("nir", kBinary<uint16_t>);
}

void AddExtraFields(const Header& header, std::vector<Field>& fields) {
  constexpr size_t kEntryBytes = 192;
  constexpr unsigned kHasNoData = 1, kHasScale = 8, kHasOffset = 16;
  constexpr std::array kTypes = {
      kBinary<uint8_t>, kBinary<int8_t>,   kBinary<uint16_t>, kBinary<int16_t>, kBinary<uint32_t>,
      kBinary<int32_t>, kBinary<uint64_t>, kBinary<int64_t>,  kBinary<float>,   kBinary<double>};
  size_t next = kPointBytes[header.point_format];
  for (std::string_view entry = header.Find("LASF_Spec", 4);
       entry.size() >= kEntryBytes && fields.size() < kMaxColumns;
       entry.remove_prefix(kEntryBytes)) {
    const size_t code = At<uint8_t>(entry, 2);
    const unsigned options = At<uint8_t>(entry, 3);
    if (code == 0) {  // So many bytes of no stated meaning.
      next += options;
      continue;
    }
    // Codes past the first ten are pairs and triples, which were withdrawn and are passed over.
    const size_t type = (code - 1) % kTypes.size(), members = (code - 1) / kTypes.size() + 1;
    std::string_view name = entry.substr(4, 32);
    name = Trim(name.substr(0, name.find('\0')));
    Field field{IsUtf8(name) ? std::string(name) : DecodeWindows1252(name), next, kTypes[type]};
    next += members * field.type.size;
    if (next > header.point_bytes) return;
    if ((options & kHasNoData) != 0) {  // It is held in the widest type of its sort.
      const BinaryType widest = type >= 8 ? kBinary<double> : kTypes[6 + type % 2];
      field.no_data = widest.load(entry.substr(40), std::endian::little);
      if (type == 8 && std::abs(*field.no_data) <= std::numeric_limits<float>::max()) {
        field.no_data = static_cast<float>(*field.no_data);
      }
    }
    if ((options & kHasScale) != 0) field.scale = At<double>(entry, 112);
    if ((options & kHasOffset) != 0) field.offset = At<double>(entry, 136);
    if (members == 1) fields.push_back(std::move(field));
  }
}

}  // namespace

double Field::Read(std::string_view point) const {
  if (bit_count > 0) {
    const unsigned byte = At<uint8_t>(point, at);
    return byte >> first_bit & ((1U << bit_count) - 1);
  }
  const double stored = type.load(point.substr(at), std::endian::little);
  if (stored == no_data) return std::numeric_limits<double>::quiet_NaN();
  // Dividing by 100 gives the double nearest to the decimal, where multiplying by 0.01 may not.
  const double steps = std::round(1 / scale);
  return 1 / steps == scale ? (stored + offset * steps) / steps : stored * scale + offset;
}

std::vector<Field> ListFields(const Header& header) {
  std::vector<Field> fields;
  for (const char* name : {"x", "y", "z"}) {
    const size_t axis = fields.size();
    fields.push_back({name, sizeof(int32_t) * axis, kBinary<int32_t>, 0, 0, header.scales[axis],
                      header.offsets[axis]});
  }
  AddStandardFields(header, fields);
  AddExtraFields(header, fields);
  return fields;
}

Field ClassField(const Header& header) {
  const bool whole_byte = IsWide(header) || header.minor_version == 0;
  return {"classification", IsWide(header) ? 16U : 15U, kBinary<uint8_t>, 0, whole_byte ? 8U : 5U};
}

std::optional<Field> WithheldField(const Header& header) {
  if (header.minor_version == 0 && !IsWide(header)) return std::nullopt;
  return Field{"withheld", 15, kBinary<uint8_t>, IsWide(header) ? 2U : 7U, 1};
}

}  // namespace drape::cli::las
