#include "client/cli/mesh/to_triangles.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "client/cli/mesh/split_polygon.h"

namespace drape::cli {
namespace {

// Splitting a face takes time quadratic in this.
constexpr std::size_t kMaxCorners = 10'000;
// Repeated fields count their entries in an int.
constexpr std::size_t kMaxEntries = std::numeric_limits<int>::max() / 3;

bool IsFinite(const Point3& p) {
  return std::ranges::all_of(p, [](double c) { return std::isfinite(c); });
}

bool IsDirection(const Point3& normal) { return IsFinite(normal) && normal != Point3{}; }

void Append(const Point3& p, v1::Points& points) {
  points.add_x(p[0]);
  points.add_y(p[1]);
  points.add_z(p[2]);
}

// Exporters write zeros for normals that they lack, and repeat a vertex to give each face its own.
// Neither describes the smooth surface.
bool HasOneNormalAtEachPlace(const PolygonMesh& mesh) {
  if (mesh.normals.size() != mesh.vertices.size()) return false;
  absl::flat_hash_map<Point3, Point3> normal_at;
  return std::ranges::all_of(mesh.corners, [&](std::int64_t vertex) {
    const Point3& normal = mesh.normals[vertex];
    return IsDirection(normal) &&
           normal_at.try_emplace(mesh.vertices[vertex], normal).first->second == normal;
  });
}

absl::Status AddFace(const PolygonMesh& mesh, std::span<const std::int64_t> corners,
                     v1::Mesh& out) {
  if (corners.size() < 3 || corners.size() > kMaxCorners) {
    return absl::InvalidArgumentError(
        absl::StrCat("has ", corners.size(), " corners; a face needs from 3 to ", kMaxCorners));
  }
  for (const std::int64_t vertex : corners) {
    if (vertex < 0 || vertex >= std::ssize(mesh.vertices)) {
      const int first = mesh.first_vertex_number;
      return absl::InvalidArgumentError(
          absl::StrCat("uses vertex ", vertex + first, ", but the vertices are numbered from ",
                       first, " to ", std::ssize(mesh.vertices) - 1 + first));
    }
  }
  if (corners.size() == 3) {
    for (const std::int64_t vertex : corners) out.add_triangles(vertex);
    return absl::OkStatus();
  }
  std::vector<Point3> outline;
  outline.reserve(corners.size());
  for (const std::int64_t vertex : corners) outline.push_back(mesh.vertices[vertex]);
  const auto triangles = SplitPolygon(outline);
  if (!triangles) {
    return absl::InvalidArgumentError(
        "crosses itself; put its corners in order, or export the mesh as triangles");
  }
  for (const auto& triangle : *triangles) {
    for (const int corner : triangle) out.add_triangles(corners[corner]);
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<v1::Mesh> ToTriangles(const PolygonMesh& mesh) {
  if (mesh.vertices.empty()) return absl::InvalidArgumentError("it has no vertices");
  if (!mesh.why_no_surface.empty()) return absl::InvalidArgumentError(mesh.why_no_surface);
  if (mesh.faces.empty()) {
    return absl::InvalidArgumentError("it has vertices but no faces; a point cloud is not a mesh");
  }
  if (std::max(mesh.vertices.size(), mesh.corners.size()) > kMaxEntries) {
    return absl::InvalidArgumentError(
        absl::StrCat("it has more than ", kMaxEntries, " vertices or corners"));
  }
  v1::Mesh out;
  for (std::size_t i = 0; i < mesh.vertices.size(); ++i) {
    if (!IsFinite(mesh.vertices[i])) {
      return absl::InvalidArgumentError(absl::StrCat("vertex ", i + mesh.first_vertex_number,
                                                     " has a coordinate that is not finite"));
    }
    Append(mesh.vertices[i], *out.mutable_vertices());
  }
  std::size_t begin = 0;
  for (std::size_t i = 0; i < mesh.faces.size(); ++i) {
    const auto [end, line] = mesh.faces[i];
    const absl::Status added =
        AddFace(mesh, std::span(mesh.corners).subspan(begin, end - begin), out);
    if (!added.ok()) {
      return absl::InvalidArgumentError(absl::StrCat(
          line > 0 ? absl::StrCat("line ", line, ": ") : "", "face ", i + 1, " ", added.message()));
    }
    begin = end;
  }
  if (HasOneNormalAtEachPlace(mesh)) {
    // Only an unused vertex can lack a direction by now, and any will do for it.
    for (const Point3& normal : mesh.normals) {
      Append(IsDirection(normal) ? normal : Point3{0, 0, 1}, *out.mutable_normals());
    }
  }
  return out;
}

}  // namespace drape::cli
