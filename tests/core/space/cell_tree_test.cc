// CellTree's cells and its search, against brute force.

#include "core/space/cell_tree.h"

#include "tests/support/clouds.h"
#include "tests/support/scenes.h"

namespace drape::test {
namespace {

using core::CellTree;

// Runs `check` on the tree of each awkward cloud.
void ForEachTree(const std::function<void(const CellTree&, const Places&)>& check) {
  for (const Cloud& cloud : AwkwardClouds(1)) {
    if (cloud.has_twins) continue;
    SCOPED_TRACE(cloud.name);
    Places sites = cloud.sites;
    for (Vec3& p : sites) p = cloud.curved ? p : cloud.Local(p) + Vec3{0, 0, 1};
    check(CellTree({.curvature = cloud.curved ? 1.0 : 0.0}, sites, {}), sites);
  }
}

bool IsInHole(const core::Hole& hole, const Vec3& offset, std::int32_t rank) {
  const double length = Norm(hole.half), along = length > 0 ? Dot(offset, hole.half) / length : 0;
  const double distance = std::abs(along) >= length
                              ? std::min(Norm(offset - hole.half), Norm(offset + hole.half))
                              : Norm(Cross(offset, hole.half)) / length;
  return (rank >= hole.from_rank && rank < hole.to_rank) || distance <= hole.radius;
}

TEST(CellTreeCells, DescribeTheirSites) {
  ForEachTree([](const CellTree& tree, const Places& sites) {
    for (const CellTree::Cell& cell : tree.cells()) {
      Vec3 sum{0, 0, 0};
      double squares = 0;
      for (const std::int32_t site : tree.site_of_rank().subspan(cell.first_rank, cell.count)) {
        const Vec3 offset = sites[site] - cell.centroid;
        ASSERT_LE(Norm(offset), cell.radius);
        sum += offset;
        squares += SquaredNorm(offset);
      }
      ASSERT_LT(Norm(sum) / cell.count, 1e-13);
      ASSERT_NEAR(cell.spread, squares / cell.count, 1e-6 * cell.spread);
    }
    for (std::int32_t rank = 0; rank < std::ssize(sites); ++rank) {
      ASSERT_EQ(tree.cells()[tree.LeafOfRank(rank)].centroid, sites[tree.site_of_rank()[rank]]);
    }
  });
}

TEST(CellTreeSearch, FindsTheNearestSitesOrCellsOutsideTheHole) {
  Random random(1);
  ForEachTree([&](const CellTree& tree, const Places& sites) {
    for (int trial = 0; trial < 20; ++trial) {
      const Vec3 origin = sites[random.Below(sites.size())];
      const Vec3 step = random.Direction() * (0.3 * tree.radius());
      const auto from = static_cast<std::int32_t>(random.Below(sites.size()));
      const core::Hole hole = std::array<core::Hole, 5>{
          {{},
           {0},
           {Norm(step)},
           {Norm(step) / 4, step},
           {.from_rank = from,
            .to_rank = from + static_cast<std::int32_t>(random.Below(sites.size()))}}}[trial % 5];
      std::vector<int> wanted(sites.size());
      std::vector<double> distances;
      for (std::int32_t rank = 0; rank < std::ssize(sites); ++rank) {
        const Vec3 offset = sites[tree.site_of_rank()[rank]] - origin;
        wanted[rank] = IsInHole(hole, offset, rank) ? 0 : 1;
        if (wanted[rank] != 0) distances.push_back(Norm(offset));
      }
      std::ranges::sort(distances);

      std::vector<std::int32_t> found;
      tree.Search(origin, hole, 25, [](auto&&...) { return false; }, found);
      ASSERT_EQ(found.size(), std::min<std::size_t>(25, distances.size()));
      for (std::size_t i = 0; i < found.size(); ++i) {
        ASSERT_NEAR(Norm(tree.cells()[found[i]].centroid - origin), distances[i], 1e-14);
      }

      // With no limit on their count, the cells hold each site outside the hole once.
      const auto looks_small = [](const CellTree::Cell& cell, double distance, std::size_t) {
        return cell.radius < distance / 2;
      };
      tree.Search(origin, hole, sites.size(), looks_small, found);
      std::vector<int> held(sites.size());
      for (const std::int32_t index : found) {
        const CellTree::Cell& cell = tree.cells()[index];
        ASSERT_TRUE(cell.count == 1 || looks_small(cell, Norm(cell.centroid - origin), 0));
        for (int i = 0; i < cell.count; ++i) ++held[cell.first_rank + i];
      }
      ASSERT_EQ(held, wanted);
    }
  });
}

}  // namespace
}  // namespace drape::test
