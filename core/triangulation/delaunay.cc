#include "core/triangulation/delaunay.h"

#include <malloc.h>

#include <numeric>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "core/base/parallel.h"
#include "core/triangulation/cells.h"
#include "core/triangulation/insertion.h"

namespace drape::core {
namespace {

constexpr std::int32_t kInfinite = -1;  // The corner beyond a hull edge in the plane.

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

// Points on one circle of the sphere: a fan from the first, and its mirror image to close it.
Array<Triangle> DoubleFan(const Array<Vec2>& images, std::vector<PointPair>& equal) {
  std::vector<std::int32_t> sorted(images.size() - 1), line;
  std::iota(sorted.begin(), sorted.end(), 1);
  const auto place = [&](std::int32_t i) { return std::pair(images[i].x, images[i].y); };
  std::ranges::stable_sort(sorted, {}, place);
  for (const std::int32_t i : sorted) {
    if (line.empty() || place(i) != place(line.back())) {
      line.push_back(i);
    } else {
      equal.push_back({line.back(), i});
    }
  }
  const auto count = static_cast<std::int32_t>(line.size()) - 1;
  Array<Triangle> triangles(2 * count);
  for (std::int32_t t = 0; t < count; ++t) {
    const std::int32_t a = line[t], b = line[t + 1], back = count + t;
    const bool first = t == 0, last = t == count - 1;
    triangles[t] = {{0, a, b}, {back, last ? back : t + 1, first ? back : t - 1}};
    triangles[back] = {{0, b, a}, {t, first ? t : back - 1, last ? t : back + 1}};
  }
  return triangles;
}

PointPair EndsOf(const Triangle& triangle, int edge) {
  return {triangle.corner[Next(edge)], triangle.corner[Previous(edge)]};
}

// The triangulation of a cell or of the seam.
struct Piece {
  Array<Triangle> triangles;
  // Where each goes in the whole, or kNoTriangle if it is no part of that. Until Assemble has found
  // the places, any other number stands for them.
  Array<std::int32_t> place;
  std::vector<TriangleEdge> rim;  // The edges from those that go in to those that don't.
  std::vector<std::int32_t> unsettled_points;
  std::vector<PointPair> equal;

  bool Gives(std::size_t t) const { return place[t] != kNoTriangle; }

