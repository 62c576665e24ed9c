#include "core/estimate/selector.h"

#include <numeric>

#include "core/base/parallel.h"
#include "core/base/scramble.h"
#include "core/estimate/adaptive/adaptive.h"
#include "core/estimate/elements.h"
#include "core/estimate/polynomial/polynomial.h"
#include "core/triangulation/rings.h"

namespace drape::core {
namespace {

constexpr std::size_t kFolds = 8, kWanted = 2000;
constexpr std::size_t kFewestSites = 16, kFewestErrors = 10;
// Only a region's inner sites are tested. Its outer rings give those their neighbours.
constexpr std::size_t kRegions = 16, kRegionInner = kWanted * kFolds / kRegions, kRegionSize = 1300;

struct Holdout {
  std::vector<std::int32_t> kept, left_out;
};

std::size_t FoldOf(std::int32_t site) { return (Scramble(site) >> 32) % kFolds; }

Holdout Fold(std::size_t site_count, std::size_t fold) {
  Holdout holdout;
  for (std::int32_t site = 0; site < static_cast<std::int32_t>(site_count); ++site) {
    (FoldOf(site) == fold ? holdout.left_out : holdout.kept).push_back(site);
  }
  return holdout;
}

Holdout Region(const Adjacency& adjacency, std::size_t region) {
  const auto centre =
      static_cast<std::int32_t>((2 * region + 1) * adjacency.point_count() / (2 * kRegions));
  Rings rings({adjacency.first, adjacency.neighbor}, {.enough = kRegionSize});
  rings.StartAt(centre);
  while (!rings.Grow().empty()) {
  }
  const auto members = rings.members().first(std::min(kRegionSize, rings.members().size()));
  Holdout holdout;
  for (std::size_t m = 0; m < members.size(); ++m) {
    const bool out = m < kRegionInner && FoldOf(members[m]) == region % kFolds;
    (out ? holdout.left_out : holdout.kept).push_back(members[m]);
  }
  return holdout;
}

double Sum(const std::vector<double>& numbers) {
  return std::accumulate(numbers.begin(), numbers.end(), 0.0);
}

bool IsClearlyLower(const std::vector<double>& errors, const std::vector<double>& standard) {
  const auto count = static_cast<double>(errors.size());
  const double gain = (Sum(standard) - Sum(errors)) / count;
  double variance = 0;
  for (std::size_t i = 0; i < errors.size(); ++i) {
    const double deviation = standard[i] - errors[i] - gain;
    variance += deviation * deviation / (count - 1);
  }
  return gain > 1.5 * std::sqrt(variance / count);
}

}  // namespace

struct EstimatorSelector::Trial {
  // The sites left out that lie inside, a block at a time. Only their triangles get patches, so a
  // block's triangles are numbered by its own points.
  struct Tests {
    LocatedBlock located;
    std::vector<std::int32_t> sites, triangles;
  };

  void Build(const SiteTriangulation& whole, const Holdout& holdout, const Monitor& monitor) {
    std::vector<Vec3> places;
    places.reserve(holdout.kept.size());
    for (const std::int32_t site : holdout.kept) places.push_back(whole.sites()[site]);
    const TriangulationOptions options{.curved = whole.space().curved(), .split_hull = true};
    auto parts = TriangulateSites(places, options, monitor);
    if (!parts.ok()) return;  // What is kept lies on a line, so there is nothing to test.
    triangulated = std::make_unique<SiteTriangulation>(*std::move(parts), options);
    source.resize(triangulated->sites().size());
    for (std::size_t row = 0; row < places.size(); ++row) {
      source[triangulated->site_of_row()[row]] = holdout.kept[row];
    }
    for (std::size_t first = 0; first < holdout.left_out.size(); first += kBlockSize) {
      AddTests(whole, std::span(holdout.left_out)
                          .subspan(first, std::min(kBlockSize, holdout.left_out.size() - first)));
    }
  }

  void AddTests(const SiteTriangulation& whole, std::span<const std::int32_t> sites) {
    PointBlock block;
    block.count = sites.size();
    for (std::size_t i = 0; i < sites.size(); ++i) {
      block.points.Set(i, triangulated->space().FromPlace(whole.sites()[sites[i]]));
    }
    Tests& added = tests.emplace_back();
    LocatedBlock& located = added.located;
    triangulated->locator().Locate(block, located);
    located.count = 0;
    for (std::size_t i = 0; i < sites.size(); ++i) {
      if (std::isnan(located.b[0][i])) continue;
      added.sites.push_back(sites[i]);
      added.triangles.push_back(located.triangle[i]);
      for (BlockColumn& b : located.b) b[located.count] = b[i];
      located.triangle[located.count++] = located.triangle[i];
    }
    triangulated->locator().Complete(located);
    std::iota(located.triangle.begin(), located.triangle.end(), 0);
  }

