#include "core/estimate/kriging/trials.h"

#include <algorithm>
#include <set>

#include "core/base/parallel.h"
#include "core/base/quantile.h"
#include "core/base/scramble.h"

namespace drape::core {
namespace {

// These many fix the noise to about 5%.
constexpr std::size_t kSingleTrials = 2000;
constexpr std::size_t kMostOnLines = 250;  // Single trials of sites on a track or a contour.
constexpr std::size_t kDiscTrials = 500;
constexpr std::size_t kStripTrials = 900;
constexpr std::size_t kMostRepeats = 500;
constexpr std::size_t kSequentialTrials = 6000;

// A number from 0 to 1 for each index, different in each stream.
double Uniform(std::uint64_t stream, std::uint64_t index) {
  return static_cast<double>(Scramble(Scramble(stream) + index) >> 11) * 0x1p-53;
}

// One leaf from the index-th of `count` equal runs of sites.
std::int32_t LeafAmong(const CellTree& tree, std::size_t index, std::size_t count) {
  const double site_count = tree.cells().front().count;
  const double share = (static_cast<double>(index) + Uniform(count, index)) / count;
  const bool all = count == static_cast<std::size_t>(site_count);
  return tree.LeafOfRank(static_cast<std::int32_t>(all ? index : share * site_count));
}

// The offsets of up to `count` nearest sites, but for one at the origin itself.
std::vector<Vec3> NearestOffsets(const CellTree& tree, const Vec3& origin, std::size_t count) {
  std::vector<std::int32_t> leaves;
  tree.Search(origin, {.radius = 0}, count, [](auto&&...) { return false; }, leaves);
  std::vector<Vec3> offsets;
  offsets.reserve(leaves.size());
  for (const std::int32_t leaf : leaves) offsets.push_back(tree.cells()[leaf].centroid - origin);
  return offsets;
}

// Points between two sites, each with its distance from the nearest. One is drawn in proportion to
// that distance, since the wide gaps make the large errors.
class Gaps {
 public:
  explicit Gaps(const CellTree& tree) : tree_(tree) {
    double sum = 0;
    for (std::size_t i = 0; i < 1000; ++i) {
      const Vec3 point =
          tree.space().Between(tree.cells()[AnyLeafOf(0, Uniform(1, i))].centroid,
                               tree.cells()[AnyLeafOf(0, Uniform(2, i))].centroid, Uniform(3, i));
      if (!IsFinite(point)) continue;
      const double size = Norm(NearestOffsets(tree, point, 1).front());
      gaps_.push_back({point, size, sum += size});
    }
  }

  // A site near a gap, and a hole of the gap's size about it. A field often differs where it was
  // not sampled, and the gap's surroundings are the best sign of how.
  std::pair<std::int32_t, Hole> Draw(std::size_t index) const {
    const Gap& gap =
        *std::ranges::lower_bound(gaps_, Uniform(4, index) * gaps_.back().sum, {}, &Gap::sum);
    std::vector<std::int32_t> cells;
    FindNeighbors(tree_, gap.point, {}, {}, cells);
    const std::int32_t cell = cells[static_cast<std::size_t>(Uniform(5, index) * cells.size())];
    const std::int32_t leaf = AnyLeafOf(cell, Uniform(6, index));
    // The way to an island or to a mistyped place would take out all the sites that can teach.
    const auto is_part = [&](const CellTree::Cell& part) {
      return 8 * part.count <= tree_.cells().front().count;
    };
    const double widest =
        tree_.cells()[tree_.CellOfRank(tree_.cells()[leaf].first_rank, is_part)].radius;
    return {leaf, {std::min(gap.size, widest)}};
  }

 private:
  struct Gap {
    Vec3 point;
    double size, sum;  // The sum is that of the sizes so far.
  };

  std::int32_t AnyLeafOf(std::int32_t index, double uniform) const {
    const CellTree::Cell& cell = tree_.cells()[index];
    return tree_.LeafOfRank(cell.first_rank + static_cast<std::int32_t>(uniform * cell.count));
  }

  const CellTree& tree_;
  std::vector<Gap> gaps_;
};

// The direction in which a site's four nearest neighbours lie.
struct Alignment {
  Alignment(const CellTree& tree, std::int32_t leaf) {
    const std::vector<Vec3> offsets = NearestOffsets(tree, tree.cells()[leaf].centroid, 4);
    axis = offsets.front();
    for (int pass = 0; pass < 4; ++pass) {
      Vec3 sum{0, 0, 0};
      for (const Vec3& offset : offsets) sum += offset * Dot(offset, axis);
      axis = Direction(sum);
    }
    step = Norm(offsets[1]);
    on_line = std::ranges::all_of(
        offsets, [&](const Vec3& d) { return std::abs(Dot(d, axis)) > 0.9 * Norm(d); });
  }

  // Its half-width runs from just short of a grid's next row to just short of the one after.
  Hole Strip(double uniform, double longest) const {
    const double radius = step * (0.8 + uniform);
    return {.radius = radius, .half = axis * std::min(10 * radius, longest)};
  }

