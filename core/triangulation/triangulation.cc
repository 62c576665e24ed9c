#include "core/triangulation/triangulation.h"

#include <atomic>
#include <numeric>
#include <unordered_map>

#include "core/base/parallel.h"
#include "core/base/status.h"
#include "core/triangulation/delaunay.h"
#include "core/triangulation/sites.h"
#include "core/triangulation/trim.h"

namespace drape::core {
namespace {

Space SpaceFor(std::span<const Vec3> places, bool curved, bool rescale) {
  if (curved) return {.curvature = 1};
  return {0, ScaleOfBox(BoxAround(places), rescale)};
}

double ResolutionOf(const Space& space, std::span<const Vec3> points) {
  double largest = 4;  // On the sphere, longitudes of up to 2 pi were rounded.
  if (!space.curved()) {
    largest = 0;
    for (const Vec3& p : points) largest = std::max({largest, std::abs(p.x), std::abs(p.y)});
  }
  // Neighbours in the list are mostly neighbours in space. The upper quartile of their distances is
  // swayed neither by outliers nor by every point having a twin.
  std::vector<double> steps;
  for (std::size_t i = 1; i < points.size(); i += (points.size() / 1000) | 1) {
    steps.push_back(Norm(points[i] - points[i - 1]));
  }
  std::sort(steps.begin(), steps.end());
  return std::max(4 * kEpsilon * largest, 1e-9 * steps[(steps.size() - 1) * 3 / 4]);
}

bool IsOneLine(const Triangulation& triangulation) {
  const Vec3& a = triangulation.points[0];
  const auto reach = [&](const Vec3& p) {
    return SquaredNorm(Cross(triangulation.space.Normal(a), p - a));
  };
  const Vec3 b = *std::ranges::max_element(triangulation.points, {}, reach);
  const Vec3 left = triangulation.space.Left(a, b);
  return std::ranges::none_of(triangulation.points, [&](const Vec3& p) {
    return std::abs(Dot(left, p - a)) > triangulation.edge_tolerance();
  });
}

absl::Status TooFew(std::size_t count) {
  return Invalid("only ", count, count == 1 ? " distinct place has" : " distinct places have",
                 " a usable value; three distinct places with usable values are needed");
}

absl::Status OneLine(const Space& space) {
  if (space.curved()) {
    return Invalid(
        "the samples lie on one great circle, so they cover no area; add samples off it");
  }
  return Invalid(
      "the samples are collinear, so they cover no area; add samples off their line, or ",
      "set `rescale` if x and y are in very different units");
}

// A point's nearest neighbour is at the end of one of its edges, so the short edges are all the
// pairs that need joining.
std::vector<PointPair> ShortEdges(const Triangulation& triangulation, const Monitor& monitor) {
  const auto is_short = [&](std::size_t t, int i) {
    return SquaredNorm(triangulation.Corner(t, i) - triangulation.Corner(t, Next(i))) <=
           triangulation.resolution * triangulation.resolution;
  };
  std::atomic<bool> any = false;
  ForEach(triangulation.triangles.size(), monitor, [&](std::size_t t) {
    if (is_short(t, 0) || is_short(t, 1) || is_short(t, 2)) any = true;
  });
  std::vector<PointPair> pairs;
  for (std::size_t t = 0; any && t < triangulation.triangles.size(); ++t) {
    const auto& corner = triangulation.triangles[t].corner;
    for (int i = 0; i < 3; ++i) {
      if (is_short(t, i)) pairs.push_back({corner[i], corner[Next(i)]});
    }
  }
  return pairs;
}

// Keeps the first point of each connected set of pairs.
void Join(std::span<const PointPair> pairs, TriangulatedSites& sites) {
  Array<Vec3>& points = sites.triangulation.points;
  std::vector<std::int32_t> first(points.size());
  std::iota(first.begin(), first.end(), 0);
  const auto find = [&](std::int32_t i) {
    while (first[i] != i) i = first[i] = first[first[i]];
    return i;
  };
  for (const PointPair& pair : pairs) {
    const std::int32_t a = find(pair[0]), b = find(pair[1]);
    first[std::max(a, b)] = std::min(a, b);
  }
  std::vector<std::int32_t> moved_to(points.size());
  std::int32_t count = 0;
  for (std::int32_t i = 0; i < std::ssize(points); ++i) {
    moved_to[i] = first[i] == i ? count : moved_to[first[i]];
    if (first[i] == i) points[count++] = points[i];
  }
  points.resize(count);
  for (std::int32_t& site : sites.site_of_row) {
    if (site >= 0) site = moved_to[site];
  }
}

}  // namespace

Vec2 ScaleOfBox(const Box& box, bool rescale) {
  const Vec3 half = box.high * 0.5 - box.low * 0.5;
  constexpr double kLeast = 0x1p-1000;
  if (rescale && half.x > kLeast && half.y > kLeast) return {0.5 / half.x, 0.5 / half.y};
  const double larger = std::max(half.x, half.y);
  const double scale = larger > kLeast ? std::ldexp(0.5, -std::ilogb(larger)) : 1;
  return {scale, scale};
}

void Triangulation::PutLongestEdgeLast(std::size_t triangle) {
  const Vec3 &a = Corner(triangle, 0), &b = Corner(triangle, 1), &c = Corner(triangle, 2);
  const std::array<double, 3> squares{SquaredNorm(c - b), SquaredNorm(a - c), SquaredNorm(b - a)};
  const int longer = squares[1] > squares[0] ? 1 : 0;
  const int i = squares[longer] > squares[2] ? longer : 2, j = Next(i), k = Previous(i);
  const auto [corner, neighbor] = triangles[triangle];
  triangles[triangle] = {{corner[j], corner[k], corner[i]},
                         {neighbor[j], neighbor[k], neighbor[i]}};
}

std::vector<TriangleEdge> BoundaryEdges(const Triangulation& triangulation) {
  const Array<Triangle>& triangles = triangulation.triangles;
  std::unordered_map<std::int32_t, TriangleEdge> starting_at;
  std::vector<TriangleEdge> edges;
  for (std::int32_t t = 0; t < std::ssize(triangles); ++t) {
    for (int i = 0; i < 3; ++i) {
      if (triangles[t].neighbor[i] != kNoTriangle) continue;
      starting_at[triangles[t].corner[Next(i)]] = {t, i};
      if (edges.empty()) edges.push_back({t, i});
    }
  }
  while (edges.size() < starting_at.size()) {
    const auto [t, i] = edges.back();
    edges.push_back(starting_at[triangles[t].corner[Previous(i)]]);
  }
  return edges;
}

std::vector<std::int32_t> BoundaryLoop(const Triangulation& triangulation) {
  const std::vector<TriangleEdge> edges = BoundaryEdges(triangulation);
  std::vector<std::int32_t> loop(edges.size());
  std::ranges::transform(edges, loop.begin(), [&](const TriangleEdge& edge) {
    return triangulation.triangles[edge.triangle].corner[Next(edge.index)];
  });
  return loop;
}

absl::StatusOr<TriangulatedSites> Triangulate(std::span<const Vec3> places, bool curved,
                                              bool rescale, const Monitor& monitor) {
  const Space space = SpaceFor(places, curved, rescale);
  const Flattening flatten(space, places);
  SiteList list =
      SortSites(places, [&](const Vec3& p) { return flatten(space.FromPlace(p)); }, monitor);
  TriangulatedSites sites{{.space = space, .points = std::move(list.points)},
                          std::move(list.site_of_row)};
  Triangulation& triangulation = sites.triangulation;
  if (triangulation.points.size() < 3) return TooFew(triangulation.points.size());
  for (Vec3& p : triangulation.points) p = space.FromPlace(p);
  if (!std::ranges::all_of(triangulation.points, IsFinite)) return OneLine(space);
  triangulation.resolution = ResolutionOf(space, triangulation.points);

  // A second round is needed only if some places differ by rounding alone.
  while (true) {
    if (triangulation.points.size() < 3) return TooFew(triangulation.points.size());
    if (IsOneLine(triangulation)) return OneLine(space);
    std::vector<PointPair> pairs;
    triangulation.triangles = Delaunay(space, triangulation.points, pairs, monitor);
    ForEach(triangulation.triangles.size(), monitor,
            [&](std::size_t t) { triangulation.PutLongestEdgeLast(t); });
    std::ranges::copy(ShortEdges(triangulation, monitor), std::back_inserter(pairs));
    if (pairs.empty()) break;
    Join(pairs, sites);
  }
  TrimToHull(triangulation, monitor);
  if (triangulation.triangles.empty()) return OneLine(space);
  return sites;
}

bool IsConsistent(const Triangulation& triangulation) {
  const Space& space = triangulation.space;
  const auto positive = [](double x) { return std::isfinite(x) && x > 0; };
  if (!positive(space.scale.x) || !positive(space.scale.y) || !positive(triangulation.resolution) ||
      (space.curvature != 0 && space.curvature != 1) || triangulation.triangles.empty()) {
    return false;
  }
  std::atomic<bool> ok = true;
  ForEach(triangulation.points.size(), {}, [&](std::size_t i) {
    const Vec3& p = triangulation.points[i];
    if (space.curved() ? !(std::abs(SquaredNorm(p) - 1) < 1e-9) : !(SquaredNorm(p) < 1e40))
      ok = false;
  });
  ForEach(triangulation.triangles.size(), {}, [&](std::size_t t) {
    for (int i = 0; i < 3; ++i) {
      const std::int32_t corner = triangulation.triangles[t].corner[i],
                         far = triangulation.triangles[t].neighbor[i];
      if (corner < 0 || corner >= std::ssize(triangulation.points) || far < kNoTriangle ||
          far >= std::ssize(triangulation.triangles) ||
          (far >= 0 && std::ranges::count(triangulation.triangles[far].neighbor, t) != 1)) {
        ok = false;
      }
    }
  });
  return ok;
}

}  // namespace drape::core
