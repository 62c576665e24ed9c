#include "core/geometry/delaunay.h"

#include <CGAL/Delaunay_triangulation_2.h>
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/Triangulation_face_base_with_info_2.h>
#include <CGAL/Triangulation_vertex_base_with_info_2.h>
#include <malloc.h>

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

// CGAL's class for the sphere merges points that are a metre apart on the Earth. So the sphere is
// projected from its first point, which becomes the infinite vertex. That maps circles to circles,
// and made from differences it is as accurate as the points are.
Array<Vec2> Images(const Space& space, std::span<const Vec3> points, const Monitor& monitor) {
  Array<Vec2> images(points.size());
  const Tangents tangents = space.TangentsAt(points[0]);
  ForEach(points.size(), monitor, [&](std::size_t i) {
    images[i] = {points[i].x, points[i].y};
    if (!space.curved() || i == 0) return;
    const Vec3 d = points[i] - points[0];
    const Vec2 image = tangents.Project(d * (1 / std::max(SquaredNorm(d), 1e-100)));
    images[i] = {image.y, image.x};  // Inversion mirrors, and this mirrors back.
  });
  return images;
}

// Amenta, Choi and Rote's biased randomised order: rounds of random points, each eight times the
// size of the last, and each along the curve so that a point lies near the one before it.
Array<std::int32_t> InsertionOrder(std::int32_t first, std::int32_t count) {
  constexpr int kRounds = 11;
  const auto round = [](std::int32_t i) {
    return kRounds - 1 - std::min(kRounds - 1, std::countr_zero(Scramble(i)) / 3);
  };
  std::array<std::int32_t, kRounds + 1> starts{};
  for (std::int32_t i = first; i < count; ++i) ++starts[round(i) + 1];
  for (int r = 0; r < kRounds; ++r) starts[r + 1] += starts[r];
  Array<std::int32_t> order(count - first);
  for (std::int32_t i = first; i < count; ++i) order[starts[round(i)]++] = i;
  return order;
}

void Insert(const Array<Vec2>& images, std::int32_t first, Planar& planar,
            std::vector<PointPair>& equal, const Monitor& monitor) {
  Array<std::int32_t> order = InsertionOrder(first, static_cast<std::int32_t>(images.size()));
  const auto image = [&](std::int32_t i) { return Kernel::Point_2(images[i].x, images[i].y); };
  // While all points lie on a line, each insertion takes linear time. So start with a triangle.
  const auto off_line = std::find_if(order.begin() + 2, order.end(), [&](std::int32_t i) {
    return !CGAL::collinear(image(order[0]), image(order[1]), image(i));
  });
  if (off_line != order.end()) std::iter_swap(order.begin() + 2, off_line);

  Planar::Face_handle hint;
  for (std::size_t k = 0; k < order.size(); ++k) {
    if (k % 4096 == 0) CheckCancelled(monitor);
    const std::size_t before = planar.number_of_vertices();
    const Planar::Vertex_handle vertex = planar.insert(image(order[k]), hint);
    hint = vertex->face();
    if (planar.number_of_vertices() > before) {
      vertex->info() = order[k];
    } else {
      equal.push_back({vertex->info(), order[k]});
    }
  }
}

// Points on one circle of the sphere: a fan from the first, and its mirror image to close it.
Array<Triangle> DoubleFan(const Planar& planar) {
  std::vector<Planar::Vertex_handle> line(planar.finite_vertex_handles().begin(),
                                          planar.finite_vertex_handles().end());
  std::ranges::sort(line, [](const auto& a, const auto& b) { return a->point() < b->point(); });
  const auto count = static_cast<std::int32_t>(line.size()) - 1;
  Array<Triangle> triangles(2 * count);
  for (std::int32_t t = 0; t < count; ++t) {
    const std::int32_t a = line[t]->info(), b = line[t + 1]->info(), back = count + t;
    const bool first = t == 0, last = t == count - 1;
    triangles[t] = {{0, a, b}, {back, last ? back : t + 1, first ? back : t - 1}};
    triangles[back] = {{0, b, a}, {t, first ? t : back - 1, last ? t : back + 1}};
  }
  return triangles;
}

Array<Triangle> Extract(const Planar& planar, std::size_t point_count, const Monitor& monitor) {
  const auto lowest = [](const Planar::Face& face) {
    return std::min({face.vertex(0)->info(), face.vertex(1)->info(), face.vertex(2)->info()});
  };
  Array<Planar::Face*> faces;
  faces.reserve(planar.tds().number_of_faces());
  Array<std::int32_t> starts(point_count + 1, 0);
  for (Planar::Face& face : planar.tds().faces()) {
    face.info() = lowest(face);  // kNoTriangle for the plane's infinite faces.
    if (face.info() == kNoTriangle) continue;
    faces.push_back(&face);
    ++starts[face.info() + 1];
  }
  for (std::size_t i = 0; i < point_count; ++i) starts[i + 1] += starts[i];
  for (Planar::Face* face : faces) face->info() = starts[face->info()]++;

  Array<Triangle> triangles;
  triangles.reserve(WithRoomToGrow(faces.size()));
  triangles.resize(faces.size());
  ForEach(faces.size(), monitor, [&](std::size_t f) {
    const Planar::Face& face = *faces[f];
    for (int i = 0; i < 3; ++i) {
      triangles[face.info()].corner[i] = face.vertex(i)->info();
      triangles[face.info()].neighbor[i] = face.neighbor(i)->info();
    }
  });
  return triangles;
}

}  // namespace

Array<Triangle> Delaunay(const Space& space, std::span<const Vec3> points,
                         std::vector<PointPair>& equal, const Monitor& monitor) {
  Array<Triangle> triangles;
  {
    Planar planar;
    planar.infinite_vertex()->info() = space.curved() ? 0 : kNoTriangle;
    Insert(Images(space, points, monitor), space.curved() ? 1 : 0, planar, equal, monitor);
    if (planar.dimension() == 2) triangles = Extract(planar, points.size(), monitor);
    if (planar.dimension() == 1 && space.curved()) triangles = DoubleFan(planar);
  }
#ifdef __GLIBC__
  // CGAL's 150 bytes a point would otherwise stay in the heap, beside the model.
  if (points.size() > 200'000) malloc_trim(0);
#endif
  return triangles;
}

}  // namespace drape::core
