// Data for the vertices of a region that have no estimate of their own.

#pragma once

#include "core/estimate/vertex_data.h"
#include "core/region/network.h"

namespace drape::core {

// Gives each detail the value and the gradient of one smooth function: the mean of the landmarks'
// Taylor polynomials, with Franke and Little's weights (1 / t - 1)^2 at the share t of each
// landmark's size. It takes each landmark's own data at that landmark, so even the thinnest
// triangle gets data that agree.
void BlendDetails(const Network& network, VertexData& data, const Monitor& monitor);

}  // namespace drape::core
