#include "client/cli/mesh/vtk_arrays.h"

#include <zlib.h>

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/cli/output/csv.h"
#include "client/cli/table/cells.h"

namespace drape::cli {
namespace {

constexpr std::pair<std::string_view, BinaryType> kVtkTypes[] = {
    {"Int8", kBinary<int8_t>},     {"UInt8", kBinary<uint8_t>},   {"Int16", kBinary<int16_t>},
    {"UInt16", kBinary<uint16_t>}, {"Int32", kBinary<int32_t>},   {"UInt32", kBinary<uint32_t>},
    {"Int64", kBinary<int64_t>},   {"UInt64", kBinary<uint64_t>}, {"Float32", kBinary<float>},
    {"Float64", kBinary<double>}};

std::optional<BinaryType> FindVtkType(std::string_view name) {
  for (const auto& [known, type] : kVtkTypes) {
    if (known == name) return type;
  }
  return std::nullopt;
}

absl::Status DamagedArray() { return absl::DataLossError("is damaged or cut short"); }

// From 0 to 63, or -1.
int Base64Digit(char c) {
  if (absl::ascii_isupper(c)) return c - 'A';
  if (absl::ascii_islower(c)) return c - 'a' + 26;
  if (absl::ascii_isdigit(c)) return c - '0' + 52;
  return c == '+' ? 62 : c == '/' ? 63 : -1;
}

}  // namespace

// Some writers encode an array's header and its data apart, and some together, so base64 is decoded
// as a stream in which padding may come anywhere. Abseil's decoder allows it only at the end.
class VtkArrays::Bytes {
 public:
  Bytes(std::string_view rest, bool base64) : rest_(rest), base64_(base64) {}

  // None if there are fewer.
  std::optional<std::string> Take(double count) {
    if (count < 0 || count > static_cast<double>(rest_.size())) return std::nullopt;
    const auto size = static_cast<size_t>(count);
    if (!base64_) return std::string(std::exchange(rest_, rest_.substr(size)).substr(0, size));
    std::string bytes;
    bytes.reserve(size);
    for (; bytes.size() < size; rest_.remove_prefix(1)) {
      if (rest_.empty()) return std::nullopt;
      if (rest_[0] == '=') bit_count_ = 0;
      if (rest_[0] == '=' || absl::ascii_isspace(rest_[0])) continue;
      const int digit = Base64Digit(rest_[0]);
      if (digit < 0) return std::nullopt;
      bits_ = (bits_ << 6U | static_cast<unsigned>(digit)) & 0xFFFFU;
      bit_count_ += 6;
      if (bit_count_ < 8) continue;
      bit_count_ -= 8;
      bytes += static_cast<char>(bits_ >> bit_count_);
    }
    return bytes;
  }

