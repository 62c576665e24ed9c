// Points all over the plane or the sphere, as close together as each place wants.

#pragma once

#include <cstddef>

#include "absl/functional/function_ref.h"
#include "core/base/array.h"
#include "core/space/space.h"
#include "drape/options.h"

namespace drape::core {

// The corners of right triangles that were halved across their longest edge until they were small
// enough. They follow a space-filling curve.
struct Lattice {
  Array<Vec3> points;
  // For each point, the longest edge of the triangles that it is a corner of. Every point of the
  // lattice's domain lies within 0.55 times that of some corner.
  Array<double> longest_edge;
  // If the budget ran out, the longest edge that was still to be halved; or else 0.
  double finest_edge = 0;
};

// How many radii from the disc's centre a lattice on the plane reaches, at least.
inline constexpr double kLatticeReach = 3;

// Covers the whole sphere, or a square about the disc. `wanted_edge` gives the longest edge that a
// triangle with that centroid may have; it is called from several threads. Halving goes level by
// level, and stops before there would be more than about `most_points`.
Lattice GradedLattice(const Space& space, const Disc& disc,
                      absl::FunctionRef<double(const Vec3&)> wanted_edge, std::size_t most_points,
                      const Monitor& monitor);

}  // namespace drape::core
