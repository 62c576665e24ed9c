// Liu and Schumaker's own estimator (their section 6): an unweighted homogeneous cubic on the 15
// sites nearest to a point. Along tracks and among close pairs its system is nearly singular.

#pragma once

#include <span>

#include "core/estimate/estimator.h"

namespace drape::core {

extern const Estimator kPublishedEstimator;

// It views its arguments, and is safe to share between threads.
class PublishedFit {
 public:
  // A homogeneous cubic can't hold a constant on the sphere. If `relative`, each fit is made to the
  // values less the nearest one, which cures that; the paper's are not.
  PublishedFit(const Space& space, std::span<const Vec3> sites, const NearestPoints& nearest,
               std::span<const double> values, bool relative)
      : space_(space), sites_(sites), nearest_(nearest), values_(values), relative_(relative) {}

  // The fit about any point, with its Hessian in the frame of Space::TangentsAt. With fewer than
  // ten sites the fit is linear.
  Jet At(const Vec3& point) const;

 private:
  Space space_;
  std::span<const Vec3> sites_;
  const NearestPoints& nearest_;
  std::span<const double> values_;
  bool relative_;
};

}  // namespace drape::core
