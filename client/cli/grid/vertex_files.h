// Files of a model's values at the vertices of its mesh.

#pragma once

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "drape/v1/columns.pb.h"

namespace drape::cli {

// Each field has one value for each vertex.
struct VertexValues {
  v1::Mesh mesh;
  std::vector<v1::Field> fields;
};

// VTK's XML unstructured grid, which ParaView opens. Doubles are kept exactly.
absl::Status WriteVtu(const std::string& path, const VertexValues& values);

// x, y, z and the fields, with a line for each vertex. The path "-" is standard output.
absl::Status WriteVertexCsv(const std::string& path, const VertexValues& values);

}  // namespace drape::cli
