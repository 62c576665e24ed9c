// What the name and the unit of a column say about a longitude or a latitude.
//
// Python's _labels.py has the same rules, and tests/client/test_places.py holds both to them.

#pragma once

#include <optional>
#include <span>
#include <string>

#include "client/cli/table/names.h"
#include "client/cli/table/place/angles.h"
#include "client/cli/table/table.h"

namespace drape::cli {

struct AngleUnit {
  AngleScale scale = AngleScale::kUnstated;
  int sign = 0;  // -1 if it counts west or south, 1 if east or north, 0 if it doesn't say.
};

// What a label such as "Longitude (°W)" or "radian" says of `axis`, which is kLon or kLat.
AngleUnit UnitInLabel(const std::string& label, Axis axis);

// The same for a column, whose unit counts before its name. `partner` has the other coordinate.
AngleUnit UnitOfColumn(const Column& column, Axis axis, const Column& partner);

// The columns that hold the minutes and the seconds of the degrees in column `degrees`.
struct AngleParts {
  std::optional<size_t> minutes, seconds;
  bool named = false;  // The minutes' name says whose they are: "lat_min" rather than "min".
};
AngleParts FindAngleParts(std::span<const Column> columns, size_t degrees, Axis axis);

// Whether the column's label ends as those of minutes and seconds do.
bool MayBeAnglePart(const Column& column);

// Whether a column of this name may hold the hemispheres of `axis`, as "hemisphere" may; or must,
// as "N/S" and "lat_dir" must.
enum class HoldsHemispheres { kUnlikely, kPerhaps, kSurely };
HoldsHemispheres NameHoldsHemispheres(const std::string& name, Axis axis);

}  // namespace drape::cli
