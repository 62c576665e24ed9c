#include "core/domain/mesh/mesh.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/base/status.h"

namespace drape::core::surface {
namespace {

bool AllBelow(std::span<const Face> faces, std::size_t count) {
  return std::ranges::all_of(faces, [&](const Face& face) {
    return std::ranges::all_of(face,
                               [&](std::int32_t i) { return i >= 0 && std::cmp_less(i, count); });
  });
}

// Whether all vertices and sectors are in use, and each sector belongs to one vertex.
bool SectorsAreConsistent(const SurfaceMesh& mesh) {
  Array<std::int32_t> owner(mesh.sector_normals.size(), -1);
  Array<std::uint8_t> used(mesh.vertices.size(), 0);
  for (std::int32_t f = 0; f < mesh.face_count(); ++f) {
    for (int i = 0; i < 3; ++i) {
      const std::int32_t v = mesh.faces[f][i];
      const std::int32_t earlier = std::exchange(owner[mesh.sectors[f][i]], v);
      if ((earlier >= 0 && earlier != v) || v == mesh.faces[f][Next(i)]) return false;
      used[v] = 1;
    }
  }
  return std::ranges::count(owner, -1) == 0 && std::ranges::count(used, 0) == 0;
}

bool DividesSectors(const SurfaceMesh& mesh, std::int32_t face, int edge) {
  const std::int32_t twin = mesh.twins[face][edge];
  if (twin < 0) return false;
  const Face &near = mesh.sectors[face], &far = mesh.sectors[twin / 3];
  return near[Next(edge)] != far[Previous(twin % 3)] || near[Previous(edge)] != far[Next(twin % 3)];
}

bool IsOriented(const SurfaceMesh& mesh) {
  for (std::int32_t f = 0; f < mesh.face_count(); ++f) {
    for (int i = 0; i < 3; ++i) {
      const std::int32_t twin = mesh.twins[f][i];
      if (twin >= 0 && mesh.faces[f][Next(i)] != mesh.faces[twin / 3][Previous(twin % 3)]) {
        return false;
      }
    }
  }
  return true;
}

}  // namespace

LocalScale LocalScale::Around(const Box& box) {
  const Vec3 half = box.high * 0.5 - box.low * 0.5, middle = box.Middle();
  int exponent = 0;
  std::frexp(std::max({half.x, half.y, half.z}), &exponent);
  LocalScale scale{middle, std::ldexp(1.0, -std::clamp(exponent, -1020, 1020))};
  const double offset = std::max({std::abs(middle.x), std::abs(middle.y), std::abs(middle.z)});
  scale.rounding = kEpsilon * (64 + 2 * offset * scale.per_unit);
  return scale;
}

std::optional<std::array<std::int32_t, 3>> PairHalfEdges(std::span<const Face> faces,
                                                         Array<Face>& twins) {
  Array<std::pair<std::uint64_t, std::int32_t>> edges(3 * faces.size());
  for (std::size_t h = 0; h < edges.size(); ++h) {
    const Face& face = faces[h / 3];
    const int i = static_cast<int>(h % 3);
    const auto [low, high] = std::minmax(face[Next(i)], face[Previous(i)]);
    edges[h] = {static_cast<std::uint64_t>(low) << 32U | static_cast<std::uint64_t>(high),
                static_cast<std::int32_t>(h)};
  }
  std::sort(edges.begin(), edges.end());
  twins.assign(faces.size(), Face{-1, -1, -1});
  for (std::size_t i = 1; i < edges.size(); ++i) {
    if (edges[i].first != edges[i - 1].first) continue;
    const std::int32_t a = edges[i - 1].second, b = edges[i].second;
    if (twins[a / 3][a % 3] >= 0) return std::array{edges[i - 2].second, a, b};
    twins[a / 3][a % 3] = b;
    twins[b / 3][b % 3] = a;
  }
  return std::nullopt;
}

void SurfaceMesh::SetPoints() {
  Box box;
  for (const Vec3& vertex : vertices) box.Add(vertex);
  scale = LocalScale::Around(box);
  points.resize(vertices.size());
  std::ranges::transform(vertices, points.begin(), [&](const Vec3& v) { return scale.Local(v); });
}

void SurfaceMesh::LinkSectors(std::size_t sector_count) {
  vertex_of_sector.resize(sector_count);
  creases.assign(faces.size(), 0);
  // Each corner names two neighbours. Most are named twice, and the repeats are then squeezed out.
  Array<std::int64_t> next(sector_count + 1, 0);
  for (const Face& face : sectors) {
    for (const std::int32_t sector : face) next[sector + 1] += 2;
  }
  std::partial_sum(next.begin(), next.end(), next.begin());
  Array<std::int32_t> named(next.back());
  for (std::int32_t f = 0; f < face_count(); ++f) {
    for (int i = 0; i < 3; ++i) {
      const std::int32_t sector = sectors[f][i];
      vertex_of_sector[sector] = faces[f][i];
      if (DividesSectors(*this, f, i)) creases[f] |= 1U << static_cast<unsigned>(i);
      named[next[sector]++] = sectors[f][Next(i)];
      named[next[sector]++] = sectors[f][Previous(i)];
    }
  }
  first_neighbor.assign(1, 0);
  neighbors.clear();
  for (std::size_t sector = 0; sector < sector_count; ++sector) {
    const auto begin = named.begin() + (sector == 0 ? 0 : next[sector - 1]);
    const auto end = named.begin() + next[sector];
    std::sort(begin, end);
    neighbors.insert(neighbors.end(), begin, std::unique(begin, end));
    first_neighbor.push_back(static_cast<std::int32_t>(neighbors.size()));
  }
  neighbors.shrink_to_fit();
}

void SurfaceMesh::SetVertexNormals() {
  Array<std::int32_t> counts(vertices.size(), 0);
  for (const std::int32_t v : vertex_of_sector) ++counts[v];
  vertex_normals.assign(vertices.size(), Vec3{0, 0, 0});
  for (std::int32_t f = 0; f < face_count(); ++f) {
    for (int i = 0; i < 3; ++i) {
      if (counts[faces[f][i]] == 1) continue;
      vertex_normals[faces[f][i]] += sector_normals[sectors[f][i]] * Angle(f, i);
    }
  }
  for (std::int32_t sector = 0; sector < sector_count(); ++sector) {
    Vec3& normal = vertex_normals[vertex_of_sector[sector]];
    normal = SquaredNorm(normal) > 0 ? Unit(normal) : sector_normals[sector];
  }
}

Vec3 SurfaceMesh::PointAt(std::int32_t face, const Barycentric& u) const {
  const auto v = Corners(face);
  const int i = NearestCorner(u), j = Next(i), k = Previous(i);
  return v[i] + ((v[j] - v[i]) * u[j] + (v[k] - v[i]) * u[k]);
}

Vec3 SurfaceMesh::NormalAt(std::int32_t face, const Barycentric& u) const {
  Vec3 sum{0, 0, 0};
  for (int i = 0; i < 3; ++i) sum += sector_normals[sectors[face][i]] * u[i];
  return sum;
}

Vec3 SurfaceMesh::AreaVector(std::int32_t face) const {
  const auto v = Corners(face);
  return Cross(v[1] - v[0], v[2] - v[0]);
}

double SurfaceMesh::MeanEdge(std::int32_t face) const {
  const auto v = Corners(face);
  return (Norm(v[1] - v[0]) + Norm(v[2] - v[1]) + Norm(v[0] - v[2])) / 3;
}

Array<double> SurfaceMesh::VertexAreas() const {
  Array<double> areas(points.size(), 0.0);
  for (std::int32_t f = 0; f < face_count(); ++f) {
    const double third = Norm(AreaVector(f)) / 6;
    for (const std::int32_t v : faces[f]) areas[v] += third;
  }
  return areas;
}

double SurfaceMesh::Angle(std::int32_t face, int corner) const {
  const auto v = Corners(face);
  const Vec3 a = v[Next(corner)] - v[corner], b = v[Previous(corner)] - v[corner];
  return std::atan2(Norm(Cross(a, b)), Dot(a, b));
}

void SurfaceMesh::Save(const Saver& saver) const {
  saver.List("vertices", vertices);
  saver.List("faces", faces);
  saver.List("sectors", sectors);
  saver.List("normals", sector_normals);
  saver.One("repairs", repairs);
}

absl::StatusOr<SurfaceMesh> SurfaceMesh::Restore(const Loader& loader) {
  SurfaceMesh mesh;
  DRAPE_RETURN_IF_ERROR(loader.List("vertices", mesh.vertices));
  DRAPE_RETURN_IF_ERROR(loader.List("faces", mesh.faces));
  DRAPE_RETURN_IF_ERROR(loader.List("sectors", mesh.sectors));
  DRAPE_RETURN_IF_ERROR(loader.List("normals", mesh.sector_normals));
  DRAPE_RETURN_IF_ERROR(loader.One("repairs", mesh.repairs));
  const auto is_unit = [](const Vec3& n) { return std::abs(SquaredNorm(n) - 1) < 1e-9; };
  if (!std::ranges::all_of(mesh.vertices, IsFinite) ||
      !std::ranges::all_of(mesh.sector_normals, is_unit)) {
    return Damaged("the mesh has an impossible vertex or normal");
  }
  if (mesh.faces.empty() || mesh.faces.size() > kMostFaces ||
      mesh.sectors.size() != mesh.faces.size() || !AllBelow(mesh.faces, mesh.vertices.size()) ||
      !AllBelow(mesh.sectors, mesh.sector_normals.size()) || !SectorsAreConsistent(mesh)) {
    return Damaged("the mesh's faces don't agree with its vertices");
  }
  if (PairHalfEdges(mesh.faces, mesh.twins) || !IsOriented(mesh)) {
    return Damaged("the mesh is not an oriented surface");
  }
  mesh.SetPoints();
  mesh.LinkSectors(mesh.sector_normals.size());
  mesh.SetVertexNormals();
  return mesh;
}

std::int64_t SurfaceMesh::bytes() const {
  return BytesOf(vertices, faces, sectors, sector_normals, points, twins, creases, vertex_of_sector,
                 first_neighbor, neighbors, vertex_normals);
}

}  // namespace drape::core::surface