  std::vector<double> SquaredErrors(std::span<const double> values, const Method& method,
                                    const Estimator& estimator, const Monitor& monitor) const {
    std::vector<double> errors;
    if (triangulated == nullptr) return errors;
    Array<double> kept(source.size());
    for (std::size_t i = 0; i < source.size(); ++i) kept[i] = values[source[i]];
    const EstimateRequest request{estimator, *triangulated, method};
    const VertexData data = *EstimateVertexData(request, std::move(kept), monitor);  // No bounds.
    Patches patches{.method = &method,
                    .blend_exponent = method.least_blend_exponent,
                    .tames_needles = true,
                    .normalised = triangulated->space().curved(),
                    .levels = {Level{}}};
    patches.records.assign(kBlockSize * patches.record_size(), 0);
    for (const Tests& block : tests) {
      for (std::size_t i = 0; i < block.sites.size(); ++i) {
        WriteRecord(request, data, block.triangles[i], patches, 0,
                    &patches.records[i * patches.record_size()]);
      }
      BlockColumn predicted;
      const PatchOutput output{0, {predicted.data()}};
      EvaluatePatches(patches, block.located, 0, {&output, 1});
      for (std::size_t i = 0; i < block.sites.size(); ++i) {
        const double error = predicted[i] - values[block.sites[i]];
        errors.push_back(error * error);
      }
    }
    return errors;
  }

  std::unique_ptr<const SiteTriangulation> triangulated;
  std::vector<std::int32_t> source;  // For each of its sites, that of the whole.
  std::vector<Tests> tests;
};

EstimatorSelector::EstimatorSelector(const SiteTriangulation& triangulated,
                                     const Monitor& monitor) {
  const std::size_t count = triangulated.sites().size();
  if (count < kFewestSites) return;
  const bool regional = count > kRegions * kRegionSize;
  const auto neighborhoods = triangulated.neighborhoods(monitor);
  trials_.resize(regional ? kRegions : std::min(kFolds, (kWanted * kFolds + count - 1) / count));
  ForChunks(trials_.size(), 1, monitor, [&](std::size_t i, std::size_t /*end*/) {
    trials_[i].Build(triangulated, regional ? Region(neighborhoods->adjacency, i) : Fold(count, i),
                     monitor);
  });
}

EstimatorSelector::~EstimatorSelector() = default;

std::vector<double> EstimatorSelector::SquaredErrors(std::span<const double> values,
                                                     const Estimator& estimator, int smoothness,
                                                     const Monitor& monitor) const {
  const Method& method =
      *FindMethod(smoothness == 2 ? "hybrid-quintic" : "hybrid-cubic", Domain::kPlane);
  std::vector<std::vector<double>> parts(trials_.size());
  ForChunks(trials_.size(), 1, monitor, [&](std::size_t i, std::size_t /*end*/) {
    parts[i] = trials_[i].SquaredErrors(values, method, estimator, monitor);
  });
  std::vector<double> errors;
  for (const auto& part : parts) errors.insert(errors.end(), part.begin(), part.end());
  return errors;
}

const Estimator& EstimatorSelector::Choose(std::span<const double> values, int smoothness,
                                           const Monitor& monitor) const {
  const Estimator* best = &kAdaptiveEstimator;
  const std::vector<double> standard = SquaredErrors(values, *best, smoothness, monitor);
  double least = Sum(standard);
  // The values are of size 1, so below this the errors are rounding, and no guide.
  const double rounding = 1e-28 * static_cast<double>(standard.size());
  if (standard.size() < kFewestErrors || least < rounding) return *best;

  for (const Estimator* candidate : AllEstimators()) {
    if (!candidate->tried_by_auto) continue;
    const std::vector<double> errors = SquaredErrors(values, *candidate, smoothness, monitor);
    if (Sum(errors) < least && IsClearlyLower(errors, standard)) {
      best = candidate;
      least = Sum(errors);
    }
  }
  // On smooth data it wins by orders of magnitude, and on rough data it loses by as much.
  if (smoothness == 2 && Sum(SquaredErrors(values, kPolynomialEstimator, 2, monitor)) < least / 2) {
    best = &kPolynomialEstimator;
  }
  return *best;
}

std::int64_t EstimatorSelector::bytes() const {
  std::int64_t sum = 0;
  for (const Trial& trial : trials_) {
    sum +=
        BytesOf(trial.source, trial.tests) + (trial.triangulated ? trial.triangulated->bytes() : 0);
  }
  return sum;
}

}  // namespace drape::core
