// Round numbers along an axis, and their labels.

#pragma once

#include <string>
#include <vector>

namespace drape::cli {

enum class TickKind { kNumber, kLongitude, kLatitude, kDirection };

struct Tick {
  double fraction;    // Where it lies: 0 at the axis's least value, 1 at its greatest.
  std::string label;  // Such as "−0.5", "150°W" or "42.5°N", with as many digits as the step needs.
};

// Evenly spaced ticks from `min` to `max`, at the smallest round step that divides the range into
// at most `most_steps` parts. None if the range is too narrow or too wide for doubles.
std::vector<Tick> MakeTicks(double min, double max, int most_steps, TickKind kind);

}  // namespace drape::cli
