// Kriging within a region. As in kriging/blend.h, neighbourhoods stand still and are blended. Here
// each stands at a landmark, has its Members for neighbours, and reaches along paths.

#pragma once

#include "core/estimate/estimator.h"
#include "core/estimate/kriging/blend.h"

namespace drape::core {

// `nodes` are those of the request's triangulation, and `values` those that `kriging` was given.
// What is cut off from every sample gets the value 0, and the greatest variances of the rest.
BlendedField BlendInRegion(const EstimateRequest& request, std::span<const double> values,
                           const Kriging& kriging, const Nodes& nodes, const Monitor& monitor);

}  // namespace drape::core