 private:
  std::string_view rest_;
  const bool base64_;
  unsigned bits_ = 0, bit_count_ = 0;  // Decoded, and not yet given.
};

VtkArrays::VtkArrays(pugi::xml_node root, std::string_view appended, Allowance& allowance)
    : order_(std::string_view(root.attribute("byte_order").value()) == "BigEndian"
                 ? std::endian::big
                 : std::endian::little),
      size_type_(std::string_view(root.attribute("header_type").value()) == "UInt64"
                     ? kBinary<uint64_t>
                     : kBinary<uint32_t>),
      compressor_(root.attribute("compressor").value()),
      appended_(appended),
      appended_in_base64_(
          std::string_view(root.child("AppendedData").attribute("encoding").value()) == "base64"),
      allowance_(allowance) {}

bool VtkArrays::HoldsNumbers(pugi::xml_node array) {
  return FindVtkType(array.attribute("type").value()).has_value();
}

absl::StatusOr<std::vector<double>> VtkArrays::Read(pugi::xml_node array, double count) {
  absl::StatusOr<std::vector<double>> numbers =
      std::string_view(array.attribute("format").as_string("ascii")) == "ascii"
          ? ReadText(array.child_value())
          : ReadBinary(array);
  if (numbers.ok() && count >= 0 && static_cast<double>(numbers->size()) != count) {
    numbers = absl::InvalidArgumentError(absl::StrCat("has ", numbers->size(), " numbers, where ",
                                                      FormatNumber(count), " are needed"));
  }
  if (numbers.ok() || absl::IsResourceExhausted(numbers.status())) return numbers;
  const char* name = array.attribute("Name").as_string(array.parent().name());
  return absl::Status(numbers.status().code(),
                      absl::StrCat("the array ", Quote(name), " ", numbers.status().message()));
}

absl::StatusOr<std::vector<double>> VtkArrays::ReadText(std::string_view text) {
  constexpr std::string_view kBlanks = " \t\r\n";
  std::vector<double> numbers;
  for (size_t at = text.find_first_not_of(kBlanks); at != std::string_view::npos;) {
    const size_t end = text.find_first_of(kBlanks, at);
    const std::string_view word = text.substr(at, end - at);
    const auto [stop, error] = std::from_chars(word.begin() + (word[0] == '+' ? 1 : 0), word.end(),
                                               numbers.emplace_back());
    if (stop != word.end() || error != std::errc()) {
      return absl::InvalidArgumentError("has " + Quote(word) + ", which is not a number");
    }
    if (absl::Status taken = allowance_.Take(sizeof(double)); !taken.ok()) return taken;
    at = text.find_first_not_of(kBlanks, end);
  }
  return numbers;
}

absl::StatusOr<std::vector<double>> VtkArrays::ReadBinary(pugi::xml_node array) {
  const std::optional<BinaryType> type = FindVtkType(array.attribute("type").value());
  if (!type) return absl::InvalidArgumentError("has no type of numbers");
  const bool appended = std::string_view(array.attribute("format").value()) == "appended";
  const uint64_t offset = array.attribute("offset").as_ullong();
  if (appended && offset > appended_.size()) return DamagedArray();
  Bytes bytes = appended ? Bytes(appended_.substr(offset), appended_in_base64_)
                         : Bytes(array.child_value(), true);
  const absl::StatusOr<std::string> data = Unpack(bytes);
  if (!data.ok()) return data.status();
  if (data->size() % type->size != 0) return DamagedArray();
  const size_t count = data->size() / type->size;
  if (absl::Status taken = allowance_.Take(static_cast<double>(count) * sizeof(double));
      !taken.ok()) {
    return taken;
  }
  std::vector<double> numbers(count);
  for (size_t i = 0; i < count; ++i) {
    numbers[i] = type->load(std::string_view(*data).substr(i * type->size), order_);
  }
  return numbers;
}

double VtkArrays::ReadSize(Bytes& bytes) const {
  const std::optional<std::string> raw = bytes.Take(static_cast<double>(size_type_.size));
  return raw ? size_type_.load(*raw, order_) : -1;
}

// Plain data follows its size. Packed data follows the count of its blocks, their unpacked size,
// that of the last if it is smaller, and the packed size of each.
absl::StatusOr<std::string> VtkArrays::Unpack(Bytes& bytes) {
  if (compressor_.empty()) {
    std::optional<std::string> data = bytes.Take(ReadSize(bytes));
    if (!data) return DamagedArray();
    return *std::move(data);
  }
  if (compressor_ != "vtkZLibDataCompressor") {
    return absl::InvalidArgumentError(absl::StrCat(
        "is packed by ", Quote(compressor_), "; save the file with zlib, or without compression"));
  }
  const double count = ReadSize(bytes), full = ReadSize(bytes), last = ReadSize(bytes);
  if (last < 0) return DamagedArray();
  std::vector<double> packed_sizes;
  while (static_cast<double>(packed_sizes.size()) < count) {
    if (packed_sizes.emplace_back(ReadSize(bytes)) < 0) return DamagedArray();
  }
  constexpr double kBestRatio = 1032;  // That zlib can reach.
  Allowance passing = allowance_;
  std::string data;
  for (size_t i = 0; i < packed_sizes.size(); ++i) {
    const double size = i + 1 == packed_sizes.size() && last > 0 ? last : full;
    const std::optional<std::string> block = bytes.Take(packed_sizes[i]);
    if (!block || size > kBestRatio * packed_sizes[i]) return DamagedArray();
    if (absl::Status taken = passing.Take(size); !taken.ok()) return taken;
    auto length = static_cast<uLongf>(size);
    const size_t at = data.size();
    data.resize(at + length);
    const int result = uncompress(reinterpret_cast<Bytef*>(data.data() + at), &length,
                                  reinterpret_cast<const Bytef*>(block->data()), block->size());
    if (result != Z_OK || at + length != data.size()) return DamagedArray();
  }
  return data;
}

}  // namespace drape::cli
