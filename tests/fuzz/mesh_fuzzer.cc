// Any bytes, under any extension, are refused or give a mesh that keeps ReadMeshFile's promises.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <string_view>

#include "client/cli/mesh/read_mesh.h"

namespace {

bool AreFinite(const drape::v1::Points& points, int count) {
  return std::ranges::all_of(std::array{&points.x(), &points.y(), &points.z()}, [&](auto* column) {
    return column->size() == count &&
           std::all_of(column->begin(), column->end(), [](double c) { return std::isfinite(c); });
  });
}

bool IsSound(const drape::v1::Mesh& mesh) {
  const int count = mesh.vertices().x_size();
  const auto& corners = mesh.triangles();
  return AreFinite(mesh.vertices(), count) &&
         AreFinite(mesh.normals(), mesh.has_normals() ? count : 0) && !corners.empty() &&
         corners.size() % 3 == 0 &&
         std::all_of(corners.begin(), corners.end(), [&](int v) { return v >= 0 && v < count; });
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  for (const char* name : {"a.obj", "a.ply", "a.off", "a.stl"}) {
    const absl::StatusOr<drape::v1::Mesh> mesh = drape::cli::ParseMesh(bytes, name, 1U << 20U);
    if (mesh.ok() && !IsSound(*mesh)) std::abort();
  }
  return 0;
}
