#include "core/triangulation/insertion.h"

#include <CGAL/Delaunay_triangulation_2.h>
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/Triangulation_face_base_with_info_2.h>
#include <CGAL/Triangulation_vertex_base_with_info_2.h>

#include <bit>

#include "core/base/parallel.h"
#include "core/base/scramble.h"

namespace drape::core {
namespace {

using Kernel = CGAL::Exact_predicates_inexact_constructions_kernel;
using Planar = CGAL::Delaunay_triangulation_2<
    Kernel, CGAL::Triangulation_data_structure_2<
                CGAL::Triangulation_vertex_base_with_info_2<std::int32_t, Kernel>,
                CGAL::Triangulation_face_base_with_info_2<std::int32_t, Kernel>>>;

// Amenta, Choi and Rote's biased randomised order: rounds of random points, each eight times the
// size of the last, and each along the curve so that a point lies near the one before it.
Array<std::int32_t> InsertionOrder(std::span<const std::int32_t> members) {
  constexpr int kRounds = 11;
  const auto round = [](std::int32_t i) {
    return kRounds - 1 - std::min(kRounds - 1, std::countr_zero(Scramble(i)) / 3);
  };
  std::array<std::int32_t, kRounds + 1> starts{};
  for (const std::int32_t i : members) ++starts[round(i) + 1];
  for (int r = 0; r < kRounds; ++r) starts[r + 1] += starts[r];
  Array<std::int32_t> order(members.size());
  for (const std::int32_t i : members) order[starts[round(i)]++] = i;
  return order;
}

Array<Triangle> Extract(const Planar& planar) {
  std::int32_t count = 0;
  for (Planar::Face& face : planar.tds().faces()) face.info() = count++;
  Array<Triangle> triangles(count);
  for (const Planar::Face& face : planar.tds().faces()) {
    for (int i = 0; i < 3; ++i) {
      triangles[face.info()].corner[i] = face.vertex(i)->info();
      triangles[face.info()].neighbor[i] = face.neighbor(i)->info();
    }
  }
  return triangles;
}

}  // namespace

Array<Triangle> TriangulateByInsertion(std::span<const Vec2> points,
                                       std::span<const std::int32_t> members, std::int32_t infinite,
                                       std::vector<PointPair>& equal, const Monitor& monitor) {
  Array<std::int32_t> order = InsertionOrder(members);
  const auto point = [&](std::int32_t i) { return Kernel::Point_2(points[i].x, points[i].y); };
  // While all points lie on a line, each insertion takes linear time. So start with a triangle.
  const auto second =
      std::ranges::find_if(order, [&](std::int32_t i) { return point(i) != point(order.front()); });
  const auto third = std::find_if(second, order.end(), [&](std::int32_t i) {
    return !CGAL::collinear(point(order.front()), point(*second), point(i));
  });
  if (third == order.end()) return {};
  std::iter_swap(order.begin() + 1, second);
  std::iter_swap(order.begin() + 2, third);

  Planar planar;
  planar.infinite_vertex()->info() = infinite;
  Planar::Face_handle hint;
  for (std::size_t k = 0; k < order.size(); ++k) {
    if (k % 4096 == 0) CheckCancelled(monitor);
    const std::size_t before = planar.number_of_vertices();
    const Planar::Vertex_handle vertex = planar.insert(point(order[k]), hint);
    hint = vertex->face();
    if (planar.number_of_vertices() > before) {
      vertex->info() = order[k];
    } else {
      equal.push_back({vertex->info(), order[k]});
    }
  }
  return Extract(planar);
}

}  // namespace drape::core