  Vec3 axis;
  double step;
  bool on_line;
};

void FindAllNeighbors(const CellTree& tree, std::span<const Hole> holes, const Pooling& pooling,
                      const Monitor& monitor, std::vector<Trial>& trials) {
  ForChunks(trials.size(), 64, monitor, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      FindNeighbors(tree, tree.cells()[trials[i].target].centroid, holes[i], pooling,
                    trials[i].cells);
      // A jump across a shore or a fault must not pass for the field's own roughness.
      std::vector<std::int32_t>& cells = trials[i].cells;
      const std::vector<std::int32_t> nearest(cells.begin(),
                                              cells.begin() + (cells.empty() ? 0 : 1));
      std::erase_if(cells,
                    [&](std::int32_t cell) { return !tree.InSight(trials[i].target, cell); });
      if (cells.empty()) cells = nearest;
    }
  });
  std::erase_if(trials, [](const Trial& trial) { return trial.cells.empty(); });
}

}  // namespace

std::vector<Trial> DesignTrials(const CellTree& tree, std::span<const Repeat> repeats,
                                const Pooling& pooling, const Monitor& monitor) {
  const std::size_t site_count = tree.site_of_rank().size();
  std::vector<Trial> trials;
  std::vector<Hole> holes;
  const auto add = [&](std::int32_t leaf, Hole hole) {
    const auto pools = [&](const CellTree::Cell& cell) { return pooling.Pools(tree, cell); };
    trials.push_back({tree.CellOfRank(tree.cells()[leaf].first_rank, pools)});
    const CellTree::Cell& cell = tree.cells()[trials.back().target];
    hole.from_rank = cell.first_rank;
    hole.to_rank = cell.first_rank + cell.count;
    if (hole.radius < cell.radius) hole.radius = -1;  // It would only break up the next cells.
    holes.push_back(hole);
  };
  for (std::size_t i = 0, count = std::min(site_count, kSingleTrials); i < count; ++i) {
    // A map is seldom asked about a track itself, so few such sites are tried alone.
    const std::int32_t leaf = LeafAmong(tree, i, count);
    if (i % (count / kMostOnLines + 1) == 0 || !Alignment(tree, leaf).on_line)
      add(leaf, {.radius = 0});
  }
  for (std::size_t i = 0, count = std::min(site_count, kStripTrials); i < count; ++i) {
    const std::int32_t leaf = LeafAmong(tree, i, count);
    add(leaf, Alignment(tree, leaf).Strip(Uniform(7, i), tree.radius() / 3));
  }
  const Gaps gaps(tree);
  std::set<std::int32_t> drawn;  // Or a lone site beyond a wide gap would be half of these trials.
  for (std::size_t i = 0; i < std::min(site_count, kDiscTrials); ++i) {
    const auto [leaf, hole] = gaps.Draw(i);
    if (drawn.insert(leaf).second) add(leaf, hole);
  }

  std::vector<std::int32_t> rank_of_site(repeats.empty() ? 0 : site_count);
  for (std::int32_t rank = 0; rank < std::ssize(rank_of_site); ++rank) {
    rank_of_site[tree.site_of_rank()[rank]] = rank;
  }
  const std::size_t repeat_count = std::min(repeats.size(), kMostRepeats);
  for (std::size_t i = 0; i < repeat_count; ++i) {
    const Repeat& repeat = repeats[i * repeats.size() / repeat_count];
    trials.push_back({tree.LeafOfRank(rank_of_site[repeat.site]), {}, &repeat});
    holes.emplace_back();
  }
  FindAllNeighbors(tree, holes, pooling, monitor, trials);
  return trials;
}

std::vector<Trial> DesignSequentialTrials(const CellTree& tree, const Monitor& monitor) {
  const std::size_t count = std::min(tree.site_of_rank().size(), kSequentialTrials);
  std::vector<Trial> trials;
  std::vector<Hole> holes;
  for (std::size_t i = 0; i < count; ++i) {
    trials.push_back({LeafAmong(tree, i, count)});
    holes.push_back({.from_rank = tree.cells()[trials.back().target].first_rank,
                     .to_rank = tree.cells().front().count});
  }
  FindAllNeighbors(tree, holes, {}, monitor, trials);
  return trials;
}

double UsualSpacing(const CellTree& tree) {
  std::vector<double> distances(std::min<std::size_t>(tree.site_of_rank().size(), 500));
  for (std::size_t i = 0; i < distances.size(); ++i) {
    const Vec3& site = tree.cells()[LeafAmong(tree, i, distances.size())].centroid;
    distances[i] = Norm(NearestOffsets(tree, site, 4).back());
  }
  // A variogram is constant below its table, so a process that is scaled to less has no variance.
  return std::max(Quantile(std::move(distances), 0.5) / tree.radius(),
                  std::sqrt(Variogram::kLeastSquare));
}

double WeightOfTrial(const CellTree& tree, std::size_t n) {
  return std::min(1.0, tree.cells().front().count / static_cast<double>(n));
}

}  // namespace drape::core
