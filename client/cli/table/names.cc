#include "client/cli/table/names.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "client/cli/table/cells.h"

namespace drape::cli {
namespace {

std::vector<std::string> Words(std::string text) {
  for (char& c : text) c = absl::ascii_isalnum(c) ? absl::ascii_tolower(c) : ' ';
  return absl::StrSplit(text, ' ', absl::SkipEmpty());
}

// Units and qualifiers that leave a coordinate what it is, unlike "error" or "velocity".
bool IsFiller(std::string_view word) {
  return IsAmong(
      word, {"deg",   "degree", "degrees",  "dd",     "dec",     "decimal", "e",     "n",
             "east",  "north",  "m",        "km",     "cm",      "mm",      "ft",    "feet",
             "meter", "meters", "metre",    "metres", "utm",     "wgs84",   "coord", "coordinate",
             "point", "pos",    "position", "site",   "station", "gps"});
}

// Units and qualifiers that only a rarer name has.
bool IsRareFiller(std::string_view word) {
  return IsAmong(word, {"w", "west", "s", "south", "rad", "rads", "radian", "radians", "d", "degs",
                        "dms", "ddmm", "dddmm", "ddmmss", "dddmmss", "in", "loc", "location"});
}

// Adds a word, or the two that it is made of: "latdeg", "degw", "xloc".
void AddWord(std::string_view word, std::vector<std::string>& words) {
  for (const std::string_view stem :
       {"longitude", "latitude", "long", "lon", "lat", "degrees", "degree", "deg", "x", "y", "z"}) {
    if (!word.starts_with(stem)) continue;
    const std::string_view rest = word.substr(stem.size());
    if (stem.size() == 1 ? IsAmong(rest, {"loc", "location", "pos", "utm"})
                         : IsAmong(rest, {"d", "dd", "deg", "m", "min", "sec", "rad", "e", "w", "n",
                                          "ew", "ns", "hem", "dir", "west", "south"})) {
      words.emplace_back(stem);
      word = rest;
      break;
    }
  }
  if (!word.empty()) words.emplace_back(word);
}

// The word for the sign at `at`, or null. A hyphen or an apostrophe within words is no sign.
const char* SignAt(std::string_view label, size_t at) {
  constexpr std::pair<std::string_view, const char*> kSigns[] = {
      {"°", "deg"}, {"º", "deg"}, {"′", "min"}, {"″", "sec"}, {"+", "plus"}};
  for (const auto& [sign, word] : kSigns) {
    if (label.substr(at).starts_with(sign)) return word;
  }
  const char before = at > 0 ? label[at - 1] : ' ';
  const char after = at + 1 < label.size() ? label[at + 1] : ' ';
  if (label[at] == '\'' && !absl::ascii_isalpha(before)) return "min";
  if (label[at] == '"' && (before == '(' || before == '[' || before == '\'')) return "sec";
  const bool joins = absl::ascii_isalnum(before) && absl::ascii_isalnum(after);
  return label[at] == '-' && !joins && !(before == ' ' && after == ' ') ? "minus" : nullptr;
}

}  // namespace

bool IsAmong(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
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

std::vector<std::string> WordsOfLabel(std::string_view label) {
  std::vector<std::string> words;
  std::string word;
  for (size_t at = 0; at < label.size(); ++at) {
    const char c = label[at];
    const bool hump = at > 0 && absl::ascii_islower(label[at - 1]) && absl::ascii_isupper(c);
    if (hump || !absl::ascii_isalnum(c)) AddWord(std::exchange(word, {}), words);
    if (absl::ascii_isalnum(c)) {
      word += absl::ascii_tolower(c);
    } else if (const char* sign = SignAt(label, at)) {
      words.emplace_back(sign);
    } else if (label.substr(at).starts_with("'s")) {
      ++at;
    }
  }
  AddWord(word, words);
  return words;
}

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

std::optional<Axis> AxisSuggested(std::string_view name) {
  if (const std::optional<Axis> usual = AxisNamed(name)) return usual;
  std::vector<std::string> words = WordsOfLabel(name.substr(0, name.find_first_of("([,", 1)));
  // ParaView's, and the US Geological Survey's, whose lat_va without "dec" is in ddmmss.
  if (words.size() == 2 && words[0] == "points" && IsAmong(words[1], {"0", "1", "2"})) {
    return Axis(kX + words[1].front() - '0');
  }
  if (words.size() == 3 && words[0] == "dec" && words[2] == "va") return AxisOfWord(words[1]);
  std::erase_if(words, [](const std::string& w) { return IsFiller(w) || IsRareFiller(w); });
  return words.size() == 1 ? AxisOfWord(words.front()) : std::nullopt;
}

bool SuggestAPlace(std::span<const std::string> names) {
  std::array<bool, kAxisNames.size()> found{};
  for (const std::string& name : names) {
    if (const std::optional<Axis> axis = AxisSuggested(name)) found[*axis] = true;
  }
  return (found[kX] && found[kY]) || (found[kLon] && found[kLat]);
}

std::string BareName(std::string_view name) {
  std::string bare(Trim(name.substr(0, name.find_first_of("([", 1))));
  absl::AsciiStrToLower(&bare);
  return bare;
}

}  // namespace drape::cli
