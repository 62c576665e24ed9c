// Who is near whom, by the edges of a triangulation.

#pragma once

#include <cstdint>
#include <span>

#include "core/triangulation/triangulation.h"

namespace drape::core {

// Each point's Delaunay neighbours.
struct Adjacency {
  Adjacency(const Space& space, std::span<const Vec3> points, std::span<const Triangle> triangles,
            const Monitor& monitor);

  // Point i's edges are those from first[i] up to first[i + 1].
  Array<std::int32_t> first;
  Array<std::int32_t> neighbor;
  Array<float> area;  // Twice the area of the edge's one or two triangles.

  std::size_t point_count() const { return first.size() - 1; }
  std::span<const std::int32_t> Of(std::size_t point) const {
    return {neighbor.data() + first[point], neighbor.data() + first[point + 1]};
  }
  // The mean over a point and its neighbours.
  template <class T>
  T Average(const Array<T>& numbers, std::size_t point) const {
    T sum = numbers[point];
    for (const std::int32_t other : Of(point)) sum = sum + numbers[other];
    return sum * (1 / static_cast<double>(Of(point).size() + 1));
  }
};

// What the estimators need of the sites. The points must outlive it.
struct Neighborhoods {
  static constexpr std::size_t kMostInStencil = 18;  // Two rings, and twice a cubic's terms.

  Neighborhoods(const Space& in, std::span<const Vec3> sites, std::span<const Triangle> triangles,
                const Monitor& monitor);

  // Whole rings of neighbours outwards, and then the nearest members of the first ring that does
  // not fit. Unlike nearest neighbours, rings reach across gaps and to the next track.
  std::span<const std::int32_t> Stencil(std::size_t point) const {
    return {stencils.data() + point * stencil_size, stencil_size};
  }

  std::int64_t bytes() const {
    return BytesOf(adjacency.first, adjacency.neighbor, adjacency.area, stencils);
  }

  Space space;
  std::span<const Vec3> points;
  Adjacency adjacency;
  std::size_t stencil_size;
  Array<std::int32_t> stencils;
};

}  // namespace drape::core
