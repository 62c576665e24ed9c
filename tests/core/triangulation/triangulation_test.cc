// The triangulation and the search in it, against their definitions and brute force.

#include "core/triangulation/triangulation.h"

#include <gtest/gtest.h>

#include <set>

#include "core/locate/locator.h"
#include "tests/support/clouds.h"
#include "tests/support/fitting.h"

namespace drape::test {
namespace {

using core::Triangulation;

Vec3 PlaceOf(const Cloud& cloud, const Vec3& p) { return cloud.curved ? p : Vec3{p.x, p.y, 1}; }

core::TriangulatedSites TriangulationOf(const Cloud& cloud, const Places& sites) {
  Places places;
  for (const Vec3& p : sites) places.push_back(PlaceOf(cloud, p));
  return Must(core::Triangulate(places, cloud.curved, false, {}));
}

template <class Check>
void ForTriangulatedClouds(const Check& check) {
  for (const std::uint64_t seed : CloudSeeds(4)) {
    for (const Cloud& cloud : AwkwardClouds(seed)) {
      SCOPED_TRACE(cloud.name);
      check(cloud, TriangulationOf(cloud, cloud.sites));
    }
  }
}

// How far p lies within the nearest of the lines or great circles of a triangle's edges.
double DepthIn(const Triangulation& triangulation, std::size_t t, const Vec3& p) {
  double depth = core::kInfinity;
  for (int i = 0; i < 3; ++i) {
    const Vec3& a = triangulation.Corner(t, i);
    depth = std::min(
        depth, Dot(triangulation.space.Left(a, triangulation.Corner(t, core::Next(i))), p - a));
  }
  return depth;
}

TEST(Triangulation, IsADiscOrASphereOfUprightTrianglesWithEverySite) {
  ForTriangulatedClouds([](const Cloud& cloud, const core::TriangulatedSites& sites) {
    const Triangulation& triangulation = sites.triangulation;
    ASSERT_TRUE(IsConsistent(triangulation));
    std::set<std::int32_t> used;
    std::size_t boundary = 0;
    for (std::size_t t = 0; t < triangulation.triangles.size(); ++t) {
      ASSERT_GT(triangulation.space.Turn(triangulation.Corner(t, 0), triangulation.Corner(t, 1),
                                         triangulation.Corner(t, 2)),
                0);
      used.insert(triangulation.triangles[t].corner.begin(),
                  triangulation.triangles[t].corner.end());
      boundary += std::ranges::count(triangulation.triangles[t].neighbor, core::kNoTriangle);
    }
    EXPECT_EQ(used.size(), triangulation.points.size());
    EXPECT_EQ(triangulation.triangles.size(), 2 * used.size() - (boundary > 0 ? boundary + 2 : 4));
    if (!cloud.has_twins) {
      EXPECT_EQ(used.size(), cloud.sites.size());
    }
    for (std::size_t row = 0; row < cloud.sites.size(); ++row) {
      const Vec3 given = triangulation.space.FromPlace(PlaceOf(cloud, cloud.sites[row]));
      ASSERT_LE(Norm(triangulation.points[sites.site_of_row[row]] - given),
                2 * triangulation.resolution);
    }
  });
}

// An edge is Delaunay if the angles opposite it sum to no more than the four at its ends. That
// holds on the plane and the sphere alike.
TEST(Triangulation, EveryEdgeIsDelaunay) {
  ForTriangulatedClouds([](const Cloud& /*cloud*/, const core::TriangulatedSites& sites) {
    const Triangulation& triangulation = sites.triangulation;
    const auto angle = [&](const Vec3& at, const Vec3& a, const Vec3& b) {
      const Vec3 u = triangulation.space.Left(at, a), v = triangulation.space.Left(at, b);
      return std::atan2(Norm(Cross(u, v)), Dot(u, v));
    };
    for (std::int32_t t = 0; t < std::ssize(triangulation.triangles); ++t) {
      for (int i = 0; i < 3; ++i) {
        if (triangulation.triangles[t].neighbor[i] == core::kNoTriangle) continue;
        const Vec3 &p = triangulation.Corner(t, core::Next(i)),
                   &q = triangulation.Corner(t, core::Previous(i));
        double excess = 0;
        for (const Vec3& apex :
             {triangulation.Corner(t, i), triangulation.points[triangulation.FarCorner(t, i)]}) {
          excess += angle(apex, p, q) - angle(p, q, apex) - angle(q, p, apex);
        }
        ASSERT_LT(excess, 1e-7);
      }
    }
  });
}

TEST(Triangulation, DoesNotDependOnTheOrderOfTheRows) {
  ForTriangulatedClouds([](const Cloud& cloud, const core::TriangulatedSites& sites) {
    Places shuffled;
    for (const std::size_t row : Random(1).Permutation(cloud.sites.size())) {
      shuffled.push_back(cloud.sites[row]);
    }
    const Triangulation other = TriangulationOf(cloud, shuffled).triangulation;
    EXPECT_TRUE(sites.triangulation.points == other.points);
    EXPECT_TRUE(sites.triangulation.triangles == other.triangles);
  });
}

TEST(Locator, AgreesWithBruteForce) {
  ForTriangulatedClouds([](const Cloud& cloud, const core::TriangulatedSites& sites) {
    const Triangulation& triangulation = sites.triangulation;
    const core::Locator locator(triangulation, triangulation.points);
    Random random(1);
    core::PointBlock block;
    for (block.count = 0; block.count < core::kBlockSize; ++block.count) {
      // From points of the hull, by distances from the cloud's size down to rounding.
      const Vec3 p = cloud.inside[block.count % cloud.inside.size()] +
                     random.Direction() * (cloud.radius * std::pow(2.0, -(block.count / 5.0)));
      block.points.Set(block.count,
                       cloud.curved ? Unit(p) : triangulation.space.FromPlace({p.x, p.y, 1}));
    }
    core::LocatedBlock located;
    locator.Locate(block, located);

    for (std::size_t at = 0; at < block.count; ++at) {
      const Vec3 p = block.points[at];
      double deepest = -core::kInfinity;
      for (std::size_t t = 0; t < triangulation.triangles.size(); ++t) {
        deepest = std::max(deepest, DepthIn(triangulation, t, p));
      }
      if (std::isnan(located.b[0][at])) {
        ASSERT_LT(deepest, 0) << at;
        continue;
      }
      // The coordinates are those of a point of the triangle, and that point is p.
      Vec3 rebuilt{};
      for (int i = 0; i < 3; ++i) {
        ASSERT_GT(located.b[i][at], -1e-12) << at;
        rebuilt += triangulation.Corner(located.triangle[at], i) * located.b[i][at];
      }
      const double size = located.b[0][at] + located.b[1][at] + located.b[2][at];
      ASSERT_LT(Norm(rebuilt - p), (5 * triangulation.resolution + 1e-14) * size) << at;
    }
  });
}

}  // namespace
}  // namespace drape::test
