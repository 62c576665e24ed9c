// The estimator for data that are known to be smooth: a polynomial of full degree through each site
// and near its nearest neighbours. It magnifies noise.

#pragma once

#include <span>

#include "core/estimate/local_fits.h"
#include "core/space/nearest.h"
#include "drape/options.h"

namespace drape::core {

// Degree 3 fits 15 points, and degree 5 fits 36. The count is doubled while the fit is
// ill-conditioned, as among the crowded rows of a grid; failing that, the degree is lowered.
LocalFits FitPolynomials(const Space& space, std::span<const Vec3> sites,
                         const NearestPoints& nearest, std::span<const double> values, int degree,
                         const Monitor& monitor);

}  // namespace drape::core
