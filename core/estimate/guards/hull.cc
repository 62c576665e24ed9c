// The guards on the vertices that the hull split added.

#include <map>

#include "core/estimate/guards/cap_rise.h"
#include "core/estimate/guards/guards.h"

namespace drape::core {
namespace {

double DoubtAt(const EstimateRequest& request, const VertexData& data, std::size_t site) {
  return data.doubts.empty() ? request.estimator.doubt
                             : std::max<double>(kLeastDoubt, data.doubts[site]);
}

double RangeAtSites(const VertexData& data) {
  return RangeOf(std::span(data.values).first(data.fits.size()));
}

}  // namespace

void ClampHullValues(const EstimateRequest& request, VertexData& data) {
  if (request.triangulated.hull_vertices().empty()) return;
  const double most_margin = RangeAtSites(data) / 2;
  Array<double>& values = data.values;
  std::size_t added = data.fits.size();
  for (const HullVertex& vertex : request.triangulated.hull_vertices()) {
    const auto [low, high] =
        std::minmax({values[vertex.anchor], values[vertex.from], values[vertex.to]});
    const double margin =
        std::min(most_margin, (high - low) * (1 / DoubtAt(request, data, vertex.anchor) - 1));
    values[added] = std::clamp(values[added], low - margin, high + margin);
    ++added;
  }
}

void CapRiseAtHull(const EstimateRequest& request, VertexData& data) {
  const SiteTriangulation& triangulated = request.triangulated;
  if (triangulated.hull_vertices().empty()) return;
  const Triangulation& triangulation = triangulated.triangulation();
  const std::size_t first = data.fits.size(), end = first + triangulated.hull_vertices().size();
  struct Rises {
    double of_values = 0, of_slope = 0;
  };
  std::map<std::int32_t, Rises> largest;
  for (const Triangle& triangle : triangulation.triangles) {
    const std::size_t last = std::ranges::max(triangle.corner);
    if (last < first || last >= end) continue;
    for (const std::int32_t from : triangle.corner) {
      const Jet jet = JetAt(triangulation, data, from);
      Rises& rises = largest[from];
      for (const std::int32_t to : triangle.corner) {
        const Vec3 step = triangulation.points[to] - triangulation.points[from];
        rises.of_values = std::max(rises.of_values, std::abs(data.values[to] - jet.value));
        rises.of_slope = std::max({rises.of_slope, std::abs(Dot(jet.gradient, step)),
                                   std::abs(jet.hessian(step, step)) / 6});
      }
    }
  }
  const double most = MostRise(RangeAtSites(data));
  for (const auto& [vertex, rises] : largest) {
    const HullVertex* added = triangulated.HullVertexAt(vertex);
    const double doubt = DoubtAt(request, data, added == nullptr ? vertex : added->anchor);
    ScaleDerivatives(data, vertex,
                     ShareWithin(rises.of_slope, std::min(most, 2 * rises.of_values / doubt)));
  }
}

}  // namespace drape::core
