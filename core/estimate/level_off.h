// Far outside the hull a field is drawn to one level, since no trend holds for ever.

#pragma once

#include <vector>

#include "core/estimate/vertex_data.h"
#include "core/locate/site_triangulation.h"

namespace drape::core {

// How much of a field's departure from the level is kept at a point, and that share's gradient.
struct KeptShare {
  double share;
  Vec3 gradient;
};

// It is (1 - t^3)^4, where t is the distance past `margin` outside the hull, over `length`. That is
// 99% at an eighth of the length, 59% at half of it, and 0 from there on.
KeptShare KeptShareAt(const Space& space, const Hull& hull, const Vec3& point, double margin,
                      double length);

// For each added vertex, whether one of its triangles reaches into the hull.
std::vector<bool> ReachIntoHull(const SiteTriangulation& triangulated);

// Draws the added vertices to the median of the others, over the distance of the sites' radius. It
// starts beyond all those that reach into the hull, so nothing changes there.
void LevelOffAddedVertices(const SiteTriangulation& triangulated, const std::vector<bool>& reach_in,
                           VertexData& data, const Monitor& monitor);

}  // namespace drape::core
