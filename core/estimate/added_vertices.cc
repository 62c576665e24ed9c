#include "core/estimate/added_vertices.h"

namespace drape::core {
namespace {

void Append(const Jet& jet, VertexData& data) {
  data.values.push_back(jet.value);
  data.gradients.push_back(jet.gradient);
  data.hessians.push_back(jet.hessian);
}

// The anchor's polynomial as far as that holds, and from there on the anchor's slope.
Jet Continued(const SiteTriangulation& triangulated, const VertexData& data, std::size_t index) {
  const Triangulation& triangulation = triangulated.triangulation();
  const HullVertex& vertex = triangulated.hull_vertices()[index];
  const Vec3& to = triangulation.points[data.fits.size() + index];
  if (vertex.curved_share == 1) return ExtendFit(triangulation, data, vertex.anchor, to);
  const Vec3& anchor = triangulation.points[vertex.anchor];
  const Chart chart(triangulation.space, anchor);
  const Vec3 trusted = triangulation.space.Between(anchor, to, vertex.curved_share);
  const Vec2 slope{data.fits[vertex.anchor][0], data.fits[vertex.anchor][1]};
  const Vec2 start = chart(trusted), end = chart(to);
  const double rise = slope.x * (end.x - start.x) + slope.y * (end.y - start.y);
  const Tangents frame = chart.TangentsAt(to);
  return {ExtendFit(triangulation, data, vertex.anchor, trusted).value + rise,
          frame.Embed(slope) * chart.Stretch(to),
          {frame, 0, 0, 0}};
}

}  // namespace

void ExtendToHull(const EstimateRequest& request, VertexData& data) {
  for (std::size_t i = 0; i < request.triangulated.hull_vertices().size(); ++i) {
    Append(Continued(request.triangulated, data, i), data);
  }
}

void UseKnownGradients(const EstimateRequest& request, VertexData& data) {
  const SiteTriangulation& triangulated = request.triangulated;
  for (std::size_t site = 0; site < request.known_gradients.size(); ++site) {
    if (!request.KnowsGradient(site)) continue;
    const Tangents frame = triangulated.space().TangentsAt(triangulated.sites()[site]);
    const Vec2 gradient = frame.Project(request.known_gradients[site]);
    data.fits[site][0] = gradient.x;
    data.fits[site][1] = gradient.y;
    if (!data.doubts.empty()) data.doubts[site] = 0;
  }
  for (std::size_t i = 0; i < triangulated.hull_vertices().size(); ++i) {
    if (!request.KnowsGradient(triangulated.hull_vertices()[i].anchor)) continue;
    const Jet jet = Continued(triangulated, data, i);
    data.values[data.fits.size() + i] = jet.value;
    data.gradients[i] = jet.gradient;
    data.hessians[i] = jet.hessian;
  }
}

void BridgeGaps(const EstimateRequest& request, VertexData& data) {
  const Triangulation& triangulation = request.triangulation();
  for (const GapVertex& vertex : request.triangulated.gap_vertices()) {
    const Vec3 &a = triangulation.points[vertex.from], &b = triangulation.points[vertex.to];
    const Jet first = JetAt(triangulation, data, vertex.from);
    const Jet last = JetAt(triangulation, data, vertex.to);
    const Vec3 along = Unit(b - a), left = triangulation.space.Left(a, b);
    const double length = triangulation.space.Arc(Norm(b - a));
    const double leaving = Dot(first.gradient, Cross(left, a));
    const double arriving = Dot(last.gradient, Cross(left, b));
    const double slope = 1.5 * (last.value - first.value) / length - (leaving + arriving) / 4;
    Append({(first.value + last.value) / 2 + (leaving - arriving) * length / 8,
            along * slope + left * (Dot(first.gradient + last.gradient, left) / 2),
            {{along, left}, 0, 0, 0}},
           data);
  }
}

}  // namespace drape::core
