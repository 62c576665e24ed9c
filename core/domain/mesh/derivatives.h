// Derivatives on a mesh, from the values at its vertices. Lengths are local, each gradient is
// perpendicular to its sector's normal, and without edge terms the derivative across an edge is
// linear along it.

#pragma once

#include <span>

#include "core/domain/mesh/mesh.h"
#include "core/estimate/vertex_data.h"
#include "drape/options.h"

namespace drape::core::surface {

// A vector along the surface and across the edge `step`, whose ends have these normals.
inline Vec3 AcrossEdge(const Vec3& step, const Vec3& from_normal, const Vec3& to_normal) {
  return Cross(from_normal + to_normal, step);
}

// Finds, from the values, each gradient that has NaN in x; and the edge terms, if they are wanted.
// They are those of a local cubic where the values are smooth, and give way to the star planes'
// where they are rough. So the result is not linear in the values.
void EstimateDerivatives(const SurfaceMesh& mesh, bool with_edge_terms,
                         std::span<VertexData> fields, const Monitor& monitor);

// An estimated gradient, shortened if it would rise too far over one of the sector's edges, as
// cap_rise.h says. `range` is that of the field's values.
Vec3 CapRise(const SurfaceMesh& mesh, std::int32_t sector, const Vec3& gradient, double range);

}  // namespace drape::core::surface
