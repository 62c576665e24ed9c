#include "core/estimate/kriging/readings.h"

#include <algorithm>

namespace drape::core {
namespace {

// A cell is one neighbour if the root of its spread is at most this share of its distance. The
// first neighbours get the least share, and the share then rises as a parabola to the greatest.
constexpr double kLeastAngle = 0.025;
constexpr double kGreatestAngle = 0.45;
constexpr double kFineNeighbors = 16;

// Draws in the values of a cell's children that are too small to be judged by themselves.
void Tame(const CellTree& tree, std::int32_t cell, std::span<const double> values,
          Array<double>& tamed) {
  constexpr int kLeastCompany = 12;
  const auto sites_of = [&](std::int32_t c) {
    return tree.site_of_rank().subspan(tree.cells()[c].first_rank, tree.cells()[c].count);
  };
  if (tree.cells()[cell].count < kLeastCompany) return;
  for (const std::int32_t child : {CellTree::FirstChild(cell), tree.SecondChild(cell)}) {
    if (tree.cells()[child].count >= kLeastCompany) continue;
    std::array<double, 2> low{kInfinity, kInfinity}, high{-kInfinity, -kInfinity};
    for (const std::int32_t site : sites_of(cell)) {
      const double value = values[site];
      low = {std::min(low[0], value), std::clamp(value, low[0], low[1])};
      high = {std::max(high[0], value), std::clamp(value, high[1], high[0])};
    }
    const double range = high[1] - low[1];
    if (range == 0)
      continue;  // Rain at one station, or a rare class: there is no scale to judge by.
    for (const std::int32_t site : sites_of(child)) {
      tamed[site] = std::clamp(values[site], low[1] - range, high[1] + range);
    }
  }
}

}  // namespace

LocalAxes::LocalAxes(const CellTree& tree, const Vec3& origin) : origin_(origin) {
  const Vec3 up = tree.space().Normal(origin);
  const Vec3 east = up.x == 0 && up.y == 0 ? Vec3{1, 0, 0} : Direction({-up.y, up.x, 0});
  const double scale = 1 / tree.radius();
  axes_ = {east * scale, Cross(up, east) * scale, up * scale};
}

bool Pooling::Pools(const CellTree& tree, const CellTree::Cell& cell) const {
  // The variogram across a pooled cell, over the noise of its mean.
  constexpr double kMostSignal = 0.2;
  // So that even pure noise leaves a full neighbourhood.
  const int most_sites = tree.cells().front().count / (2 * kMostNeighbors);
  return variogram != nullptr && cell.count <= most_sites &&
         (*variogram)(cell.spread / (tree.radius() * tree.radius())) * cell.count <=
             kMostSignal * noise;
}

void FindNeighbors(const CellTree& tree, const Vec3& origin, const Hole& hole,
                   const Pooling& pooling, std::vector<std::int32_t>& cells) {
  // Far from all sites the nearest few would stand for one speck of the rim, and draw it out into
  // a stripe. So there even the first cells are wide.
  const double widening = tree.cells().front().count > kMostNeighbors ? 2 : 0;
  double least = kLeastAngle;
  const auto accept = [&](const CellTree::Cell& cell, double distance, std::size_t found) {
    const double late = std::max(0.0, static_cast<double>(found) - kFineNeighbors) /
                        (kMostNeighbors - kFineNeighbors);
    if (found == 0) {
      const double gap = std::max(0.0, distance - cell.radius) / tree.radius();
      least = std::min(kLeastAngle + widening * gap * gap, kGreatestAngle / 2);
    }
    const double size = distance * (least + (kGreatestAngle - least) * late * late);
    return cell.spread <= size * size || pooling.Pools(tree, cell);
  };
  tree.Search(origin, hole, kMostNeighbors, accept, cells);
}

Array<double> Tamed(const CellTree& tree, std::span<const double> values) {
  Array<double> tamed(values.begin(), values.end());
  for (std::int32_t cell = 0; cell < std::ssize(tree.cells()); ++cell) {
    Tame(tree, cell, values, tamed);
  }
  return tamed;
}

Readings::Readings(const CellTree& tree, std::span<const double> values,
                   const NoiseEvidence& evidence)
    : tree_(tree),
      unit_(evidence.unit),
      values_(tree.cells().size()),
      noises_(tree.cells().size()) {
  // The nugget is not learnt yet. A guess at it only sets how sites weigh within a cell.
  const double nugget = evidence.typical_stated > 0 ? evidence.typical_stated / 4 : 1;
  struct Mean {
    double value, weight;
  };
  std::vector<Mean> pending;  // Of the cells whose parent is still to come.
  for (auto cell = static_cast<std::int32_t>(values_.size()) - 1; cell >= 0; --cell) {
    if (tree.cells()[cell].count == 1) {
      const std::int32_t site = tree.site_of_rank()[tree.cells()[cell].first_rank];
      const Noise noise = noises_[cell] =
          evidence.of_site.empty() ? Noise() : evidence.of_site[site];
      values_[cell] = values[site];
      pending.push_back({values[site], 1 / (nugget * noise.share + noise.stated)});
      continue;
    }
    const Mean first = pending.back();
    pending.pop_back();
    Mean& second = pending.back();
    const double a = first.weight / (first.weight + second.weight), b = 1 - a;
    const Noise &p = noises_[CellTree::FirstChild(cell)], &q = noises_[tree.SecondChild(cell)];
    noises_[cell] = {static_cast<float>(a * a * p.share + b * b * q.share),
                     static_cast<float>(a * a * p.stated + b * b * q.stated)};
    second = {second.value + a * (first.value - second.value), first.weight + second.weight};
    values_[cell] = second.value;
  }
}

void Readings::SetSites(std::span<const double> values) {
  for (std::size_t i = 0; i < values_.size(); ++i) {
    const CellTree::Cell& cell = tree_.cells()[i];
    if (cell.count == 1) values_[i] = values[tree_.site_of_rank()[cell.first_rank]];
  }
}

void Readings::Gather(const LocalAxes& axes, std::span<const std::int32_t> cells,
                      Neighborhood& neighbors) const {
  const double per_square = 1 / (tree_.radius() * tree_.radius());
  neighbors.count = 0;
  for (const std::int32_t index : cells) {
    const CellTree::Cell& cell = tree_.cells()[index];
    neighbors.of[neighbors.count++] = {axes.Offset(cell.centroid), values_[index],
                                       cell.spread * per_square, 1 - 1.0 / cell.count,
                                       noises_[index]};
  }
}

}  // namespace drape::core
