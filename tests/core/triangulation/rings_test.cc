// Stencils that grow along edges.

#include "core/triangulation/rings.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "core/estimate/adaptive/star_plane.h"
#include "tests/support/estimating.h"

namespace drape::test {
namespace {

using testing::ElementsAre;

TEST(Rings, GrowOneEdgeAtATimeWithinTheirLimits) {
  // 0 is a hub with the neighbours 1 to 4. Then 1 - 5 - 7, and 3 - 6.
  const std::vector<std::int32_t> first{0, 4, 6, 7, 9, 10, 12, 13, 14};
  const std::vector<std::int32_t> neighbors{1, 2, 3, 4, 0, 5, 0, 0, 6, 0, 1, 7, 3, 5};
  const auto members = [&](const core::Rings::Limits& limits, int count, std::int32_t barred) {
    core::Rings rings({first, neighbors}, limits);
    rings.StartAt(7);  // To be forgotten.
    rings.StartAt(0);
    while (count-- > 0) rings.Grow([&](std::int32_t v) { return v != barred; });
    return std::vector(rings.members().begin(), rings.members().end());
  };
  EXPECT_THAT(members({}, 2, -1), ElementsAre(0, 1, 2, 3, 4, 5, 6));
  EXPECT_THAT(members({}, 9, -1), ElementsAre(0, 1, 2, 3, 4, 5, 6, 7));
  EXPECT_THAT(members({}, 9, 1), ElementsAre(0, 2, 3, 4, 6));
  EXPECT_THAT(members({.hub_size = 3}, 9, -1), ElementsAre(0, 1, 3, 5, 6, 7));
  EXPECT_THAT(members({.enough = 6}, 9, -1), ElementsAre(0, 1, 2, 3, 4, 5));
}

TEST(Rings, AreThePlainTwinOfTheSitesStencils) {
  const EstimatorRig rig(core::kStarPlaneEstimator, RandomInSquare(3000, 1));
  const auto neighborhoods = rig.triangulated().neighborhoods({});
  const auto points = neighborhoods->points;
  const std::size_t wanted = neighborhoods->stencil_size + 1;
  core::Rings rings({neighborhoods->adjacency.first, neighborhoods->adjacency.neighbor}, {});
  for (std::int32_t site = 0; site < std::ssize(points); ++site) {
    rings.StartAt(site);
    std::ptrdiff_t outer = 0;
    while (rings.members().size() < wanted) outer = std::ssize(rings.Grow());
    std::vector expected(rings.members().begin() + 1, rings.members().end());
    std::ranges::sort(expected.end() - outer, expected.end(), {},
                      [&](std::int32_t v) { return Norm(points[v] - points[site]); });
    expected.resize(wanted - 1);
    ASSERT_TRUE(std::ranges::is_permutation(neighborhoods->Stencil(site), expected)) << site;
  }
}

}  // namespace
}  // namespace drape::test
