// The triangulation after vertices are added, on awkward sets of sites.

#include <gtest/gtest.h>

#include "core/locate/site_triangulation.h"
#include "tests/support/clouds.h"
#include "tests/support/fitting.h"

namespace drape::test {
namespace {

TEST(AddedVertices, LeaveASoundTriangulationThatCanBeUndone) {
  for (const std::uint64_t seed : CloudSeeds(3)) {
    for (Cloud cloud : AwkwardClouds(seed)) {
      SCOPED_TRACE(cloud.name + ", seed " + std::to_string(seed));
      for (Vec3& site : cloud.sites) site.z = cloud.curved ? site.z : 1;
      const core::Triangulation before =
          Must(core::Triangulate(cloud.sites, cloud.curved, false, {})).triangulation;
      const auto parts = Must(core::TriangulateSites(
          cloud.sites,
          {.curved = cloud.curved, .add_vertices = true, .without_needles = seed % 2 == 0}, {}));
      const core::Triangulation& after = parts.triangulation;
      ASSERT_TRUE(IsConsistent(after));
      EXPECT_TRUE(TrianglesWithout(after, parts.additions) == before.triangles);
      const std::size_t frame = BoundaryLoop(after).size();
      EXPECT_TRUE(frame == 12 || (frame == 0 && cloud.curved)) << frame;
      EXPECT_EQ(after.triangles.size(), 2 * after.points.size() - (frame == 0 ? 4 : frame + 2));
      for (std::size_t t = 0; t < after.triangles.size(); ++t) {
        ASSERT_GT(after.space.Turn(after.Corner(t, 0), after.Corner(t, 1), after.Corner(t, 2)), 0)
            << t;
      }
    }
  }
}

TEST(AddedVertices, LeaveNoSliverBetweenTracksOrAlongTheHull) {
  Places sites;
  for (const Vec3& p : SquareGrid(600)) {
    if (std::lround(p.y * 600) % 200 == 0)
      sites.push_back({p.x, p.y + 1e-5 * std::sin(1e4 * p.x), 1});
  }
  const auto parts = Must(core::TriangulateSites(sites, {.add_vertices = true}, {}));
  const core::Triangulation& all = parts.triangulation;
  EXPECT_LT(parts.additions.point_count, 2 * std::ssize(sites));
  for (std::size_t t = 0; t < all.triangles.size(); ++t) {
    if (std::ranges::min(all.triangles[t].corner) >= std::ssize(sites)) continue;
    const Vec3 &a = all.Corner(t, 0), &b = all.Corner(t, 1), &c = all.Corner(t, 2);
    ASSERT_LT(SquaredNorm(b - a), 12 * all.space.Turn(a, b, c))
        << "the longest edge over its height";
  }
}

}  // namespace
}  // namespace drape::test
