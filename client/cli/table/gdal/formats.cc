#include "client/cli/table/gdal/formats.h"

#include <algorithm>
#include <initializer_list>

#include "absl/strings/ascii.h"

namespace drape::cli::gdal {
namespace {

using enum Format::Holds;
using enum Format::Storage;
using std::string_view_literals::operator""sv;
using Marks = std::initializer_list<std::string_view>;

bool Starts(std::string_view text, Marks marks) {
  return std::ranges::any_of(marks, [&](std::string_view it) { return text.starts_with(it); });
}

bool Has(std::string_view text, Marks marks) {
  return std::ranges::any_of(marks,
                             [&](std::string_view it) { return text.find(it) != text.npos; });
}

bool Ends(std::string_view text, Marks marks) {
  return std::ranges::any_of(marks, [&](std::string_view it) { return text.ends_with(it); });
}

// In lower case, without a byte-order mark, blanks or the record separators of a JSON sequence.
std::string Squeezed(std::string_view start) {
  std::string text(start.substr(start.starts_with("\xEF\xBB\xBF") ? 3 : 0));
  std::erase_if(text, [](char c) { return absl::ascii_isspace(c) || c == '\x1E'; });
  absl::AsciiStrToLower(&text);
  return text;
}

bool IsGeoJson(std::string_view start) {
  const std::string text = Squeezed(start);
  return text.starts_with('{') &&
         (Has(text, {R"("type":"featurecollection")", R"("type":"feature")", R"("esrigeometry)"}) ||
          (Has(text, {R"("features":[{)"}) && Has(text, {R"("geometry":)"})));
}

bool IsKml(std::string_view start) {
  const std::string text = Squeezed(start);
  return text.starts_with('<') && Has(text, {"<kml"});
}

// Whether the text starts with one of the keys and a number, and has the other keys too.
bool HasKeys(std::string_view start, Marks keys) {
  const std::string text = Squeezed(start);
  const size_t number = text.find_first_of("+-.0123456789");
  return number != std::string::npos && std::ranges::count(keys, text.substr(0, number)) > 0 &&
         std::ranges::all_of(keys, [&](std::string_view key) { return Has(text, {key}); });
}

struct Rule {
  bool (*matches)(std::string_view);
  Format format;
};

constexpr auto kByContent = std::to_array<Rule>({
    {[](std::string_view s) { return IsGeoJson(s) && Has(s, {R"("esriGeometry)"}); },
     {"Esri JSON", kFeatures, kText, ".json", {"GeoJSON", "ESRIJSON"}}},
    {IsGeoJson, {"GeoJSON", kFeatures, kText, ".json", {"GeoJSON", "GeoJSONSeq", "ESRIJSON"}}},
    // The older driver, KML, drops a placemark's data.
    {IsKml, {"KML", kFeatures, kText, ".kml", {"LIBKML"}}},
    {[](std::string_view s) { return Starts(s, {"SQLite format 3"}) && s.find("GP", 68) == 68; },
     {"GeoPackage", kFeaturesOrRaster, kBinary, ".gpkg", {"GPKG"}}},
    {[](std::string_view s) { return Starts(s, {"\0\0\x27\x0A"sv}); },
     {"Shapefile", kFeatures, kBinary, ".shp", {"ESRI Shapefile"}}},
    {[](std::string_view s) { return Starts(s, {"fgb\x03"}); },
     {"FlatGeobuf", kFeatures, kBinary, ".fgb", {"FlatGeobuf"}}},
    {[](std::string_view s) { return Starts(s, {"PK\x03\x04"}); },
     {"ZIP", kFiles, kZip, ".zip", {}}},
    {[](std::string_view s) { return Starts(s, {"II*\0"sv, "MM\0*"sv, "II+\0"sv, "MM\0+"sv}); },
     {"GeoTIFF", kRaster, kBinary, ".tif", {"GTiff"}}},
    {[](std::string_view s) { return HasKeys(s, {"ncols", "nrows"}); },
     {"ESRI ASCII", kRaster, kTextGrid, ".asc", {"AAIGrid"}}},
    {[](std::string_view s) { return HasKeys(s, {"north:", "rows:", "cols:"}); },
     {"GRASS ASCII", kRaster, kTextGrid, ".asc", {"GRASSASCIIGrid"}}},
    {[](std::string_view s) { return Starts(s, {"DSAA\n", "DSAA\r", "DSBB", "DSRB\x04"}); },
     {"Surfer grid", kRaster, kBinary, ".grd", {"GSAG", "GSBG", "GS7BG"}}},
    {[](std::string_view s) { return Starts(s, {"EHFA_HEADER_TAG"}); },
     {"Erdas Imagine", kRaster, kBinary, ".img", {"HFA"}}},
});

constexpr auto kByName = std::to_array<Rule>({
    {[](std::string_view s) { return Ends(s, {".bil", ".bip", ".bsq", ".flt"}); },
     {"raw raster", kRaster, kBinary, ".bil", {"ENVI", "EHdr"}}},
    {[](std::string_view s) { return Ends(s, {".hgt"}); },
     {"SRTM", kRaster, kBinary, ".hgt", {"SRTMHGT"}}},
    {[](std::string_view s) { return Ends(s, {".sdat"}); },
     {"SAGA grid", kRaster, kBinary, ".sdat", {"SAGA"}}},
});

constexpr auto kByMember = std::to_array<Rule>({
    {[](std::string_view s) { return s == "xl/workbook.xml"; },
     {"xlsx", kSheets, kZip, ".xlsx", {"XLSX"}}},
    {[](std::string_view s) { return s == "content.xml"; },
     {"ods", kSheets, kZip, ".ods", {"ODS"}}},
    {[](std::string_view s) { return s == "doc.kml"; },
     {"KMZ", kFeatures, kZip, ".kmz", {"LIBKML"}}},
    // macOS adds a folder of files that have the same names.
    {[](std::string_view s) { return s.ends_with(".shp") && !s.starts_with("__macosx/"); },
     {"zipped Shapefile", kFeatures, kZip, ".shp", {"ESRI Shapefile"}}},
});

const Format* FirstMatch(const auto& rules, std::string_view text) {
  const auto found = std::ranges::find_if(rules, [&](const Rule& it) { return it.matches(text); });
  return found == rules.end() ? nullptr : &found->format;
}

}  // namespace

const Format* FormatByContent(std::string_view start) { return FirstMatch(kByContent, start); }

const Format* FormatByName(const std::string& path) {
  return FirstMatch(kByName, absl::AsciiStrToLower(path));
}

const Format* FormatByMember(const std::string& path) {
  return FirstMatch(kByMember, absl::AsciiStrToLower(path));
}

bool NamesCrsOtherThanWgs84(std::string_view start) {
  const std::string text = Squeezed(start);
  const std::string_view head = std::string_view(text).substr(0, text.find(R"("features":)"));
  return IsGeoJson(start) && Has(head, {R"("crs":{)"}) &&
         !Has(head, {"crs84", "crs:84", "wgs", "4326", "4979"});
}

bool IsNamedDriver(std::string_view driver) {
  const auto is_it = [&](const char* name) { return name != nullptr && name == driver; };
  const auto names = [&](const Rule& it) { return std::ranges::any_of(it.format.drivers, is_it); };
  // A GeoPackage's raster is made of tiles in these formats.
  constexpr std::array kForTiles = {"PNG", "JPEG", "MEM"};
  return std::ranges::any_of(kByContent, names) || std::ranges::any_of(kByName, names) ||
         std::ranges::any_of(kByMember, names) || is_it(kNetcdf.drivers.front()) ||
         std::ranges::any_of(kForTiles, is_it);
}

}  // namespace drape::cli::gdal
