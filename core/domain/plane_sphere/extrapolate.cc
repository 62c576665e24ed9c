#include "core/domain/plane_sphere/extrapolate.h"

#include <optional>
#include <vector>

namespace drape::core {
namespace {

// How a point x lies to its foot p.
struct Approach {
  std::size_t index;  // In the block.
  Hull::Foot foot;
  std::optional<EdgePoint> edge;  // The same point, if the triangles end at the hull.
  bool at_corner;  // Then p stays put as x moves. Otherwise it slides along its edge.
  double distance;
  Vec3 outward, sideways;  // Unit vectors at p. `sideways` is a tangent at x too.
  Vec3 onward;             // `outward`, carried to x.
};

Approach ApproachOf(const SiteTriangulation& triangulated, std::size_t index, const Vec3& x,
                    std::int32_t triangle) {
  const Triangulation& triangulation = triangulated.triangulation();
  std::optional<EdgePoint> edge;
  Hull::Foot foot{};
  if (const Hull* hull = triangulated.hull()) {
    foot = hull->NearestTo(x);
  } else {
    edge = triangulated.locator().boundary().NearestTo(x, triangle);
    foot = {triangulation.Corner(edge->triangle, Next(edge->edge)),
            triangulation.Corner(edge->triangle, Previous(edge->edge)), edge->along};
  }
  const Vec3 p = foot.Position(triangulation.space), normal = triangulation.space.Normal(p),
             away = Tangential(x - p, normal);
  const bool at_corner = (foot.along == 0 || foot.along == 1) && SquaredNorm(away) > 0;
  const Vec3 outward = at_corner ? Unit(away) : triangulation.space.Left(foot.to, foot.from);
  const double r = triangulation.space.Arc(Norm(x - p));
  const Vec3 onward =
      triangulation.space.curved() ? outward * std::cos(r) - p * std::sin(r) : outward;
  return {index, foot, edge, at_corner, r, outward, Cross(normal, outward), onward};
}

// The feet, each moved along its edge by a share of the edge's length.
struct Feet {
  Feet(const SiteTriangulation& triangulated, std::span<const Approach> approaches, double shift) {
    located.count = block.count = approaches.size();
    for (std::size_t i = 0; i < approaches.size(); ++i) {
      Hull::Foot foot = approaches[i].foot;
      foot.along = std::clamp(foot.along + shift, 0.0, 1.0);
      block.points.Set(i, foot.Position(triangulated.space()));
      block.directions[0].Set(i, approaches[i].outward);
      block.directions[1].Set(i, approaches[i].sideways);
      if (const auto& edge = approaches[i].edge) {
        EdgePoint{edge->triangle, edge->edge, foot.along}.Place(triangulated.triangulation(), i,
                                                                located);
      }
    }
    if (triangulated.hull() != nullptr) triangulated.locator().Locate(block, located);
    triangulated.locator().Complete(located);
    triangulated.locator().Differentiate(block, located);
  }

  void Evaluate(const Patches& patches, std::size_t field) {
    const PatchOutput output{field, {value.data(), outward.data(), sideways.data()}};
    EvaluatePatches(patches, located, 1, {&output, 1});
  }

  PointBlock block;
  LocatedBlock located;
  BlockColumn value, outward, sideways;
};

// The slope of the extrapolated function at x, at right angles to the way back to p. `feet` are
// those at p and, for linear extrapolation, a little before and after it.
double SidewaysSlope(const Approach& approach, std::span<const Feet> feet, std::size_t i,
                     bool curved) {
  const double r = approach.distance, slope = feet[0].sideways[i];
  const bool linear = feet.size() > 1;
  if (approach.at_corner) return linear ? slope * (curved ? r / std::sin(r) : 1) : 0;
  double twist = 0;
  if (linear) {
    const double moved = Dot(feet[2].block.points[i] - feet[1].block.points[i], approach.sideways);
    if (moved != 0) twist = (feet[2].outward[i] - feet[1].outward[i]) / moved;
  }
  return (slope + r * twist) / (curved ? std::cos(r) : 1);
}

}  // namespace

void Extrapolate(const SiteTriangulation& triangulated, const Patches& patches,
                 const PointBlock& block, const LocatedBlock& located, const QueryOptions& options,
                 std::span<const PatchOutput> outputs, std::span<const bool> marked) {
  std::vector<Approach> approaches;
  for (std::size_t i = 0; i < block.count; ++i) {
    if (marked[i])
      approaches.push_back(ApproachOf(triangulated, i, block.points[i], located.triangle[i]));
  }
  if (approaches.empty()) return;

  const bool linear = options.extrapolation == Extrapolation::kLinear;
  std::vector<Feet> feet;
  feet.reserve(3);
  feet.emplace_back(triangulated, approaches, 0);
  if (linear && options.derivative_order > 0) {
    // The outward slope is smooth along the edge but for a few kinks, so a difference gives its
    // rate well.
    // Many triangles may cross one edge of a hull, so there the step is shorter.
    const double step = triangulated.hull() != nullptr ? 1e-6 : 1e-5;
    for (const double shift : {-step, step}) feet.emplace_back(triangulated, approaches, shift);
  }
  for (const PatchOutput& output : outputs) {
    for (Feet& each : feet) each.Evaluate(patches, output.field);
    for (std::size_t i = 0; i < approaches.size(); ++i) {
      const Approach& approach = approaches[i];
      const double climb = linear ? feet[0].outward[i] : 0;
      output.columns[0][approach.index] = feet[0].value[i] + approach.distance * climb;
      if (options.derivative_order == 0) continue;
      const Vec3 gradient =
          approach.onward * climb +
          approach.sideways * SidewaysSlope(approach, feet, i, triangulated.space().curved());
      for (int d = 0; d < 2; ++d) {
        output.columns[1 + d][approach.index] = Dot(gradient, block.directions[d][approach.index]);
      }
    }
  }
}

}  // namespace drape::core
