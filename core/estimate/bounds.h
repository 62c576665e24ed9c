// Keeping a Powell-Sabin field within bounds, without clipping it.

#pragma once

#include "absl/status/status.h"
#include "core/estimate/hermite.h"

namespace drape::core {

// Brings the values at added vertices within [min, max], and shortens each gradient until every
// Bezier ordinate lies between min and max times that ordinate of the constant 1. A Bezier patch
// lies within the range of its ordinates, so the field then keeps to the bounds, and it still
// interpolates and is still C1. Fails where the constant's own ordinates are not positive, which
// takes a spherical triangle with an edge over 90 degrees.
absl::Status KeepWithinBounds(const Triangulation& triangulation, const Method& method, double min,
                              double max, Hermite& field, const Monitor& monitor);

}  // namespace drape::core
