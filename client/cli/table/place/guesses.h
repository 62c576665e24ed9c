// Checks the columns that were taken for coordinates against their numbers.
//
// Python's _guesses.py has the same rules, and tests/client/test_places.py holds both to them.

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/table/samples.h"

namespace drape::cli {

// Watches longitudes and latitudes whose unit is not stated.
class RadiansCheck {
 public:
  // Whether a place may be in radians: it lies within 2π and π/2, rounded up.
  static bool Admits(double lon, double lat);

  // Passes over what is no place in degrees either.
  void Add(double lon, double lat);
  // Whether further places can't bring a warning.
  bool settled() const { return settled_; }
  std::optional<std::string> Warning() const;

 private:
  bool settled_ = false;
  size_t fractional_ = 0;
};

// Gives the samples' own doubts, and warns of a coordinate that counts the rows, of a few places
// far from all the others, and of lon and lat that look like radians. Refuses a row number that was
// taken only for coming first. `missing` are the numbers that stand for no value. It takes O(rows)
// time.
absl::StatusOr<std::vector<std::string>> CheckPlaces(const Table& table, const SampleTable& samples,
                                                     const CoordinateRequest& request,
                                                     std::span<const double> missing);

}  // namespace drape::cli
