// The estimator for data that are known to be smooth: a polynomial of full degree through each site
// and near its nearest neighbours. It magnifies noise.

#pragma once

#include "core/estimate/estimator.h"

namespace drape::core {

// A C1 method gets cubics on 15 points, and a C2 method quintics on 36. The count is doubled while
// the fit is ill-conditioned, as among the crowded rows of a grid; failing that, the degree is
// lowered.
extern const Estimator kPolynomialEstimator;

// Whether the values are so smooth that quintics follow them far better than cubics do.
bool SuitsQuintics(const SiteTriangulation& triangulated, std::span<const double> values);

}  // namespace drape::core
