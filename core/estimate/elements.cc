#include "core/estimate/elements.h"

#include "core/base/parallel.h"

namespace drape::core {
namespace {

struct Edge {
  int i, j, k;            // It lies opposite corner i, from corner j to corner k.
  std::int32_t from, to;  // The vertices at j and k.
};

// An edge's two triangles get the very same point, and so the same nearest sites.
Vec3 PointOn(const Triangulation& triangulation, const Edge& edge, double sixths) {
  const Vec3 &a = triangulation.points[edge.from], &b = triangulation.points[edge.to];
  return edge.from < edge.to ? triangulation.space.Between(a, b, sixths / 6)
                             : triangulation.space.Between(b, a, (6 - sixths) / 6);
}

// The estimator's own derivatives, if it has any, so many sixths of the way along an edge.
inline std::optional<Jet> OnEdge(const EstimateRequest& request, const VertexData& data,
                                 const Edge& edge, double sixths) {
  if (request.estimator.on_edge == nullptr) return std::nullopt;
  return request.estimator.on_edge(request, data, edge.from, edge.to,
                                   PointOn(request.triangulation(), edge, sixths));
}

Vec3 MidEdgeGradient(const EstimateRequest& request, const VertexData& data, const Edge& edge,
                     const Element& e) {
  const Vec3 mean = (e.g[edge.j] + e.g[edge.k]) * 0.5;
  // Between given gradients the papers estimate nothing: Liu and Schumaker's Remark 8.2.
  const bool given = request.as_published && request.method.smoothness == 1 &&
                     request.KnowsGradient(edge.from) && request.KnowsGradient(edge.to);
  if (request.interior == Interior::kLinear || given) return mean;
  if (const auto jet = OnEdge(request, data, edge, 3)) return jet->gradient;
  const std::size_t first = std::min(edge.from, edge.to);
  const bool lacks_hessian =
      request.network != nullptr
          ? data.hessians.empty()
          : data.fits.degree() < 2 && first < request.triangulated.given_vertices().size();
  if (lacks_hessian) return mean;
  // The edge term: the middle of the cubic through the ends' gradients and their slopes. It lifts
  // the patch from quadratic to cubic precision.
  const Vec3 step = e.v[edge.k] - e.v[edge.j];
  return mean + (e.h[edge.j].Apply(step) - e.h[edge.k].Apply(step)) * 0.125;
}

// The second derivatives across an edge, at a third and at two thirds of the way.
void FillBends(const EstimateRequest& request, const VertexData& data, const Edge& edge,
               Element& e) {
  const Vec3 n = request.triangulated.space().Left(e.v[edge.j], e.v[edge.k]);
  for (const int thirds : {1, 2}) {
    const double along = thirds / 3.0;
    const auto jet = OnEdge(request, data, edge, 2 * thirds);
    e.bend[edge.i][thirds - 1] =
        jet ? jet->hessian(n, n) : (1 - along) * e.h[edge.j](n, n) + along * e.h[edge.k](n, n);
  }
}

void SetCorners(const Triangulation& triangulation, std::int32_t triangle, bool with_far,
                Element& e) {
  for (int i = 0; i < 3; ++i) {
    e.v[i] = triangulation.Corner(triangle, i);
    e.has_far[i] = with_far && triangulation.triangles[triangle].neighbor[i] != kNoTriangle;
    if (e.has_far[i]) e.far[i] = triangulation.points[triangulation.FarCorner(triangle, i)];
  }
}

}  // namespace

Element UnitElement(const Triangulation& triangulation, std::int32_t triangle, bool with_far) {
  Element e{.curvature = triangulation.space.curvature, .f = {1, 1, 1}, .far_f = {1, 1, 1}};
  SetCorners(triangulation, triangle, with_far, e);
  return e;
}

void FillElement(const EstimateRequest& request, const VertexData& data, std::int32_t triangle,
                 Element& e) {
  const Triangulation& triangulation = request.triangulation();
  const Method& method = request.method;
  const auto& corner = triangulation.triangles[triangle].corner;
  if (method.smoothness == 0) {
    for (int i = 0; i < 3; ++i) e.f[i] = data.values[corner[i]];
    return;
  }
  for (int i = 0; i < 3; ++i) {
    const Jet jet = JetAt(triangulation, data, corner[i]);
    e.f[i] = jet.value;
    e.g[i] = jet.gradient;
    e.h[i] = jet.hessian;
  }
  if (!method.needs_mid) return;

  for (int i = 0; i < 3; ++i) {
    const Edge edge{i, Next(i), Previous(i), corner[Next(i)], corner[Previous(i)]};
    e.mid[i] = MidEdgeGradient(request, data, edge, e);
    if (method.smoothness == 2) FillBends(request, data, edge, e);
    if (NeedsFarData(request.interior) && e.has_far[i]) {
      const Jet far = JetAt(triangulation, data, triangulation.FarCorner(triangle, i));
      e.far_f[i] = far.value;
      e.far_g[i] = far.gradient;
    }
  }
}

void BuildPatches(const EstimateRequest& request, const VertexData& data, std::size_t field,
                  Patches& patches, const Monitor& monitor) {
  const Method& method = request.method;
  const Triangulation& triangulation = request.triangulation();
  const bool with_far = (method.needs_far && field == 0) || NeedsFarData(request.interior);
  const bool with_shape = field == 0 && method.shape != nullptr;
  const bool with_unit = field == 0 && patches.normalised;
  const std::size_t count = triangulation.triangles.size(), size = patches.record_size();
  const std::size_t unit_start = patches.unit_start(), field_start = patches.field_start(field);
  patches.records.resize(count * size);
  ForChunks(count, 512, monitor, [&](std::int32_t begin, std::int32_t end) {
    // Clearing an element takes as long as finding its ordinates, so these serve every triangle.
    Element unit = UnitElement(triangulation, begin, with_far);
    unit.interior = request.interior;
    Element element = unit;
    for (std::int32_t t = begin; t < end; ++t) {
      double* record = &patches.records[t * size];
      if (with_shape || with_unit) SetCorners(triangulation, t, with_far, unit);
      if (with_shape) method.shape(unit, record);
      if (with_unit) method.ordinates(unit, record + unit_start);
      SetCorners(triangulation, t, with_far, element);
      FillElement(request, data, t, element);
      method.ordinates(element, record + field_start);
    }
  });
}

}  // namespace drape::core
