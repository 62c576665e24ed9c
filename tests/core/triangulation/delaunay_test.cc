// Triangulating in cells must give what triangulating all at once does.

#include "core/triangulation/delaunay.h"

#include <gtest/gtest.h>

#include <map>

#include "tests/support/clouds.h"
#include "tests/support/shapes.h"

namespace drape::test {
namespace {

using core::PointPair;

struct Outcome {
  // For each directed edge, the corners to its left and right; -1 stands for none.
  std::map<PointPair, PointPair> edges;
  std::size_t triangle_count = 0, equal_count = 0;

  bool operator==(const Outcome&) const = default;
};

Outcome InCellsOf(std::size_t size, const core::Space& space, std::span<const Vec3> points) {
  std::vector<PointPair> equal;
  const auto triangles = core::Delaunay(space, points, equal, {}, size);
  Outcome outcome{.triangle_count = triangles.size(), .equal_count = equal.size()};
  for (const auto& [corner, neighbor] : triangles) {
    for (int i = 0; i < 3; ++i) {
      const PointPair ends{corner[core::Next(i)], corner[core::Previous(i)]};
      std::int32_t far = -1;
      if (neighbor[i] != core::kNoTriangle) {
        const auto [a, b, c] = triangles.at(neighbor[i]).corner;
        far = a + b + c - ends[0] - ends[1];
      }
      outcome.edges[ends] = {corner[i], far};
    }
  }
  return outcome;
}

void ExpectCellsChangeNothing(const core::Space& space, std::span<const Vec3> points) {
  const Outcome whole = InCellsOf(points.size(), space, points);
  ASSERT_GT(whole.triangle_count, 0);
  for (const std::size_t size : {2, 8, 30, 100, 1000}) {
    EXPECT_TRUE(InCellsOf(size, space, points) == whole) << "cells of " << size;
  }
}

TEST(Delaunay, CellsChangeNothingOnAwkwardClouds) {
  for (const std::uint64_t seed : CloudSeeds(4)) {
    for (const Cloud& cloud : AwkwardClouds(seed)) {
      SCOPED_TRACE(cloud.name);
      Places points = cloud.sites;
      if (!cloud.curved) std::ranges::for_each(points, [](Vec3& p) { p.z = 1; });
      ExpectCellsChangeNothing({.curvature = cloud.curved ? 1.0 : 0.0}, points);
    }
  }
}

// Every four neighbours lie on a circle, and the cuts run through rows of points.
TEST(Delaunay, CellsBreakTiesAlikeOnGrids) {
  for (const auto& [columns, rows] : {std::pair(70, 70), std::pair(2, 900), std::pair(400, 9)}) {
    Places exact, rounded, globe;
    for (int i = 0; i < columns; ++i) {
      for (int j = 0; j < rows; ++j) {
        exact.push_back({1.0 * i, 1.0 * j, 1});
        rounded.push_back({0.1 * i + 0.03 * j, 0.1 * j - 0.03 * i, 1});
        globe.push_back(Direction(360.0 * i / (columns + 1), 170.0 * j / rows - 85));
      }
    }
    ExpectCellsChangeNothing({}, exact);
    ExpectCellsChangeNothing({}, rounded);
    ExpectCellsChangeNothing({.curvature = 1}, globe);
  }
}

TEST(Delaunay, CellsMayHoldLinesClustersAndRepeats) {
  Random random(1);
  Places plane, sphere;
  for (int i = 0; i < 6000; ++i) {
    Vec3 p = random.Direction();
    if (i % 3 == 1) p = Unit(Vec3{0.6, 0, 0.8} + p * 1e-9);
    if (i % 3 == 2) p = Direction(0, 50 * p.x - 30);
    sphere.insert(sphere.end(), i % 50 == 49 ? 2 : 1, p);
    plane.insert(plane.end(), i % 50 == 49 ? 2 : 1, {i % 3 == 2 ? p.z - 3 : p.x, p.y, 1});
  }
  ExpectCellsChangeNothing({}, plane);
  ExpectCellsChangeNothing({.curvature = 1}, sphere);
}

}  // namespace
}  // namespace drape::test
