// From a user's columns to points of a Space, and back.

#pragma once

#include "core/space/block.h"
#include "core/space/space.h"
#include "drape/samples.h"

namespace drape::core {

// Lifts at most kBlockSize points: `x, y` onto the plane, `lon, lat` or directions `x, y, z` onto
// the sphere. A point that is not finite, or beyond the range of latitude or longitude, gets NaN.
// Multiples of 90 degrees are exact, so each pole is one point and so is longitude 0 and 360; and
// the points are the same on every CPU.
//
// If `step` is not 0, it also sets the block's directions to steps of that length in the user's
// terms: along x and y, to the east and north, or along any two tangents.
void Lift(const Space& space, const PointsView& points, double step, PointBlock& block);

// Longitude and latitude in degrees, rounded to hide the rounding of Lift.
Vec2 LonLatOf(const Vec3& direction);

}  // namespace drape::core
