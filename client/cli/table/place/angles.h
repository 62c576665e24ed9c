// Reads an angle as people write it in one cell: 70.5W, N 42°30.5', -70:30:15, 42d30m15s.
//
// Python's _angles.py has the same rules, and tests/client/test_places.py holds both to them.

#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "client/cli/table/cells.h"

namespace drape::cli {

// What a bare number may be in.
enum class AngleScale {
  kUnstated,
  kDegrees,
  kRadians,
  kPackedMinutes,  // ddmm.mm
  kPackedSeconds,  // ddmmss.ss
  kPointMinutes,   // dd.mmss
};

struct WrittenAngle {
  double size = 0;  // In degrees, without its sign.
  bool negative = false;
  char hemisphere = 0;      // N, S, E or W, if it has one.
  bool marked = false;      // It has a hemisphere or a sign for degrees, unlike a time of day.
  bool in_degrees = false;  // It has that sign, or minutes, so that no other scale can hold.
};

// Nothing if `text` is no angle, or has 60 minutes or more.
std::optional<WrittenAngle> ParseAngle(std::string_view text);

// N, S, E or W for such a letter or for "north" and so on, in any case. Otherwise 0.
char HemisphereOf(std::string_view word);

// The cells that are angles beyond doubt, with no header to say so: a pair that have marks, or that
// have colons and are no times of day. Otherwise none.
std::vector<size_t> FindAnglesInRow(std::span<const Cell> cells);

// Nothing unless only the last part that is given has a fraction, and each is in its range.
std::optional<double> JoinSexagesimal(double degrees, double minutes, double seconds);

// Null if numbers in that scale are degrees already.
const char* ScaleName(AngleScale scale);

// Nothing if `size` can't be in that scale. `largest` is 360 for a longitude and 90 for a latitude.
std::optional<double> InDegrees(double size, AngleScale scale, double largest);

}  // namespace drape::cli
