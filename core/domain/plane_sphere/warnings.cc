#include "core/domain/plane_sphere/warnings.h"

#include <numbers>

#include "core/base/status.h"

namespace drape::core {
namespace {

double Degrees(double chord) { return Space{.curvature = 1}.Arc(chord) * (180 / std::numbers::pi); }

double LongestEdgeDegrees(const Triangulation& triangulation) {
  double square = 0;
  for (std::size_t t = 0; t < triangulation.triangles.size(); ++t) {
    square = std::max(square, SquaredNorm(triangulation.Corner(t, 1) - triangulation.Corner(t, 0)));
  }
  return Degrees(std::sqrt(square));
}

// The longest edge, counting those that were bridged.
double WidestGapDegrees(const SiteTriangulation& triangulated) {
  const Triangulation& triangulation = triangulated.triangulation();
  double widest = LongestEdgeDegrees(triangulation);
  for (const GapVertex& gap : triangulated.gap_vertices()) {
    widest = std::max(widest,
                      Degrees(Norm(triangulation.points[gap.to] - triangulation.points[gap.from])));
  }
  return widest;
}

}  // namespace

absl::Status CheckProjectable(const SiteTriangulation& triangulated, const Method& method) {
  const double longest = method.projected ? WidestGapDegrees(triangulated) : 0;
  if (longest <= 60.001) return absl::OkStatus();
  return Invalid("on the sphere the method \"", std::string(method.name),
                 "\" needs edges of at most 60 degrees, but the longest between these samples is ",
                 longest, "; add samples, or use \"hybrid-cubic\" or \"powell-sabin\"");
}

std::vector<std::string> WarningsAbout(const SiteTriangulation& triangulated, const Extent& extent,
                                       const Method& method) {
  if (triangulated.space().curved()) {
    const double longest = WidestGapDegrees(triangulated);
    if (longest <= 90.001 || method.smoothness == 0) return {};
    return {absl::StrCat("neighbouring samples are up to ", std::lround(longest),
                         " degrees apart, and values in ",
                         "gaps over 90 degrees are unreliable; add samples, or "
                         "mask the gaps with `max_gap`")};
  }
  const double width = extent.x->max - extent.x->min, height = extent.y->max - extent.y->min;
  if (triangulated.options().rescale || std::max(width, height) <= 100 * std::min(width, height)) {
    return {};
  }
  return {absl::StrCat("x spans ", width, " but y spans ", height,
                       "; if they are in different units, set `rescale`")};
}

}  // namespace drape::core
