// Guards: corrections that keep estimated derivatives from throwing a field far outside its
// samples. None changes a site's value, and on the plane none changes a linear field that is within
// its bounds. They stand here in the order in which they act.

#pragma once

#include <cstdint>

#include "absl/status/status.h"
#include "core/estimate/estimator.h"

namespace drape::core {

// Applies those of 1 to 4 that the estimator asks for, fills the vertices that it left without
// data, and applies 5 if there are bounds.
absl::Status ApplyGuards(const EstimateRequest& request, VertexData& data, const Monitor& monitor);

// 1. The slope of noise within one cluster or one track says nothing about a long edge from there.
// So a gradient with a large variance is pulled towards the plane through the neighbouring
// vertices' values. Requires gradients and their variances at all vertices.
void PullTowardsPlane(const EstimateRequest& request, VertexData& data, const Monitor& monitor);

// 2. Scales down each site's fit that would rise too far over one of its edges, as cap_rise.h says.
// A fit as published goes without it.
void CapRise(const EstimateRequest& request, VertexData& data, const Monitor& monitor);

// 3. Keeps a hull vertex's value near those of its anchor and of the ends of the edge that it
// halved: the nearer, the more the anchor's slope is in doubt.
void ClampHullValues(const EstimateRequest& request, VertexData& data);

// 4. The edges to the hull's vertices were not there when the slopes were estimated, and a site on
// a track may have had only slivers beside it, and any slope across them. So along those edges,
// a slope may rise by at most 2 / doubt times as much as the values do.
void CapRiseAtHull(const EstimateRequest& request, VertexData& data);

// 5. Brings the values within the bounds, and shortens each gradient until every Bezier ordinate
// lies between the bounds times that ordinate of the constant 1. A patch lies within the range of
// its ordinates, so the field then keeps to the bounds without being clipped, and is still C1.
// Requires a boundable method. Fails where the constant's own ordinates are not positive, which
// takes a spherical triangle with an edge over 90 degrees.
absl::Status KeepWithinBounds(const EstimateRequest& request, VertexData& data,
                              const Monitor& monitor);

// 6. FillElement applies this one. On rough data the mean of an edge's end gradients is a poor
// slope across it: beside a short edge it throws a cubic's interior ordinate far outside the
// values. So, as far as both ends are in doubt, that slope moves to the one whose interior
// ordinates are nearest to linear interpolation's. The edge's two triangles agree, which keeps C1.
void PullMidEdge(const EstimateRequest& request, const VertexData& data, std::int32_t triangle,
                 Element& element);

}  // namespace drape::core
