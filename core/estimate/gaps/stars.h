// The triangles around some vertices, once vertices have been added.

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/locate/site_triangulation.h"

namespace drape::core {

// Those with an added corner. It takes no time for the others.
std::vector<std::int32_t> TrianglesAtAddedVertices(const SiteTriangulation& triangulated);

// For each of some vertices, an edge from there in each of its triangles.
class Stars {
 public:
  struct Edge {
    std::int32_t to, previous;  // The triangle's other corners, anticlockwise.
  };

  // Of the added vertices.
  explicit Stars(const SiteTriangulation& triangulated);
  Stars(const Triangulation& triangulation, std::span<const std::int32_t> vertices);

  // `index` counts among those vertices.
  std::span<const Edge> Of(std::size_t index) const {
    return std::span(edges_).subspan(start_[index], start_[index + 1] - start_[index]);
  }

 private:
  // for_each_edge(visit) calls visit(index, edge) for every edge.
  template <class ForEachEdge>
  void Sort(std::size_t vertex_count, const ForEachEdge& for_each_edge);

  std::vector<std::int32_t> start_;
  Array<Edge> edges_;
};

}  // namespace drape::core
