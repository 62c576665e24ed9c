// A clean, oriented triangle mesh with its creases and normals.
//
// Corner i of face f has the number 3 f + i, and so has the half-edge opposite it, which runs from
// corner Next(i) to corner Previous(i). Creases and boundaries divide the faces around a vertex
// into "sectors". Each sector has a normal of its own, and each field a gradient there.

#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "absl/status/statusor.h"
#include "core/base/archive.h"
#include "core/base/array.h"
#include "core/base/vec3.h"

namespace drape::core::surface {

using Face = std::array<std::int32_t, 3>;
using Barycentric = std::array<double, 3>;

// Six numbers for each face must fit 32 bits.
inline constexpr std::size_t kMostFaces = 300'000'000;

// Local coordinates, which put a mesh within the cube [-1, 1]^3 whatever its place and size.
struct LocalScale {
  static LocalScale Around(const Box& box);
  Vec3 Local(const Vec3& place) const { return (place - origin) * per_unit; }
  std::optional<double> Local(std::optional<double> length) const {
    return length ? std::optional(*length * per_unit) : std::nullopt;
  }

  Vec3 origin{};
  double per_unit = 1;  // Local lengths in one of the user's. A power of two.
  // The local distance within which places differ only by rounding.
  double rounding = 0;
};

struct Repairs {
  std::int64_t flipped_faces = 0, dropped_faces = 0;
  std::int64_t replaced_normals = 0;  // Vertices whose given normal could not be used.
};
static_assert(sizeof(Repairs) == 24, "It is stored raw.");

struct SurfaceMesh {
  // These are stored.
  Array<Vec3> vertices;  // As the user gave them.
  Array<Face> faces;
  Array<Face> sectors;  // Of each face's corners.
  Array<Vec3> sector_normals;
  Repairs repairs;

  // These follow from them.
  LocalScale scale;
  Array<Vec3> points;  // The vertices in local coordinates.
  Array<Face> twins;   // For each half-edge, the other one of its edge, or -1.
  // For each face, a bit for each edge whose other face has different sectors.
  Array<std::uint8_t> creases;
  Array<std::int32_t> vertex_of_sector;
  // The sectors that share an edge with each one, in ascending order.
  Array<std::int32_t> first_neighbor, neighbors;
  // One for each vertex, and so continuous across creases.
  Array<Vec3> vertex_normals;

  // The steps that derive them, in this order.
  void SetPoints();
  void LinkSectors(std::size_t sector_count);
  void SetVertexNormals();

  std::array<Vec3, 3> Corners(std::int32_t face) const {
    return {points[faces[face][0]], points[faces[face][1]], points[faces[face][2]]};
  }
  Vec3 PointAt(std::int32_t face, const Barycentric& u) const;
  // The blend of the sectors' normals, of about unit length.
  Vec3 NormalAt(std::int32_t face, const Barycentric& u) const;
  // Along the face's normal, with twice its area as length.
  Vec3 AreaVector(std::int32_t face) const;
  double MeanEdge(std::int32_t face) const;
  // For each vertex, a third of the area of its faces.
  Array<double> VertexAreas() const;
  double Angle(std::int32_t face, int corner) const;
  bool IsCrease(std::int32_t face, int edge) const {
    return (creases[face] & 1U << static_cast<unsigned>(edge)) != 0;
  }
  std::span<const std::int32_t> Neighbors(std::int32_t sector) const {
    return std::span(neighbors).subspan(first_neighbor[sector],
                                        first_neighbor[sector + 1] - first_neighbor[sector]);
  }
  std::int32_t face_count() const { return static_cast<std::int32_t>(faces.size()); }
  std::int32_t sector_count() const { return static_cast<std::int32_t>(vertex_of_sector.size()); }

  void Save(const Saver& saver) const;
  static absl::StatusOr<SurfaceMesh> Restore(const Loader& loader);
  std::int64_t bytes() const;
};

// Pairs the half-edges that have the same two ends, whichever way they run. If some edge has more
// than two, returns three of them instead.
std::optional<std::array<std::int32_t, 3>> PairHalfEdges(std::span<const Face> faces,
                                                         Array<Face>& twins);

// Asks for all of an object's cache lines. Unless it is inlined, a compiler finds that it has no
// effect and drops it; the same goes for a function that only calls it.
template <class T>
[[gnu::always_inline]] inline void Prefetch(const T& object) {
  const char* bytes = reinterpret_cast<const char*>(&object);
  for (std::size_t i = 0; i < sizeof(T); i += 64) __builtin_prefetch(bytes + i);
  __builtin_prefetch(bytes + sizeof(T) - 1);
}

// The corner with the greatest weight.
inline int NearestCorner(const Barycentric& u) {
  return static_cast<int>(std::max_element(u.begin(), u.end()) - u.begin());
}

}  // namespace drape::core::surface
