#include "core/estimate/gaps/relax.h"

#include <vector>

#include "core/base/parallel.h"
#include "core/estimate/gaps/polynomial_guess.h"
#include "core/estimate/least_squares/gradient_fit.h"

namespace drape::core {
namespace {

// Whether relaxing may move the vertex that has this star.
bool Moves(std::span<const Stars::Edge> star, std::int32_t first_added) {
  const auto is_site = [&](const Stars::Edge& edge) { return edge.to < first_added; };
  return star.size() <= kMostNearSamples && std::ranges::none_of(star, is_site);
}

}  // namespace

std::vector<bool> NeededToRelax(const Triangulation& triangulation, const Stars& stars,
                                std::vector<bool> wanted) {
  const auto first = static_cast<std::int32_t>(triangulation.points.size() - wanted.size());
  for (int pass = 0; pass < kRelaxPasses; ++pass) {
    const std::vector<bool> later = wanted;
    for (std::size_t i = 0; i < later.size(); ++i) {
      if (!later[i] || !Moves(stars.Of(i), first)) continue;
      for (const Stars::Edge& edge : stars.Of(i)) wanted[edge.to - first] = true;
    }
  }
  return wanted;
}

Jet Relaxed(const Triangulation& triangulation, const VertexData& data, std::size_t vertex,
            std::span<const std::int32_t> around, double share, NearSamples& samples) {
  const Jet own = JetAt(triangulation, data, vertex);
  if (share == 0 || around.empty() || around.size() > kMostNearSamples) return own;
  const Vec3& point = triangulation.points[vertex];
  double mean_edge = 0;
  for (const std::int32_t v : around)
    mean_edge += Norm(triangulation.points[v] - point) / around.size();
  // In this unit a slope counts for as much as its rise to the middle of the edge.
  samples.Reset(triangulation.space, point, mean_edge / 2, own.value);
  for (const std::int32_t v : around)
    samples.Add(triangulation.points[v], data.values[v], JetAt(triangulation, data, v).gradient);
  const PolynomialGuess guess = GuessByPolynomials(samples, 2);
  return guess.curved ? Between(own, *guess.curved, share) : own;
}

void Relax(const Triangulation& triangulation, const Stars& stars, std::span<const float> shares,
           VertexData& data, const Monitor& monitor) {
  const auto first = static_cast<std::int32_t>(triangulation.points.size() - shares.size());
  std::vector<std::int32_t> moving;
  for (std::int32_t i = 0; i < std::ssize(shares); ++i) {
    if (shares[i] > 0 && Moves(stars.Of(i), first)) moving.push_back(i);
  }
  std::vector<Jet> jets(moving.size());
  for (int pass = 0; pass < kRelaxPasses; ++pass) {
    ForChunks(moving.size(), 64, monitor, [&](std::size_t begin, std::size_t end) {
      NearSamples samples;
      std::vector<std::int32_t> around;
      for (std::size_t k = begin; k < end; ++k) {
        const std::int32_t i = moving[k];
        around.clear();
        std::ranges::transform(stars.Of(i), std::back_inserter(around), &Stars::Edge::to);
        jets[k] = Relaxed(triangulation, data, first + i, around, shares[i], samples);
      }
    });
    for (std::size_t k = 0; k < jets.size(); ++k) SetJet(data, first + moving[k], jets[k]);
  }
}

void RefitStarPlanes(const Triangulation& triangulation, std::span<const std::int32_t> sites,
                     VertexData& data, const Monitor& monitor) {
  if (std::ranges::all_of(sites, [&](std::int32_t site) { return data.doubts[site] == 0; })) return;
  const Stars stars(triangulation, sites);
  const std::span<const Vec3> points = triangulation.points;
  ForChunks(sites.size(), 512, monitor, [&](std::size_t begin, std::size_t end) {
    std::vector<GradientRow> rows;
    for (std::size_t i = begin; i < end; ++i) {
      const std::int32_t site = sites[i];
      if (data.doubts[site] == 0) continue;
      const Chart chart(triangulation.space, points[site]);
      rows.clear();
      for (const auto& [to, previous] : stars.Of(i)) {
        const double area = triangulation.space.Turn(points[site], points[to], points[previous]);
        for (const std::int32_t v : {to, previous}) {
          rows.push_back({chart(points[v]), data.values[v] - data.values[site],
                          area / Norm(points[v] - points[site])});
        }
      }
      const Vec2 slope = FitGradient(rows);
      data.fits[site][0] = std::lerp(data.fits[site][0], slope.x, data.doubts[site]);
      data.fits[site][1] = std::lerp(data.fits[site][1], slope.y, data.doubts[site]);
    }
  });
}

}  // namespace drape::core
