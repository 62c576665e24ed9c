// A mesh as a file lists it, and its conversion to triangles.

#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "drape/v1/columns.pb.h"

namespace drape::cli {

using Point3 = std::array<double, 3>;

// Nothing in it is checked until ToTriangles.
struct PolygonMesh {
  struct Face {
    std::size_t end;    // Its corners run from the previous face's `end` to this one.
    std::int64_t line;  // Where the file has it; 0 in a binary file.
  };

  std::vector<Point3> vertices;
  std::vector<Point3> normals;        // One for each vertex, or none.
  std::vector<std::int64_t> corners;  // Vertex numbers, from 0.
  std::vector<Face> faces;
  int first_vertex_number = 0;  // What the file calls its first vertex.

  // Makes a face of the corners that were added since the last one.
  void EndFace(std::int64_t line) { faces.push_back({corners.size(), line}); }
};

// Checks the mesh and splits its faces, with the promises of ReadMeshFile.
absl::StatusOr<v1::Mesh> ToTriangles(const PolygonMesh& mesh);

}  // namespace drape::cli
