// Awkward sets of sites, of the kinds that real data have. A seed picks one of each kind.

#pragma once

#include <string>
#include <vector>

#include "tests/support/functions.h"

namespace drape::test {

struct Cloud {
  std::string name;
  bool curved = false;
  Places sites;
  // Points of the hull: random mixes of two or three sites, so some lie on its boundary.
  Places inside;
  // Points that are clearly beyond the hull. Empty if the sites reach round much of the sphere.
  Places outside;
  // The sites' middle and their largest distance from it.
  Vec3 centre;
  double radius = 0;
  // Whether some sites differ by so little that they may count as one.
  bool has_twins = false;
  // Whether the sites lie on one circle, or all but one on a line. A function that is zero there
  // can be added to any field, so their values don't determine even a quadratic.
  bool on_a_conic = false;

  // A place in coordinates that keep the sites within the unit ball.
  Vec3 Local(const Vec3& p) const { return (p - centre) * (1 / radius); }
};

std::vector<Cloud> AwkwardClouds(std::uint64_t seed);

// The seeds to try. For a longer search, DRAPE_TEST_SEEDS multiplies their count.
std::vector<std::uint64_t> CloudSeeds(std::size_t count);

}  // namespace drape::test
