// Point location in batches.

#pragma once

#include <cstdint>

#include "core/locate/boundary.h"
#include "core/locate/seed_grid.h"
#include "core/locate/walk.h"
#include "core/space/block.h"

namespace drape::core {

// A point's result depends on that point alone. One within a few resolutions of the boundary is
// inside. Building takes O(n) time, and a point O(1) steps for all but contrived samples.
// The triangulation must outlive it.
class Locator {
 public:
  // Walks are shortest among the `seeded` points, and longer the farther from those they lead.
  Locator(const Triangulation& triangulation, std::span<const Vec3> seeded);

  // Sets the triangles and the coordinates, and returns how many points are outside or NaN.
  std::size_t Locate(const PointBlock& block, LocatedBlock& located) const;
  // Readies a block with triangles and coordinates for a kernel: sets its needles, and pads it.
  void Complete(LocatedBlock& located) const;
  // Sets the slopes of the coordinates along the block's directions, for a completed block.
  void Differentiate(const PointBlock& block, LocatedBlock& located) const;

  const Boundary& boundary() const { return boundary_; }
  std::int64_t bytes() const {
    return BytesOf(frames_.plane, frames_.sphere, boundary_.edges(), boundary_.points()) +
           seeds_.bytes();
  }

 private:
  template <class Frame>
  void Build(Array<Frame>& frames);
  Coordinates WalkCarefully(const Vec3& p, std::int32_t& triangle) const;

  const Triangulation& triangulation_;
  Boundary boundary_;
  Flattening flatten_;
  Frames frames_;
  SeedGrid seeds_;
};

}  // namespace drape::core
