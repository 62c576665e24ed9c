#include "core/triangulation/lattice.h"

#include <array>

#include "core/base/parallel.h"
#include "core/triangulation/sites.h"

namespace drape::core {
namespace {

// Its longest edge runs from corner 0 to corner 1.
using RightTriangle = std::array<Vec3, 3>;

// A square cut along its diagonals: on the plane the one about the disc, else each face of a cube.
Array<RightTriangle> Roots(const Space& space, const Disc& disc) {
  Array<RightTriangle> roots;
  const auto add_square = [&](const Vec3& center, const Vec3& u, const Vec3& v) {
    std::array corners{center + u + v, center - u + v, center - u - v, center + u - v};
    for (Vec3& corner : corners) corner = space.curved() ? Unit(corner) : corner;
    for (int i = 0; i < 4; ++i) roots.push_back({corners[i], corners[(i + 1) % 4], center});
  };
  if (!space.curved()) {
    const double half = kLatticeReach * disc.radius;
    add_square(disc.center, {half, 0, 0}, {0, half, 0});
    return roots;
  }
  const std::array<Vec3, 3> axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  for (int i = 0; i < 3; ++i) {
    for (const double sign : {-1.0, 1.0})
      add_square(axes[i] * sign, axes[Next(i)], axes[Previous(i)]);
  }
  return roots;
}

// The same bits from either end, so that two triangles' points coincide.
Vec3 Middle(const Space& space, const Vec3& a, const Vec3& b) {
  return space.curved() ? Unit(a + b) : (a + b) * 0.5;
}

double LongestEdge(const RightTriangle& t) {
  return std::sqrt(
      std::max({SquaredNorm(t[1] - t[0]), SquaredNorm(t[2] - t[0]), SquaredNorm(t[2] - t[1])}));
}

}  // namespace

Lattice GradedLattice(const Space& space, const Disc& disc,
                      absl::FunctionRef<double(const Vec3&)> wanted_edge, std::size_t most_points,
                      const Monitor& monitor) {
  constexpr double kLongestOnSphere = 0.3;  // 17 degrees, over which patches are still nearly flat.
  constexpr int kMostLevels = 80;           // Edges of 1e-12 times the first ones.
  Lattice lattice;
  Array<RightTriangle> leaves, level = Roots(space, disc);
  for (int depth = 0; !level.empty(); ++depth) {
    Array<std::uint8_t> too_large(level.size());
    ForEach(level.size(), monitor, [&](std::size_t i) {
      const Vec3 sum = level[i][0] + level[i][1] + level[i][2];
      const double wanted = space.curved() ? std::min(kLongestOnSphere, wanted_edge(Unit(sum)))
                                           : wanted_edge({sum.x / 3, sum.y / 3, 1});
      too_large[i] = LongestEdge(level[i]) > wanted ? 1 : 0;
    });
    const std::size_t count = std::ranges::count(too_large, 1);
    // There are about two triangles for each point.
    const bool last =
        leaves.size() + level.size() + count > 2 * most_points || depth == kMostLevels;
    Array<RightTriangle> next;
    next.reserve(last ? 0 : 2 * count);
    for (std::size_t i = 0; i < level.size(); ++i) {
      const auto& [a, b, apex] = level[i];
      if (too_large[i] != 0 && !last) {
        const Vec3 middle = Middle(space, a, b);
        next.insert(next.end(), {{apex, a, middle}, {b, apex, middle}});
        continue;
      }
      leaves.push_back(level[i]);
      if (too_large[i] != 0) lattice.finest_edge = std::max(lattice.finest_edge, Norm(b - a));
    }
    level = std::move(next);
  }

  static_assert(sizeof(RightTriangle) == 3 * sizeof(Vec3));
  const std::span corners(leaves.front().data(), 3 * leaves.size());
  SiteList list = SortSites(corners, Flattening(space, {&disc.center, 1}), monitor);
  lattice.points = std::move(list.points);
  lattice.longest_edge.assign(lattice.points.size(), 0.0);
  for (std::size_t i = 0; i < leaves.size(); ++i) {
    const double edge = LongestEdge(leaves[i]);
    for (int corner = 0; corner < 3; ++corner) {
      double& longest = lattice.longest_edge[list.site_of_row[3 * i + corner]];
      longest = std::max(longest, edge);
    }
  }
  return lattice;
}

}  // namespace drape::core
