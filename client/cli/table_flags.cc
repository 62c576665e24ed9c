#include "client/cli/table_flags.h"

#include <cmath>
#include <limits>
#include <map>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "client/cli/table/las/classes.h"

namespace drape::cli {
namespace {

absl::Status ParseSeparator(const std::string& text, std::optional<Separator>& separator) {
  const std::map<std::string, Separator> named = {
      {"comma", Separator::kComma}, {",", Separator::kComma}, {"semicolon", Separator::kSemicolon},
      {";", Separator::kSemicolon}, {"tab", Separator::kTab}, {"\t", Separator::kTab},
      {"\\t", Separator::kTab},     {"bar", Separator::kBar}, {"|", Separator::kBar},
      {"space", Separator::kSpace}, {" ", Separator::kSpace}};
  const auto found = named.find(absl::AsciiStrToLower(text));
  if (found == named.end()) {
    return absl::InvalidArgumentError(Quote(text) +
                                      " is not one of comma, semicolon, tab, bar, space");
  }
  separator = found->second;
  return absl::OkStatus();
}

// "500M", "4G", "4GiB": powers of 1024.
absl::Status ParseByteSize(const std::string& text, int64_t& bytes) {
  std::string digits = absl::AsciiStrToUpper(text);
  if (digits.ends_with('B')) digits.resize(digits.size() - (digits.ends_with("IB") ? 2 : 1));
  const size_t unit = digits.empty() ? std::string::npos : std::string("KMGT").find(digits.back());
  if (unit != std::string::npos) digits.pop_back();
  double size = 0;
  const bool parsed = absl::SimpleAtod(digits, &size);
  if (unit != std::string::npos) size = std::ldexp(size, 10 * (static_cast<int>(unit) + 1));
  if (!parsed || !(size >= 1 && size < 0x1p62)) {
    return absl::InvalidArgumentError(Quote(text) + " is not a size such as 500M or 8G");
  }
  bytes = static_cast<int64_t>(size);
  return absl::OkStatus();
}

}  // namespace

void TableFlags::Declare(Flags& flags) {
  for (size_t axis = 0; axis < kAxisNames.size(); ++axis) {
    flags.Text(absl::StrCat("--", kAxisNames[axis]), "COL",
               absl::StrCat("The column of ", kAxisNames[axis], ", by name or by number from 1"),
               &coordinates.named[axis]);
  }
  flags.Choice("--lon-unit", {"degrees_east", "degrees_west", "radians", "ddmm.mm", "ddmmss"},
               "The unit of lon, whatever its column's name or unit says",
               [this](const std::string& unit) { coordinates.units[kLon] = unit; });
  flags.Choice("--lat-unit", {"degrees_north", "degrees_south", "radians", "ddmm.mm", "ddmmss"},
               "The same for lat",
               [this](const std::string& unit) { coordinates.units[kLat] = unit; });
  flags
      .Add("--missing", "V", "A number or a text that stands for no value; repeat for more",
           [this](const std::string& text) {
             if (const auto number = ParseNumbers(text, 1, 1); number.ok()) {
               missing_numbers.push_back(number->front());
             } else {
               options.missing_texts.emplace_back(Trim(text));
             }
             return absl::OkStatus();
           })
      .repeats = true;
  flags.Add("--crs", "EPSG:CODE",
            "The coordinate system that the places are in (default: the file's)",
            [this](const std::string& text) {
              const absl::StatusOr<Crs> found = FindCrs(text);
              if (found.ok()) options.crs = crs.emplace(*found).text;
              return found.status();
            });
  flags.Text("--layer", "NAME", "The layer or sheet, by name or by number from 1", &options.layer);
  flags.Add("--separator", "comma|semicolon|tab|bar|space", "What stands between the cells",
            [this](const std::string& text) { return ParseSeparator(text, options.separator); });
  flags.Choice("--decimal", {"point", "comma", "either"},
               "The decimal mark; the other one parts thousands", [this](const std::string& mark) {
                 options.decimal = mark == "point"   ? DecimalMark::kPoint
                                   : mark == "comma" ? DecimalMark::kComma
                                                     : DecimalMark::kEither;
               });
  flags.Switch("--no-header", "No line names the columns", [this] { options.no_header = true; });
  flags.Integer("--skip-lines", "N", "Pass over the first N lines", 0,
                std::numeric_limits<int>::max(), [this](int64_t n) { options.skip_lines = n; });
  flags.Add("--comment-mark", "MARK", "What starts a comment line, or none (default: #, % and //)",
            [this](const std::string& mark) {
              options.comment_mark = mark == "none" ? "" : mark;
              return absl::OkStatus();
            });
  flags.Text("--coordinates", "FILE", "A NetCDF file with the places, if the data's own has none",
             &options.coordinates_path);
  flags
      .Add("--class", "NAME",
           "Only the LAS points of this class, such as ground or 2; repeat for more",
           [this](const std::string& text) { return las::ParseClasses(text, options.classes); })
      .repeats = true;
  flags.Add("--max-size", "SIZE", "The most to unpack or to hold in memory (default: 2G)",
            [this](const std::string& text) { return ParseByteSize(text, options.max_bytes); });
}

absl::StatusOr<std::unique_ptr<Table>> TableFlags::Open() const {
  TableOptions all = options;
  all.coordinate_names = coordinates.named;
  for (const std::string& name : coordinates.named) all.wanted_names.push_back(name);
  // A number is a column's place, and must not make a row that holds it look like a header.
  std::erase_if(all.wanted_names, [](const std::string& name) {
    return name.find_first_not_of("0123456789") == std::string::npos;
  });
  absl::StatusOr<std::unique_ptr<Source>> source = OpenFile(path);
  if (!source.ok()) return Blame(source.status());
  absl::StatusOr<std::unique_ptr<Table>> table = OpenTable(*std::move(source), all, path);
  if (!table.ok()) return Blame(table.status());
  return table;
}

std::string TableFlags::Name() const { return path == "-" ? "standard input" : path; }

absl::Status TableFlags::Blame(const absl::Status& status) const {
  return {status.code(), absl::StrCat(Name(), ": ", status.message())};
}

std::vector<Frame> FramesOf(v1::Domain domain) {
  switch (domain) {
    case v1::DOMAIN_PLANE:
      return {{kX, kY}};
    case v1::DOMAIN_SPHERE:
      return {{kLon, kLat}, {kX, kY, kZ}};
    case v1::DOMAIN_SPHERE_LIKE:
    case v1::DOMAIN_SURFACE:
      return {{kX, kY, kZ}};
    default:
      return {{kX, kY}, {kLon, kLat}};
  }
}

std::span<const double>& ColumnOf(client::Points& points, Axis axis) {
  return *std::array{&points.x, &points.y, &points.z, &points.lon, &points.lat}[axis];
}

Frame FrameOf(std::span<const Coordinate> coordinates) {
  Frame frame;
  for (const Coordinate& coordinate : coordinates) frame.push_back(coordinate.axis);
  return frame;
}

bool GoesWith(const client::FieldColumn& column, const Frame& frame) {
  using client::FieldColumn;
  if (frame.front() == kLon) return (column.frames & FieldColumn::kLonLat) != 0;
  return (column.frames & (frame.size() == 3 ? FieldColumn::kXYZ : FieldColumn::kXY)) != 0;
}

}  // namespace drape::cli
