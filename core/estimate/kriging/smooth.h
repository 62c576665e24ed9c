// The estimator behind the option `smooth`: kriging, compiled into patches.
//
//   sites -> Refine -> vertices, which reach far beyond the hull     (from the places alone)
//   values -> Learn -> Kriging -> Blend -> a value, a gradient and variances at each vertex

#pragma once

#include "core/estimate/estimator.h"

namespace drape::core {

extern const Estimator kKrigingEstimator;

}  // namespace drape::core
