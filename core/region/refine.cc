#include "core/region/refine.h"

#include <queue>

#include "core/base/parallel.h"
#include "core/region/region.h"
#include "core/space/nearest.h"
#include "core/triangulation/circle_limits.h"

namespace drape::core {
namespace {

// Both sides of a breakline share the slopes along its edges. Where it bends, two such slopes make
// up the whole gradient, which then can't jump. Small triangles confine that to the bend itself:
// this limit makes each of its edges be halved. Returns how many bends there are.
std::size_t LimitBends(const Triangulation& triangulation, const Constrainer& constrainer,
                       Array<float>& limits) {
  constexpr double kLimitInEdges = 0.4;
  struct Joint {
    Vec3 first_direction;
    double shortest;
    bool bends = false;
  };
  absl::flat_hash_map<std::int32_t, Joint> joints;
  for (std::int32_t t = 0; t < std::ssize(triangulation.triangles); ++t) {
    for (int i = 0; i < 3; ++i) {
      const std::optional<LineMarks> marks = constrainer.MarksOn(t, i);
      if (!marks || (marks->bits & LineMarks::kBreakline) == 0) continue;
      const Vec3 &from = triangulation.Corner(t, Next(i)),
                 &to = triangulation.Corner(t, Previous(i));
      const Vec3 direction = triangulation.space.Left(from, to);
      Joint& joint =
          joints
              .try_emplace(triangulation.triangles[t].corner[Next(i)], Joint{direction, kInfinity})
              .first->second;
      joint.shortest = std::min(joint.shortest, Norm(to - from));
      joint.bends |= Norm(Cross(joint.first_direction, direction)) > kStraightSine;
    }
  }
  std::size_t count = 0;
  for (const auto& [point, joint] : joints) {
    if (!joint.bends) continue;
    limits[point] = std::min(limits[point], static_cast<float>(kLimitInEdges * joint.shortest));
    ++count;
  }
  return count;
}

}  // namespace

Array<float> SpacingsOf(const Triangulation& triangulation, std::span<const std::int32_t> samples,
                        double most, const Monitor& monitor) {
  Array<Vec3> points(samples.size());
  std::ranges::transform(samples, points.begin(),
                         [&](std::int32_t point) { return triangulation.points[point]; });
  const NearestPoints nearest(points);
  Array<float> spacings(triangulation.points.size(), static_cast<float>(kInfinity));
  ForEach(points.size(), monitor, [&](std::size_t i) {
    std::array<NearestPoints::Hit, kSpacingRank + 1> hits;
    const double square = hits[nearest.Nearest(points[i], hits) - 1].squared_distance;
    spacings[samples[i]] = static_cast<float>(std::min(std::sqrt(square), most));
  });
  return spacings;
}

void RefineAmongLines(const Triangulation& triangulation, Constrainer& constrainer,
                      std::span<const float> spacings, double limit_in_spacings,
                      std::size_t most_points, bool only_on_lines, const Monitor& monitor) {
  const double greatest = triangulation.space.curved() ? kGreatestOnSphere : kInfinity;
  Array<float> limits(spacings.size());
  std::ranges::transform(spacings, limits.begin(), [&](double spacing) {
    return static_cast<float>(std::min(limit_in_spacings * spacing, greatest));
  });
  if (!only_on_lines && (constrainer.all_bits() & LineMarks::kBreakline) != 0)
    most_points += kVerticesForABend * LimitBends(triangulation, constrainer, limits);

  const auto limit_of = [&](std::int32_t t) -> double {
    const auto& [a, b, c] = triangulation.triangles[t].corner;
    return std::max<double>(std::min({limits[a], limits[b], limits[c]}),
                            64 * triangulation.resolution);
  };
  const auto excessive_radius = [&](std::int32_t t) {
    const double limit = limit_of(t);
    const double radius = std::isinf(limit) ? 0 : Circumcircle(triangulation, t).radius;
    return radius > limit && std::isfinite(radius) ? static_cast<float>(radius) : 0;
  };
  std::priority_queue<LargeCircle> queue;
  const auto consider = [&](std::int32_t t, float radius) {
    if (radius > 0) queue.push({radius, t, triangulation.triangles[t].corner});
  };
  Array<float> radii(triangulation.triangles.size());
  ForEach(radii.size(), monitor, [&](std::int32_t t) { radii[t] = excessive_radius(t); });
  for (std::int32_t t = 0; t < std::ssize(radii); ++t) consider(t, radii[t]);

  while (!queue.empty() && triangulation.points.size() < most_points) {
    const LargeCircle large = queue.top();
    queue.pop();
    const std::int32_t t = large.triangle;
    if (large.corner != triangulation.triangles[t].corner) continue;
    CheckCancelled(monitor);
    const double limit = limit_of(t);
    const Vec3 center = OffCenter(triangulation, t, Circumcircle(triangulation, t).center);
    const std::span<const std::int32_t> star = constrainer.InsertOrHalve(center, t, only_on_lines);
    if (star.empty()) continue;
    double distance = kInfinity;
    for (const std::int32_t corner : large.corner)
      distance =
          std::min(distance, Norm(triangulation.points.back() - triangulation.points[corner]));
    limits.push_back(static_cast<float>(std::min(greatest, limit + kGrowth * distance)));
    for (const std::int32_t changed : star) consider(changed, excessive_radius(changed));
    queue.push(large);  // Halving an edge may have left it as it was.
  }
}

}  // namespace drape::core
