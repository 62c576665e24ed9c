// The usual names of coordinate columns, and how a flag's word is matched to a column's name.

#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

namespace drape::cli {

enum Axis { kX, kY, kZ, kLon, kLat };

inline constexpr std::array<const char*, 5> kAxisNames = {"x", "y", "z", "lon", "lat"};

// The coordinate that a name such as "Latitude (deg)", "LON" or "easting_m" stands for. None if
// the unit says that its numbers can't be used as they are: degrees west or south, or radians.
std::optional<Axis> AxisNamed(std::string_view name);

// In lower case and without a unit in brackets: "Depth (m)" gives "depth".
std::string BareName(std::string_view name);

}  // namespace drape::cli
