#include "core/estimate/kriging/trials.h"

#include <algorithm>
#include <numeric>

#include "core/base/parallel.h"
#include "core/base/scramble.h"

namespace drape::core {
namespace {

// These many fix a variance to about 3%, and take about a third of a second to learn from.
constexpr std::size_t kSingleTrials = 900;
constexpr std::size_t kDiscTrials = 500;
constexpr std::size_t kStripTrials = 600;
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

// Distances to the nearest site from points between two sites. A gap is drawn in proportion to its
// size, since the large ones make the large errors.
class Gaps {
 public:
  explicit Gaps(const CellTree& tree) {
    const auto any_site = [&](std::uint64_t stream, std::size_t i) {
      const auto rank = static_cast<std::int32_t>(Uniform(stream, i) * tree.cells().front().count);
      return tree.cells()[tree.LeafOfRank(rank)].centroid;
    };
    for (std::size_t i = 0; i < 500; ++i) {
      const Vec3 point = tree.space().Between(any_site(1, i), any_site(2, i), Uniform(3, i));
      if (IsFinite(point)) sizes_.push_back(Norm(NearestOffsets(tree, point, 1).front()));
    }
    std::partial_sum(sizes_.begin(), sizes_.end(), std::back_inserter(sums_));
  }

  double Draw(double uniform) const {
    return sizes_[std::ranges::lower_bound(sums_, uniform * sums_.back()) - sums_.begin()];
  }

 private:
  std::vector<double> sizes_, sums_;
};

// Along the direction in which a site's nearest neighbours lie, for ten of their steps each way.
Hole StripAbout(const CellTree& tree, const Vec3& site) {
  const std::vector<Vec3> offsets = NearestOffsets(tree, site, 4);
  Vec3 axis = offsets.front();
  for (int step = 0; step < 4; ++step) {
    Vec3 sum{0, 0, 0};
    for (const Vec3& offset : offsets) sum += offset * Dot(offset, axis);
    axis = Direction(sum);
  }
  const double step = Norm(offsets[1]);
  constexpr double kHalfWidth = 0.9;  // Just short of the next row of a grid.
  return {.radius = step * kHalfWidth, .half = axis * (10 * step)};
}

void FindAllNeighbors(const CellTree& tree, std::span<const Hole> holes, const Pooling& pooling,
                      const Monitor& monitor, std::vector<Trial>& trials) {
  ForChunks(trials.size(), 64, monitor, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      FindNeighbors(tree, tree.cells()[trials[i].leaf].centroid, holes[i], pooling,
                    trials[i].cells);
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
  const auto add = [&](std::size_t most, const auto& hole_about) {
    const std::size_t count = std::min(site_count, most);
    for (std::size_t i = 0; i < count; ++i) {
      trials.push_back({LeafAmong(tree, i, count)});
      holes.push_back(hole_about(tree.cells()[trials.back().leaf].centroid, i));
    }
  };
  const Gaps gaps(tree);
  add(kSingleTrials, [](const Vec3& /*site*/, std::size_t /*i*/) { return Hole{0}; });
  add(kDiscTrials,
      [&](const Vec3& /*site*/, std::size_t i) { return Hole{gaps.Draw(Uniform(4, i))}; });
  add(kStripTrials, [&](const Vec3& site, std::size_t /*i*/) { return StripAbout(tree, site); });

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
    holes.push_back({.from_rank = tree.cells()[trials.back().leaf].first_rank});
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
  return Quantile(std::move(distances), 0.5) / tree.radius();
}

double WeightOfTrial(const CellTree& tree, std::size_t n) {
  return std::min(1.0, 1.5 * tree.cells().front().count / static_cast<double>(n));
}

double Quantile(std::vector<double> numbers, double share) {
  const auto at = numbers.begin() + static_cast<std::ptrdiff_t>(share * numbers.size());
  std::nth_element(numbers.begin(), at, numbers.end());
  return *at;
}

}  // namespace drape::core
