// Samples as surveys take them, of a field that is known everywhere. A seed picks one of each kind.

#pragma once

#include <string>
#include <vector>

#include "tests/support/functions.h"

namespace drape::test {

// On the plane, within about the unit square.
struct Survey {
  std::string name;
  Places sites;
  std::vector<double> values;
  Function truth;  // Its gradient is not given.
};

// Waves of many lengths, of size about 1. At `hurst` 1/2 it is as rough as Brownian motion.
Function Landscape(double hurst, std::uint64_t seed);

// Noisy stations, tracks, contours, a shore, a grid with holes, and rounded coordinates.
std::vector<Survey> Surveys(std::uint64_t seed);

// A lake with three bays: 1,500 points of its shore, and lines of noisy soundings 200 m apart. Its
// coordinates are in metres, and its truth is negative on land.
Survey Lake(std::uint64_t seed);

// The corners of the places' hull, anticlockwise.
Places HullOf(Places places);

// The place turned anticlockwise about the z axis.
Vec3 Turned(const Vec3& place, double degrees);

}  // namespace drape::test
