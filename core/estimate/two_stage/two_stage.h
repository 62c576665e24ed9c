// The estimator of the option vertex_count: a field on fewer vertices than there are sites, which
// averages noise out. The vertices are chosen by coarsen.h, and get their data from vertex_fit.h.

#pragma once

#include "core/estimate/estimator.h"

namespace drape::core {

extern const Estimator kTwoStageEstimator;

}  // namespace drape::core
