// The cautious estimator: the plane through each site that best fits its Delaunay neighbours.

#pragma once

#include <span>

#include "core/estimate/estimator.h"

namespace drape::core {

extern const Estimator kStarPlaneEstimator;

// Each neighbour is weighted by the area beside its edge over the edge's length, so that a close
// pair can't set the slope of a large triangle. Linear fields on the plane are exact.
LocalFits FitStarPlanes(const Neighborhoods& neighborhoods, std::span<const double> values,
                        const Monitor& monitor);

// How far a bolder estimator's slope may stray from the star plane's. Both are judged by what they
// do over a site's edges, in the mean square by area. `neighborhoods` must outlive it.
class PlaneMisfits {
 public:
  PlaneMisfits(const Neighborhoods& neighborhoods, std::span<const double> values,
               const LocalFits& planes, const Monitor& monitor);

  // The share of `change` that moves the plane by at most `times` what the planes around the site
  // miss their neighbours by.
  double ShareAllowed(std::size_t site, const Vec2& change, double times) const;

 private:
  const Neighborhoods& neighborhoods_;
  Array<double> squared_misfits_;
};

}  // namespace drape::core
