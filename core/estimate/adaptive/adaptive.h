// The default estimator: a cubic fit where the data are smooth, the star plane where they are
// rough.
//
// High-order fits overshoot on noisy, clustered or track data, and cautious ones waste smooth data.
// So each site measures its roughness, as what a cubic leaves of what a plane leaves, and moves
// between the two. The constants were chosen on real data sets and Franke's function.
// The result is not linear in the values.

#pragma once

#include "core/estimate/estimator.h"

namespace drape::core {

// The curved terms fade out with roughness. With fewer than 13 sites these are the star planes.
extern const Estimator kAdaptiveEstimator;

}  // namespace drape::core
