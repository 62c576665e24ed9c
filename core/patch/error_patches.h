// One field's standard errors over a triangulation.

#pragma once

#include <array>

#include "core/base/array.h"
#include "core/space/block.h"

namespace drape::core {

// Variances as Bezier patches on one triangle. No ordinate is negative, so no variance is, and two
// triangles share those of their edge, so variances are continuous. Each ordinate is kept as its
// square root, which a float can hold over a far wider range.
struct ErrorRecord {
  // The field's is quadratic, since it peaks between samples: the corners', then the edges'.
  std::array<float, 6> field;
  std::array<float, 3> noise;  // Linear.
};
static_assert(sizeof(ErrorRecord) == 36, "It is stored raw.");

struct ErrorPatches {
  double unit = 1;  // Of the roots.
  Array<ErrorRecord> records;
};

// Sets the field's standard error and a new sample's at each point; NaN at one that is outside.
void EvaluateErrors(const ErrorPatches& errors, const LocatedBlock& block, double* se, double* sd);

}  // namespace drape::core
