// Tells a file's kind from its first bytes.

#include "client/cli/table/table.h"

#include <algorithm>
#include <string_view>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/cli/table/names.h"
#include "client/cli/table/netcdf_table.h"
#include "client/cli/table/text_table.h"

namespace drape::cli {
namespace {

using std::string_view_literals::operator""sv;

constexpr std::pair<std::string_view, const char*> kOtherKinds[] = {
    {"PK\x03\x04", "it is a ZIP archive or a workbook; save the table as CSV"},
    {"\xD0\xCF\x11\xE0", "it is an Excel workbook; save the table as CSV"},
    {"PAR1\x15", "it is a Parquet file; save the table as CSV"},
    {"%PDF", "it is a PDF document; save the table as CSV"},
    {"\x89PNG", "it is a picture, not a table"},
    {"II*\0"sv, "it is a TIFF image, not a table"},
    {"MM\0*"sv, "it is a TIFF image, not a table"},
    {"\0\0\x27\x0A"sv, "it is a shapefile; save the table as CSV"},
    {"BZh9", "it is packed with bzip2; unpack it, or pack it with gzip"},
    {"\xFD\x37zX", "it is packed with xz; unpack it, or pack it with gzip"},
    {"\x28\xB5\x2F\xFD", "it is packed with zstd; unpack it, or pack it with gzip"},
    {"\x1F\x8B", "it is packed with gzip twice; unpack it once"},
    {"\xFF\xFE\0\0"sv, "it is UTF-32 text; save it as UTF-8"},
    {"\0\0\xFE\xFF"sv, "it is UTF-32 text; save it as UTF-8"},
};

// Gives the first bytes, and leaves them to be read again.
absl::StatusOr<std::string> Peek(std::unique_ptr<Source>& source) {
  constexpr size_t kEnough = 4;
  std::string bytes;
  while (bytes.size() < kEnough) {
    const absl::StatusOr<bool> more = source->Read(bytes, absl::InfiniteDuration());
    if (!more.ok()) return more.status();
    if (!*more) {
      source = nullptr;
      break;
    }
  }
  source = Prepend(bytes, std::move(source));
  return bytes;
}

// With a mark; or without one, if it starts with two ASCII characters.
bool IsUtf16(std::string_view start, bool big_endian) {
  if (start.starts_with(big_endian ? "\xFE\xFF" : "\xFF\xFE")) return true;
  const size_t high = big_endian ? 0 : 1;
  return start.size() >= 4 && start[high] == 0 && start[high + 2] == 0 && start[1 - high] != 0 &&
         start[3 - high] != 0;
}

}  // namespace

absl::StatusOr<std::unique_ptr<Table>> OpenTable(std::unique_ptr<Source> source,
                                                 const TableOptions& options) {
  absl::StatusOr<std::string> start = Peek(source);
  const bool packed = start.ok() && start->starts_with("\x1F\x8B");
  if (packed) {
    source = Gunzip(std::move(source), options.max_bytes);
    start = Peek(source);
  }
  if (!start.ok()) return start.status();

  for (const auto& [magic, problem] : kOtherKinds) {
    if (start->starts_with(magic)) return absl::InvalidArgumentError(problem);
  }
  for (const std::string_view magic : {"CDF\x01", "CDF\x02", "CDF\x05", "\x89HDF"}) {
    if (!start->starts_with(magic)) continue;
    absl::StatusOr<std::string> bytes = ReadToEnd(*source, options.max_bytes);
    if (!bytes.ok()) return bytes.status();
    return OpenNetcdfTable(*std::move(bytes), options);
  }
  const bool big_endian = IsUtf16(*start, true);
  const bool utf16 = big_endian || IsUtf16(*start, false);
  if (utf16) source = DecodeUtf16(std::move(source), big_endian);
  return OpenTextTable(std::move(source), {.packed = packed, .utf16 = utf16}, options);
}

absl::Status NotANumberError(const Table& table, size_t column, const Value& value) {
  const std::string cell =
      absl::StrCat(table.line() > 0 ? absl::StrCat("line ", table.line(), ": ") : "",
                   Quote(value.text), " in ", ColumnLabel(table, column));
  if (value.kind == Value::kAmbiguous) {
    return absl::InvalidArgumentError(
        cell +
        " can be read in two ways, as a mark may part thousands or decimals; say which is the "
        "decimal mark with --decimal point, comma or either");
  }
  if (!table.has_header() && AxisNamed(value.text)) {
    return absl::InvalidArgumentError(absl::StrCat(
        cell, " is not a number; if the table starts here, pass --skip-lines ", table.line() - 1));
  }
  const bool has_marks = !value.text.empty() &&
                         value.text.find_first_not_of("+-0123456789.,") == std::string_view::npos &&
                         value.text.find_first_of(".,") != std::string_view::npos;
  return absl::InvalidArgumentError(
      absl::StrCat(cell, " is not a number; correct it, ",
                   has_marks ? "name the decimal mark with --decimal, " : "",
                   "or count it as missing with --missing ", Quote(value.text)));
}

std::string ColumnLabel(const Table& table, size_t column) {
  const std::string& name = table.columns()[column].name;
  return name.empty() ? absl::StrCat("column ", column + 1) : "column " + Quote(name);
}

}  // namespace drape::cli