  void FindRim() {
    for (std::int32_t t = 0; t < std::ssize(triangles); ++t) {
      if (Gives(t)) continue;
      for (const std::int32_t far : triangles[t].neighbor) {
        if (Gives(far)) rim.push_back({far, triangles[far].EdgeTo(t)});
      }
    }
  }
};

Piece TriangulateCell(const Array<Vec2>& images, const Cell& cell, const Monitor& monitor) {
  Piece piece;
  piece.triangles = TriangulateByInsertion(images, cell.members, kInfinite, piece.equal, monitor);
  piece.place.assign(piece.triangles.size(), 0);
  std::vector<std::int32_t>& unsettled = piece.unsettled_points;
  if (piece.triangles.empty()) unsettled.assign(cell.members.begin(), cell.members.end());
  for (std::size_t t = 0; t < piece.triangles.size(); ++t) {
    const auto [a, b, c] = piece.triangles[t].corner;
    if (std::min({a, b, c}) == kInfinite ||
        !cell.SurelyHoldsCircle(images[a], images[b], images[c])) {
      piece.place[t] = kNoTriangle;
      unsettled.insert(unsettled.end(), {a, b, c});
    }
  }
  std::erase(unsettled, kInfinite);
  std::ranges::sort(unsettled);
  unsettled.erase(std::unique(unsettled.begin(), unsettled.end()), unsettled.end());
  piece.FindRim();
  return piece;
}

// The rims of the settled triangles are Delaunay edges, so the seam has them too. Its triangles
// within a rim are left out.
Piece Sew(const Array<Vec2>& images, std::span<const Piece> settled, std::int32_t infinite,
          const Monitor& monitor) {
  std::vector<std::int32_t> members;
  absl::flat_hash_set<PointPair> rims;
  for (const Piece& piece : settled) {
    members.insert(members.end(), piece.unsettled_points.begin(), piece.unsettled_points.end());
    for (const auto [t, edge] : piece.rim) rims.insert(EndsOf(piece.triangles[t], edge));
  }
  std::ranges::sort(members);
  Piece seam;
  seam.triangles = TriangulateByInsertion(images, members, infinite, seam.equal, monitor);
  seam.place.assign(seam.triangles.size(), 0);

  const auto is_rim = [&](std::int32_t t, int edge) {
    return rims.contains(EndsOf(seam.triangles[t], edge));
  };
  std::vector<std::int32_t> within;
  for (std::int32_t t = 0; t < std::ssize(seam.triangles); ++t) {
    if (std::ranges::min(seam.triangles[t].corner) == kInfinite) seam.place[t] = kNoTriangle;
    if (seam.Gives(t) && (is_rim(t, 0) || is_rim(t, 1) || is_rim(t, 2))) within.push_back(t);
  }
  while (!within.empty()) {
    const std::int32_t t = within.back();
    within.pop_back();
    if (std::exchange(seam.place[t], kNoTriangle) == kNoTriangle) continue;
    for (int edge = 0; edge < 3; ++edge) {
      if (!is_rim(t, edge)) within.push_back(seam.triangles[t].neighbor[edge]);
    }
  }
  seam.FindRim();
  return seam;
}

// Makes neighbours of the triangles that meet along the pieces' rims.
void JoinRims(std::span<const Piece> pieces, Array<Triangle>& triangles) {
  std::vector<std::pair<PointPair, TriangleEdge>> edges;
  for (const Piece& piece : pieces) {
    for (const auto [t, edge] : piece.rim) {
      const auto [a, b] = EndsOf(piece.triangles[t], edge);
      edges.push_back({{std::min(a, b), std::max(a, b)}, {piece.place[t], edge}});
    }
  }
  std::ranges::sort(edges, {}, [](const auto& edge) { return edge.first; });
  for (std::size_t k = 1; k < edges.size(); ++k) {
    if (edges[k - 1].first != edges[k].first) continue;
    const TriangleEdge &one = edges[k - 1].second, &other = edges[k].second;
    triangles[one.triangle].neighbor[one.index] = other.triangle;
    triangles[other.triangle].neighbor[other.index] = one.triangle;
  }
}

// Lists the triangles by their lowest corner. The last piece is the seam.
Array<Triangle> Assemble(std::span<Piece> pieces, std::size_t point_count, const Monitor& monitor) {
  // Cells share no point, so only the seam must wait its turn.
  const auto for_each_given = [&](const auto& visit) {
    const auto in_piece = [&](Piece& piece) {
      for (std::size_t t = 0; t < piece.triangles.size(); ++t) {
        if (piece.Gives(t)) visit(piece, t, std::ranges::min(piece.triangles[t].corner));
      }
    };
    ForChunks(pieces.size() - 1, 1, monitor,
              [&](std::size_t i, std::size_t /*end*/) { in_piece(pieces[i]); });
    in_piece(pieces.back());
  };
  Array<std::int32_t> starts(point_count + 1, 0);
  for_each_given([&](Piece&, std::size_t, std::int32_t lowest) { ++starts[lowest + 1]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for_each_given(
      [&](Piece& piece, std::size_t t, std::int32_t lowest) { piece.place[t] = starts[lowest]++; });

  Array<Triangle> triangles;
  triangles.reserve(WithRoomToGrow(starts.back()));
  triangles.resize(starts.back());
  for_each_given([&](Piece& piece, std::size_t t, std::int32_t /*lowest*/) {
    Triangle& placed = triangles[piece.place[t]] = piece.triangles[t];
    for (std::int32_t& far : placed.neighbor) far = piece.place[far];
  });
  JoinRims(pieces, triangles);
  return triangles;
}

std::vector<Piece> Pieces(const Space& space, const Array<Vec2>& images, std::size_t cell_size,
                          const Monitor& monitor) {
  const std::vector<Cell> cells =
      DivideIntoCells(images, space.curved() ? 1 : 0, cell_size, monitor);
  std::vector<Piece> pieces(cells.size());
  if (cells.size() == 1) {
    pieces[0].unsettled_points.assign(cells[0].members.begin(), cells[0].members.end());
  } else {
    ForChunks(cells.size(), 1, monitor, [&](std::size_t i, std::size_t /*end*/) {
      pieces[i] = TriangulateCell(images, cells[i], monitor);
    });
  }
  pieces.push_back(Sew(images, pieces, space.curved() ? 0 : kInfinite, monitor));
  return pieces;
}

}  // namespace

Array<Triangle> Delaunay(const Space& space, std::span<const Vec3> points,
                         std::vector<PointPair>& equal, const Monitor& monitor,
                         std::size_t cell_size) {
  Array<Triangle> triangles;
  {
    const Array<Vec2> images = Images(space, points, monitor);
    std::vector<Piece> pieces = Pieces(space, images, cell_size, monitor);
    for (const Piece& piece : pieces) std::ranges::copy(piece.equal, std::back_inserter(equal));
    triangles = Assemble(pieces, points.size(), monitor);
    if (triangles.empty() && space.curved()) triangles = DoubleFan(images, equal);
  }
#ifdef __GLIBC__
  // The pieces would otherwise stay in the heap, beside the model.
  if (points.size() > 200'000) malloc_trim(0);
#endif
  return triangles;
}

}  // namespace drape::core
