#include "core/estimate/gaps/stars.h"

#include <numeric>
#include <utility>

namespace drape::core {

std::vector<std::int32_t> TrianglesAtAddedVertices(const SiteTriangulation& triangulated) {
  const std::span<const Triangle> triangles = triangulated.triangulation().triangles;
  const Additions& additions = triangulated.additions();
  std::vector<std::int32_t> found;
  found.reserve(additions.replaced.size() + additions.triangle_count);
  const auto consider = [&, first = std::ssize(triangulated.given_vertices())](std::int32_t t) {
    if (std::ranges::max(triangles[t].corner) >= first) found.push_back(t);
  };
  for (const ReplacedTriangle& replaced : additions.replaced) consider(replaced.index);
  const auto count = static_cast<std::int32_t>(triangles.size());
  for (auto t = static_cast<std::int32_t>(count - additions.triangle_count); t < count; ++t)
    consider(t);
  return found;
}

template <class ForEachEdge>
void Stars::Sort(std::size_t vertex_count, const ForEachEdge& for_each_edge) {
  start_.assign(vertex_count + 2, 0);
  for_each_edge([&](std::int32_t index, const Edge& /*edge*/) { ++start_[index + 2]; });
  std::partial_sum(start_.begin(), start_.end(), start_.begin());
  edges_.resize(start_.back());
  for_each_edge([&](std::int32_t index, const Edge& edge) { edges_[start_[index + 1]++] = edge; });
}

Stars::Stars(const SiteTriangulation& triangulated) {
  const auto first = static_cast<std::int32_t>(triangulated.given_vertices().size());
  const std::vector<std::int32_t> triangles = TrianglesAtAddedVertices(triangulated);
  Sort(triangulated.additions().point_count, [&](const auto& visit) {
    for (const std::int32_t t : triangles) {
      const auto& corner = triangulated.triangulation().triangles[t].corner;
      for (int i = 0; i < 3; ++i) {
        if (corner[i] >= first) visit(corner[i] - first, {corner[Next(i)], corner[Previous(i)]});
      }
    }
  });
}

Stars::Stars(const Triangulation& triangulation, std::span<const std::int32_t> vertices) {
  // The bits stay in the cache, where the indices of a large set would not.
  std::vector<bool> is_listed(triangulation.points.size());
  Array<std::int32_t> index_of(triangulation.points.size());
  for (std::int32_t i = 0; const std::int32_t vertex : vertices) {
    is_listed[vertex] = true;
    index_of[vertex] = i++;
  }
  std::vector<std::pair<std::int32_t, Edge>> found;
  found.reserve(7 * vertices.size());
  for (const auto& [corner, neighbor] : triangulation.triangles) {
    for (int i = 0; i < 3; ++i) {
      if (is_listed[corner[i]])
        found.push_back({index_of[corner[i]], {corner[Next(i)], corner[Previous(i)]}});
    }
  }
  Sort(vertices.size(), [&](const auto& visit) {
    for (const auto& [index, edge] : found) visit(index, edge);
  });
}

}  // namespace drape::core
