// A mesh's creases and normals.

#pragma once

#include <array>
#include <span>

#include "core/domain/mesh/mesh.h"
#include "drape/options.h"
#include "drape/report.h"

namespace drape::core::surface {

// Completes a cleaned mesh. Edges that bend by over 60 degrees become creases, and so do those of
// any face that a chart could fold and those at the tip of a cone. Each sector takes the given
// normal if that suits its faces, and one fitted to the vertices around it otherwise. `given` is as
// CleanMesh::given_normals.
void SetCreasesAndNormals(SurfaceMesh& mesh, std::span<const std::array<Vec3, 3>> given,
                          const Monitor& monitor);

// The report on a completed mesh, in the user's units.
MeshReport Measure(const SurfaceMesh& mesh);

}  // namespace drape::core::surface
