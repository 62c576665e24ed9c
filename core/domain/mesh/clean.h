// Repairing a mesh as files bring it.

#pragma once

#include <array>

#include "absl/status/statusor.h"
#include "core/domain/mesh/mesh.h"
#include "drape/options.h"
#include "drape/samples.h"

namespace drape::core::surface {

struct CleanMesh {
  SurfaceMesh mesh;  // Without sectors or normals, as yet.
  // Empty, or the user's unit normal at each face's corners; zero where they gave a zero.
  Array<std::array<Vec3, 3>> given_normals;
  // The user's vertices that are not part of the surface.
  Array<Vec3> unused_vertices;
};

// Joins vertices that differ only by rounding, drops unused ones and faces that are repeated or
// have no area, closes the cracks that those leave, and turns over the faces that disagree with
// most of their component. What remains keeps its order. Refuses an edge with three faces and a
// one-sided surface, naming the user's faces from 1.
absl::StatusOr<CleanMesh> Clean(const Mesh& raw, const Monitor& monitor);

}  // namespace drape::core::surface
