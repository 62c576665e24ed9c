// Values and gradients at a triangulation's vertices, from samples elsewhere: Algorithm 2 of
// Davydov and Schumaker, "Scattered data fitting on surfaces using projected Powell-Sabin splines".
//
// Each vertex fits a polynomial to the sites around it, in its tangent plane. That gives estimates
// at the vertex and at its neighbours, and each vertex takes the mean of those that it gets.
//
//  (1) Constants are reproduced, and on the plane linear fields.
//  (2) A stencil has about max(25, 8 sites / vertices) sites, by the local density, so noise
//      averages out. The polynomial is a quartic, or lower where that would amplify noise.
//  (3) Sites on a layer that faces away from a vertex, or lies over it, are not in its stencil.
//  (4) The result depends neither on the unit of length nor on the number of threads.
//
// Cost: O((sites + vertices) log(sites + vertices)) time, and linear memory.

#pragma once

#include <cstdint>
#include <span>

#include "core/estimate/vertex_data.h"
#include "core/space/nearest.h"
#include "core/triangulation/rings.h"
#include "drape/options.h"

namespace drape::core {

// On the plane the points are (x, y, 1), and the unit normals (0, 0, 1).
struct TwoStageVertices {
  std::span<const Vec3> points, normals;
  Graph graph;
};

// Gives values, gradients and slope variances, which take the local fits' residuals for noise.
// `site_normals` is empty on the plane. `nearest_sites` searches `sites`, of which there must be at
// least one. `vertex_of_site` gives each site a vertex next to it; if empty, the nearest is found.
VertexData FitTwoStage(const TwoStageVertices& vertices, std::span<const Vec3> sites,
                       std::span<const Vec3> site_normals, const NearestPoints& nearest_sites,
                       std::span<const double> values, const Monitor& monitor,
                       std::span<const std::int32_t> vertex_of_site = {});

}  // namespace drape::core
