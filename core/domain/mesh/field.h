// One field on a mesh, and how it follows from samples.

#pragma once

#include <array>
#include <span>

#include "absl/status/statusor.h"
#include "core/domain/mesh/mesh.h"
#include "drape/options.h"

namespace drape::core::surface {

// Which of MeshField's parts a method needs.
struct FieldParts {
  bool values = false, gradients = false, edge_terms = false;
};

// Hermite data. Lengths are local.
struct MeshField {
  Array<double> values;   // At each vertex.
  Array<Vec3> gradients;  // In each sector, perpendicular to its normal.
  // For each half-edge: the gradient at its middle is the mean of its ends', plus this much of
  // AcrossEdge. Without them the derivative across an edge is linear along it.
  Array<std::array<double, 3>> edge_terms;

  void Save(const Saver& saver) const;
  static absl::StatusOr<MeshField> Restore(const Loader& loader, const SurfaceMesh& mesh,
                                           const FieldParts& parts);
  std::int64_t bytes() const { return BytesOf(values, gradients, edge_terms); }
};

// A vector along the surface and across the edge `step`, whose ends have these normals.
inline Vec3 AcrossEdge(const Vec3& step, const Vec3& from_normal, const Vec3& to_normal) {
  return Cross(from_normal + to_normal, step);
}

// Finds, from the values, each gradient that has NaN in x; and the edge terms, if they are wanted.
void EstimateDerivatives(const SurfaceMesh& mesh, bool with_edge_terms, std::span<MeshField> fields,
                         const Monitor& monitor);

// An estimated gradient, shortened if it would rise too far over one of the sector's edges, as
// restraint.h says. `range` is that of the field's values.
Vec3 Restrained(const SurfaceMesh& mesh, std::int32_t sector, const Vec3& gradient, double range);

}  // namespace drape::core::surface
