// The part of a field that is linear in space. Along a curved or creased surface even such a field
// bends, so it is taken out before a plate is fitted.

#pragma once

#include <span>

#include "core/base/vec3.h"

namespace drape::core::surface {

// A ridge regression, whose slope shrinks by the share of the samples' variance that a plane
// leaves. So it is carried across the mesh only as far as the samples bear it out: wholly if they
// are linear, and hardly in a direction in which they spread much less than the mesh is wide.
class SpatialTrend {
 public:
  // `vertices` are those of the mesh. Requires at least one sample.
  SpatialTrend(std::span<const Vec3> places, std::span<const double> values,
               std::span<const Vec3> vertices);

  // What the trend leaves of a value, in units of the samples' spread; and back.
  double Remove(double value, const Vec3& place) const {
    return value / unit_ - middle_ / unit_ - At(place);
  }
  double Restore(double rest, const Vec3& place) const {
    return middle_ + (rest + At(place)) * unit_;
  }

 private:
  double At(const Vec3& place) const { return mean_ + Dot(slope_, place - centre_); }

  double middle_ = 0, unit_ = 1, mean_ = 0;
  Vec3 centre_{0, 0, 0}, slope_{0, 0, 0};
};

}  // namespace drape::core::surface
