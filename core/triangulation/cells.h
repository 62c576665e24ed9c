// Rectangles that divide the plane's points, so that each can be triangulated by itself.

#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/base/array.h"
#include "core/base/vec3.h"
#include "drape/options.h"

namespace drape::core {

struct Cell {
  Vec2 low{-kInfinity, -kInfinity}, high{kInfinity, kInfinity};  // No other cell's point is within.
  Array<std::int32_t> members;                                   // Ascending.

  // True only if the circle through three of its points lies within it, whatever the rounding.
  bool SurelyHoldsCircle(const Vec2& a, const Vec2& b, const Vec2& c) const;
};

// Halves the points from `first` on, until a cell has about `size` or fewer. Equal points stay
// together.
std::vector<Cell> DivideIntoCells(std::span<const Vec2> points, std::int32_t first,
                                  std::size_t size, const Monitor& monitor);

}  // namespace drape::core
