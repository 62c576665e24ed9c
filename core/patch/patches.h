// Fields as Bezier patches over a triangulation, and their evaluation in batches.

#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "core/base/array.h"
#include "core/patch/error_patches.h"
#include "core/patch/method.h"
#include "core/space/block.h"

namespace drape::core {

// A field is offset + scale * (its patch). The offset keeps a large common part of the values out
// of the rounding; the scale, a power of two, keeps their squares from overflowing.
struct Level {
  double offset = 0, scale = 1;
};
static_assert(sizeof(Level) == 16, "It is stored raw.");

struct Patches {
  const Method* method = nullptr;
  int blend_exponent = 0;
  bool tames_needles = false;  // Whether the blend is stretched in needles.
  double curvature = 0;
  // Whether each field is divided by the patch of the constant 1.
  bool normalised = false;
  std::vector<Level> levels;  // One for each field.
  // A record for each triangle: the shape, the constant's ordinates if normalised, and then each
  // field's ordinates. So a query finds all that it needs in one run of memory.
  Array<double> records;
  std::vector<ErrorPatches> errors;  // Empty, or one for each field.

  std::size_t unit_start() const { return method->shape_count; }
  std::size_t field_start(std::size_t field) const {
    return unit_start() + (field + (normalised ? 1 : 0)) * method->ordinate_count;
  }
  std::size_t record_size() const { return field_start(levels.size()); }
};

// Where a block's results for one field go: the value; the derivatives along the two directions;
// and the second derivatives along the first, both and the second. Each needs room for `count`.
struct PatchOutput {
  std::size_t field = 0;
  std::array<double*, 6> columns{};
};

// How many of those columns a query with derivatives up to `order` fills.
constexpr int ColumnCount(int order) { return (order + 1) * (order + 2) / 2; }

// Evaluates at a padded block, with the best instruction set of this CPU. A point outside gets NaN.
// Requires a method with ordinates, and smoothness 2 for order 2.
void EvaluatePatches(const Patches& patches, const LocatedBlock& block, int order,
                     std::span<const PatchOutput> outputs);

}  // namespace drape::core
