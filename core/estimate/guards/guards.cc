#include "core/estimate/guards/guards.h"

#include "core/estimate/added_vertices.h"

namespace drape::core {

absl::Status ApplyGuards(const EstimateRequest& request, VertexData& data, const Monitor& monitor) {
  const Guards& guards = request.estimator.guards;
  if (guards.pull_towards_plane) PullTowardsPlane(request, data, monitor);
  if (data.fits.size() > 0) {
    if (guards.cap_rise && !request.as_published) CapRise(request, data, monitor);
    ExtendToHull(request, data);
    if (guards.clamp_hull_values) ClampHullValues(request, data);
    if (guards.cap_rise_at_hull) CapRiseAtHull(request, data);
    UseKnownGradients(request, data);
    BridgeGaps(request, data);
  }
  return request.bounds ? KeepWithinBounds(request, data, monitor) : absl::OkStatus();
}

}  // namespace drape::core
