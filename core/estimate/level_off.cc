#include "core/estimate/level_off.h"

#include "core/base/parallel.h"
#include "core/estimate/gaps/stars.h"

namespace drape::core {

KeptShare KeptShareAt(const Space& space, const Hull& hull, const Vec3& point, double margin,
                      double length) {
  if (hull.Contains(point)) return {1, {}};
  const Vec3 away = point - hull.NearestTo(point).Position(space);
  const double t = std::clamp((Norm(away) - margin) / length, 0.0, 1.0), rest = 1 - t * t * t;
  return {std::pow(rest, 4),
          Tangential(Unit(away), space.Normal(point)) * (-12 * std::pow(rest, 3) * t * t / length)};
}

std::vector<bool> ReachIntoHull(const SiteTriangulation& triangulated) {
  const Triangulation& triangulation = triangulated.triangulation();
  const auto first = static_cast<std::int32_t>(triangulated.given_vertices().size());
  std::vector<bool> reach_in(triangulation.points.size() - first);
  for (const std::int32_t t : TrianglesAtAddedVertices(triangulated)) {
    const auto& corner = triangulation.triangles[t].corner;
    const std::array points{triangulation.Corner(t, 0), triangulation.Corner(t, 1),
                            triangulation.Corner(t, 2)};
    if (std::ranges::min(corner) >= first && !triangulated.IsWithinHull(t) &&
        triangulated.hull()->Clip(points).empty())
      continue;
    for (const std::int32_t vertex : corner) {
      if (vertex >= first) reach_in[vertex - first] = true;
    }
  }
  return reach_in;
}

void LevelOffAddedVertices(const SiteTriangulation& triangulated, const std::vector<bool>& reach_in,
                           VertexData& data, const Monitor& monitor) {
  const Hull& hull = *triangulated.hull();
  if (hull.corners().empty()) return;
  const Triangulation& triangulation = triangulated.triangulation();
  const Space& space = triangulation.space;
  const std::size_t first = triangulated.given_vertices().size();
  Array<double> given(data.values.begin(), data.values.begin() + first);
  std::ranges::nth_element(given, given.begin() + first / 2);
  const double level = given[first / 2];

  double margin = 0;
  for (std::size_t i = 0; i < reach_in.size(); ++i) {
    const Vec3& point = triangulation.points[first + i];
    if (!reach_in[i] || hull.Contains(point)) continue;
    margin = std::max(margin, Norm(point - hull.NearestTo(point).Position(space)));
  }

  const double length = DiscAround(space, triangulated.given_vertices()).radius;
  ForEach(data.values.size() - first, monitor, [&](std::size_t i) {
    const std::size_t v = first + i;
    const auto [share, of_share] =
        KeptShareAt(space, hull, triangulation.points[v], margin, length);
    if (share == 1) return;
    const double departure = data.values[v] - level;
    data.values[v] = level + share * departure;
    ScaleDerivatives(data, v, share);
    data.gradients[v - data.fits.size()] += of_share * departure;
  });
}

}  // namespace drape::core
