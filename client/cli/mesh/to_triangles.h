// Turns a mesh as a file lists it into the API's.

#pragma once

#include "absl/status/statusor.h"
#include "client/cli/mesh/polygon_mesh.h"
#include "drape/v1/columns.pb.h"

namespace drape::cli {

// Checks the mesh and splits its faces, with the promises of ReadMeshFile.
absl::StatusOr<v1::Mesh> ToTriangles(const PolygonMesh& mesh);

}  // namespace drape::cli
