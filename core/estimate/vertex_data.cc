#include "core/estimate/vertex_data.h"

namespace drape::core {

// The chart stretches by s, whence the Hessian's last terms.
Jet ExtendFit(const Triangulation& triangulation, const VertexData& data, std::size_t vertex,
              const Vec3& to) {
  const Chart chart(triangulation.space, triangulation.points[vertex]);
  const Vec2 u = chart(to);
  const auto q = data.fits.At(vertex).About(u);
  const double s = chart.Stretch(to), turn = triangulation.space.curvature * s / 2;
  const double skew = turn * (u.x * q[1] - u.y * q[2]), shear = turn * (u.x * q[2] + u.y * q[1]);
  const Tangents frame = chart.TangentsAt(to);
  return {data.values[vertex] + q[0],
          frame.Embed({s * q[1], s * q[2]}),
          {frame, 2 * s * s * q[3] + skew, s * s * q[4] + shear, 2 * s * s * q[5] - skew}};
}

void ScaleDerivatives(VertexData& data, std::size_t vertex, double factor) {
  if (vertex < data.fits.size()) {
    data.fits.Scale(vertex, factor);
    return;
  }
  const std::size_t i = vertex - data.fits.size();
  data.gradients[i] = data.gradients[i] * factor;
  if (data.hessians.empty()) return;
  Hessian& h = data.hessians[i];
  h = {h.frame, h.uu * factor, h.uv * factor, h.vv * factor};
}

}  // namespace drape::core
