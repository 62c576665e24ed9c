// Data for the added vertices, from the samples around each: by polynomials as far as those explain
// the samples, and else by kriging. Linear fields on the plane are exact.

#pragma once

#include "core/estimate/estimator.h"

namespace drape::core {

// `data` has all the other vertices. The sites beside the added ones may get new derivatives, since
// their own stencils are lopsided.
void FillAddedVertices(const EstimateRequest& request, VertexData& data, const Monitor& monitor);

}  // namespace drape::core
