// Data for the vertices that the hull split added, from the fits about the sites.

#pragma once

#include "core/estimate/estimator.h"

namespace drape::core {

// Appends the hull's vertices, each of which continues the fit of its anchor.
void ExtendToHull(const EstimateRequest& request, VertexData& data);

// Replaces estimated gradients by the known ones. Those are not in doubt, so the hull's vertices
// that they anchor are continued anew, whatever the guards did there.
void UseKnownGradients(const EstimateRequest& request, VertexData& data);

// Appends the gaps' vertices. Each lies on the cubic along the arc that it halved, and has the
// ends' mean slope across it.
void BridgeGaps(const EstimateRequest& request, VertexData& data);

}  // namespace drape::core
