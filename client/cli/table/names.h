// The usual names of coordinate columns, and how a flag's word is matched to a column's name.

#pragma once

#include <array>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace drape::cli {

enum Axis { kX, kY, kZ, kLon, kLat };

inline constexpr std::array<const char*, 5> kAxisNames = {"x", "y", "z", "lon", "lat"};

// The coordinate that a usual name such as "Latitude (deg)", "LON" or "easting_m" stands for. None
// if its numbers can't be used as they are: degrees west or south, or radians.
std::optional<Axis> AxisNamed(std::string_view name);

// The same for those names and for rarer ones, which count only if a table lacks the usual ones:
// "Longitude (°W)", "lat_rad", "LatD", "Xlocation", "dec_lat_va", "Points:0", "location.lat".
std::optional<Axis> AxisSuggested(std::string_view name);

// Whether the names suggest both x and y, or both lon and lat.
bool SuggestAPlace(std::span<const std::string> names);

// The coordinate that one word in lower case stands for.
std::optional<Axis> AxisOfWord(std::string_view word);

// The words of a name or a unit, in lower case and with its signs spelled out: "LonDeg (°W, +)"
// gives lon, deg, deg, w and plus.
std::vector<std::string> WordsOfLabel(std::string_view label);

bool IsAmong(std::string_view word, std::initializer_list<std::string_view> words);

// In lower case and without a unit in brackets: "Depth (m)" gives "depth".
std::string BareName(std::string_view name);

}  // namespace drape::cli
