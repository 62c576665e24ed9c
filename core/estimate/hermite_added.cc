// Hermite's data for the vertices that were added on the hull and in gaps.

#include <map>

#include "core/estimate/hermite.h"
#include "core/estimate/restraint.h"

namespace drape::core {

// From 0 to 1: how far a site's slope may be noise.
double Hermite::Doubt(std::size_t site) const {
  constexpr double kLeast = 0.05, kUnmeasured = 0.5;
  if (published_ || fits_reach_edges_) return kLeast;  // Those estimators are for exact data.
  return fits_.caution.empty() ? kUnmeasured : std::max<double>(kLeast, fits_.caution[site]);
}

// The anchor's polynomial as far as that can be trusted, and from there on the anchor's slope.
Jet Hermite::Continued(const HullVertex& vertex, const Vec3& to) const {
  if (vertex.reach == 1) return Extend(vertex.anchor, to);
  const Space& space = triangulated_->space();
  const Vec3& anchor = triangulated_->triangulation().points[vertex.anchor];
  const Chart chart(space, anchor);
  const Vec3 trusted = space.Between(anchor, to, vertex.reach);
  const Vec2 slope{fits_[vertex.anchor][0], fits_[vertex.anchor][1]};
  const Vec2 start = chart(trusted), end = chart(to);
  const double rise = slope.x * (end.x - start.x) + slope.y * (end.y - start.y);
  const Tangents frame = chart.TangentsAt(to);
  return {Extend(vertex.anchor, trusted).value + rise,
          frame.Embed(slope) * chart.Stretch(to),
          {frame, 0, 0, 0}};
}

// Where the anchor's slope is in doubt, the value stays near those of the anchor and of the ends of
// the edge that was halved. A linear field's lies among them.
void Hermite::ExtendToHull() {
  if (triangulated_->hull_vertices().empty()) return;
  const double most_margin = RangeOf(values_) / 2;
  for (const HullVertex& vertex : triangulated_->hull_vertices()) {
    Jet jet =
        Continued(vertex, triangulated_->triangulation().points[values_.size() + added_.size()]);
    const auto [low, high] =
        std::minmax({values_[vertex.anchor], At(vertex.from).value, At(vertex.to).value});
    const double margin = std::min(most_margin, (high - low) * (1 / Doubt(vertex.anchor) - 1));
    jet.value = std::clamp(jet.value, low - margin, high + margin);
    added_.push_back(jet);
  }
}

// The edges to added vertices were not there when the slopes were estimated. A sample between its
// neighbours on a track may have only slivers beside it, and any slope across them. So along those
// edges, a slope in doubt may rise only about as much as the values there do.
void Hermite::RestrainAtHull() {
  if (added_.empty()) return;
  const Triangulation& triangulation = triangulated_->triangulation();
  const std::int64_t site_count = std::ssize(values_), end = site_count + std::ssize(added_);
  struct Rises {
    double of_values = 0, of_slope = 0;
  };
  std::map<std::int32_t, Rises> largest;
  for (const Triangle& triangle : triangulation.triangles) {
    const std::int32_t last = std::ranges::max(triangle.corner);
    if (last < site_count || last >= end) continue;
    for (const std::int32_t from : triangle.corner) {
      const Jet jet = At(from);
      Rises& rises = largest[from];
      for (const std::int32_t to : triangle.corner) {
        const Vec3 step = triangulation.points[to] - triangulation.points[from];
        rises.of_values = std::max(rises.of_values, std::abs(At(to).value - jet.value));
        rises.of_slope = std::max({rises.of_slope, std::abs(Dot(jet.gradient, step)),
                                   std::abs(jet.hessian(step, step)) / 6});
      }
    }
  }
  const double most = kMostRiseInRanges * RangeOf(values_);
  for (const auto& [vertex, rises] : largest) {
    const HullVertex* added = HullVertexAt(vertex);
    const double doubt = Doubt(added == nullptr ? vertex : added->anchor);
    const double share = ShareWithin(rises.of_slope, std::min(most, 2 * rises.of_values / doubt));
    if (added == nullptr) {
      fits_.Scale(vertex, share);
    } else {
      auto& [value, gradient, h] = added_[vertex - site_count];
      gradient = gradient * share;
      h = {h.frame, h.uu * share, h.uv * share, h.vv * share};
    }
  }
}

// A given slope is not in doubt, and is carried to the hull as it is.
void Hermite::ExtendGivenSlopes(std::span<const Vec3> known) {
  const auto hull = triangulated_->hull_vertices();
  for (std::size_t i = 0; !known.empty() && i < hull.size(); ++i) {
    if (std::isnan(known[hull[i].anchor].x)) continue;
    added_[i] = Continued(hull[i], triangulated_->triangulation().points[values_.size() + i]);
  }
}

// A vertex in a gap lies on the cubic along the arc that it halved, and has the ends' mean slope
// across it.
void Hermite::BridgeGaps() {
  const Triangulation& triangulation = triangulated_->triangulation();
  for (const GapVertex& vertex : triangulated_->gap_vertices()) {
    const Vec3 &a = triangulation.points[vertex.from], &b = triangulation.points[vertex.to];
    const Jet first = At(vertex.from), last = At(vertex.to);
    const Vec3 along = Unit(b - a), left = triangulation.space.Left(a, b);
    const double length = triangulation.space.Arc(Norm(b - a));
    const double leaving = Dot(first.gradient, Cross(left, a));
    const double arriving = Dot(last.gradient, Cross(left, b));
    const double slope = 1.5 * (last.value - first.value) / length - (leaving + arriving) / 4;
    added_.push_back({(first.value + last.value) / 2 + (leaving - arriving) * length / 8,
                      along * slope + left * (Dot(first.gradient + last.gradient, left) / 2),
                      {{along, left}, 0, 0, 0}});
  }
}

// Null for a site, or a vertex in a gap.
const HullVertex* Hermite::HullVertexAt(std::int32_t vertex) const {
  const std::int64_t added = vertex - std::ssize(values_);
  const auto hull = triangulated_->hull_vertices();
  return added >= 0 && added < std::ssize(hull) ? &hull[added] : nullptr;
}

}  // namespace drape::core
