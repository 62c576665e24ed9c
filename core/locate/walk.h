// The quick part of point location: a block's points take their steps together, in SIMD lanes.

#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "core/locate/frame.h"
#include "core/locate/seed_grid.h"
#include "core/space/block.h"

namespace drape::core {

// A triangulation's frames. One of the two is empty.
struct Frames {
  Array<PlaneFrame> plane;
  Array<SphereFrame> sphere;
};

// Positions in a block.
struct Positions {
  std::size_t count = 0;
  std::array<std::uint16_t, kBlockSize> of;
};

// Sets each point's triangle to its cell's.
void Seed(const SeedGrid& seeds, const Flattening& flatten, const PointBlock& block,
          LocatedBlock& located);

// Walks from each point's triangle to the one that holds it, and sets its coordinates there. It
// gives up on a point that would leave the triangulation, takes too long or is NaN, and adds it to
// `stuck`.
void Walk(const Frames& frames, const PointBlock& block, LocatedBlock& located, Positions& stuck);

// Sets the slopes of the coordinates along the block's directions, for a padded block.
void SetSlopes(const Frames& frames, const PointBlock& block, LocatedBlock& located);

}  // namespace drape::core
