// The guards that pull a doubtful slope towards a cautious one.

#include "core/base/parallel.h"
#include "core/estimate/adaptive/star_plane.h"
#include "core/estimate/guards/guards.h"

namespace drape::core {
namespace {

// The change of slope across an edge that brings both triangles' interior ordinates nearest to
// those of linear interpolation, in least squares by area.
Vec3 TowardsLinear(const Triangulation& triangulation, const VertexData& data,
                   std::int32_t triangle, int edge, const Element& e) {
  const int j = Next(edge), k = Previous(edge);
  const Vec3 step = e.v[k] - e.v[j], left = triangulation.space.Left(e.v[j], e.v[k]);
  // As CubicOrdinates has them on a flat triangle, less the value at corner j.
  const double rise = e.f[k] - e.f[j];
  const double near_j = Dot(e.g[j], step) / 3, near_k = rise - Dot(e.g[k], step) / 3;
  const double slope = Dot(left, e.mid[edge] * 4 - e.g[j] - e.g[k]) / 6;
  double pull = 0, weight = 0;
  const auto add = [&](const Vec3& apex, double value) {
    const double along = Dot(apex - e.v[j], step) / SquaredNorm(step);
    const double height = Dot(apex - e.v[j], left);
    const double alpha = near_j + along * (near_k - near_j) + height * slope;
    pull += height * std::abs(height) * ((value - e.f[j] + rise) / 3 - alpha);
    weight += height * height * std::abs(height);
  };
  add(e.v[edge], e.f[edge]);
  if (triangulation.triangles[triangle].neighbor[edge] != kNoTriangle) {
    const std::int32_t far = triangulation.FarCorner(triangle, edge);
    add(triangulation.points[far], data.values[far]);
  }
  return left * (weight > 0 ? 1.5 * pull / weight : 0);
}

}  // namespace

void PullTowardsPlane(const EstimateRequest& request, VertexData& data, const Monitor& monitor) {
  constexpr double kMostTimesMisfit = 4;
  const auto neighborhoods = request.triangulated.neighborhoods(monitor);
  const LocalFits planes = FitStarPlanes(*neighborhoods, data.values, monitor);
  const PlaneMisfits misfits(*neighborhoods, data.values, planes, monitor);
  ForEach(data.values.size(), monitor, [&](std::size_t v) {
    const auto share = [&](const Vec2& change) {
      return misfits.ShareAllowed(v, change, kMostTimesMisfit);
    };
    const double error = std::sqrt(data.slope_variances[v]);
    if (share({error, 0}) == 1 && share({0, error}) == 1) return;
    const Tangents frame = neighborhoods->space.TangentsAt(neighborhoods->points[v]);
    const Vec3 change = data.gradients[v] - frame.Embed({planes[v][0], planes[v][1]});
    data.gradients[v] += change * (share(frame.Project(change)) - 1);
  });
}

void PullMidEdge(const EstimateRequest& request, const VertexData& data, std::int32_t triangle,
                 Element& element) {
  if (data.doubts.empty() || request.method.smoothness != 1 ||
      request.interior == Interior::kLinear) {
    return;
  }
  // A vertex on the hull has its anchor's doubt, and one in a gap is wholly in doubt.
  std::array<double, 3> doubts;
  for (int i = 0; i < 3; ++i) {
    const std::int32_t vertex = request.triangulation().triangles[triangle].corner[i];
    if (vertex < std::ssize(data.doubts)) {
      doubts[i] = data.doubts[vertex];
    } else {
      const HullVertex* added = request.triangulated.HullVertexAt(vertex);
      doubts[i] = added == nullptr ? 1 : data.doubts[added->anchor];
    }
  }
  for (int i = 0; i < 3; ++i) {
    const double doubt = std::min(doubts[Next(i)], doubts[Previous(i)]);
    if (doubt > 0) {
      element.mid[i] += TowardsLinear(request.triangulation(), data, triangle, i, element) * doubt;
    }
  }
}

}  // namespace drape::core
