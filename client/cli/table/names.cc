#include "client/cli/table/names.h"

#include <algorithm>
#include <initializer_list>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "client/cli/table/cells.h"

namespace drape::cli {
namespace {

bool IsAmong(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

std::vector<std::string> Words(std::string text) {
  for (char& c : text) c = absl::ascii_isalnum(c) ? absl::ascii_tolower(c) : ' ';
  return absl::StrSplit(text, ' ', absl::SkipEmpty());
}

std::optional<Axis> AxisOfWord(std::string_view word) {
  if (IsAmong(word, {"lon", "long", "lng", "longitude", "longitud", "decimallongitude"}))
    return kLon;
  if (IsAmong(word, {"lat", "latitude", "latitud", "decimallatitude"})) return kLat;
  if (IsAmong(word, {"x", "easting", "eastings", "xcoord", "utmx"})) return kX;
  if (IsAmong(word, {"y", "northing", "northings", "ycoord", "utmy"})) return kY;
  if (IsAmong(word, {"z", "zcoord"})) return kZ;
  return std::nullopt;
}

// Units and qualifiers that leave a coordinate what it is, unlike "error" or "velocity".
bool IsFiller(std::string_view word) {
  return IsAmong(
      word, {"deg",   "degree", "degrees",  "dd",     "dec",     "decimal", "e",     "n",
             "east",  "north",  "m",        "km",     "cm",      "mm",      "ft",    "feet",
             "meter", "meters", "metre",    "metres", "utm",     "wgs84",   "coord", "coordinate",
             "point", "pos",    "position", "site",   "station", "gps"});
}

}  // namespace

std::optional<Axis> AxisNamed(std::string_view name) {
  std::optional<Axis> axis;
  for (const std::string& word : Words(BareName(name))) {
    if (IsFiller(word)) continue;
    if (axis) return std::nullopt;
    axis = AxisOfWord(word);
    if (!axis) return std::nullopt;
  }
  if (axis != kLon && axis != kLat) return axis;
  const std::vector<std::string> words = Words(std::string(name));
  const auto has = [&](std::initializer_list<std::string_view> any) {
    return std::ranges::any_of(words, [&](const std::string& word) { return IsAmong(word, any); });
  };
  const bool reversed =
      has({"w", "west", "degw", "s", "south", "degs"}) && !has({"e", "east", "n", "north"});
  return reversed || has({"rad", "radian", "radians"}) ? std::nullopt : axis;
}

std::string BareName(std::string_view name) {
  std::string bare(Trim(name.substr(0, name.find_first_of("([", 1))));
  absl::AsciiStrToLower(&bare);
  return bare;
}

}  // namespace drape::cli
