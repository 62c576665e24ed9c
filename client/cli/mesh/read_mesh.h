// Reads OBJ, PLY, OFF, STL, VTU and VTP files into the API's Mesh.
//
// CGAL's readers are not used: in 5.5 they name no line in an error, allocate whatever an OFF
// header claims, discard OBJ's normals, and silently lose the corners of a face that tabs separate.

#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "client/cli/table/table.h"
#include "drape/v1/columns.pb.h"

namespace drape::cli {

// Reads a mesh in any of these formats, text or binary. The path "-" is standard input.
//
//  (1) Vertices keep the file's order and precision. In STL, which has no list of vertices, they
//      are the distinct corners in order of first use. All are finite.
//  (2) Faces keep their order and orientation. One of n corners, convex or not, becomes n - 2
//      consecutive triangles that cover it. Every index names a vertex.
//  (3) There are normals only if the file gives exactly one usable normal for each place that a
//      face touches.
// Repeated vertices, unused vertices and flipped faces are left for the engine to repair.
//
// Errors name the file, and the line or the face. Memory is proportional to the file's size,
// whatever its header claims, but that VTK's packed arrays may take up to `max_bytes`.
absl::StatusOr<v1::Mesh> ReadMeshFile(const std::string& path,
                                      std::int64_t max_bytes = TableOptions().max_bytes);

// The same for a file's bytes. The format is the one that they announce, or else that of `name`'s
// extension.
absl::StatusOr<v1::Mesh> ParseMesh(std::string_view bytes, const std::string& name,
                                   std::int64_t max_bytes = TableOptions().max_bytes);

}  // namespace drape::cli
