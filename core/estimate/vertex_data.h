// One field's values and derivatives at vertices: what estimators give, guards correct and methods
// turn into patches.

#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "core/base/array.h"
#include "core/estimate/local_fits.h"
#include "core/patch/error_patches.h"
#include "core/triangulation/triangulation.h"
#include "drape/report.h"

namespace drape::core {

// A part that an estimator does not give, or a method does not need, is empty. On a mesh,
// derivatives belong to sectors rather than to vertices.
struct VertexData {
  Array<double> values;

  // The first vertices may have a whole polynomial each, which also holds away from the vertex.
  LocalFits fits;
  // The derivatives at the others, so entry i is that of vertex fits.size() + i. They are tangent
  // to the domain.
  Array<Vec3> gradients;
  Array<Hessian> hessians;

  // On a mesh, for each half-edge: the gradient at its middle is the mean of its ends', plus this
  // much of AcrossEdge. Elsewhere FillElement finds that gradient as it goes, which needs no table.
  Array<std::array<double, 3>> edge_terms;

  // For each of the fits, from 0 to 1: how much of its slope may be noise.
  Array<float> doubts;
  // For each of the gradients, about its variance.
  Array<double> slope_variances;

  // The values' variances, which need nodes between the vertices too.
  ErrorPatches errors;
  std::optional<SmoothingReport> learnt;  // In the units of the values and of the space.
};

// A field's value and derivatives at a point.
struct Jet {
  double value;
  Vec3 gradient;
  Hessian hessian;
};

// The Hessian is 0 where the data have none.
[[gnu::always_inline]] inline Jet JetAt(const Triangulation& triangulation, const VertexData& data,
                                        std::size_t vertex) {
  const double value = data.values[vertex];
  if (vertex >= data.fits.size()) {
    const std::size_t i = vertex - data.fits.size();
    return {value, data.gradients[i], data.hessians.empty() ? Hessian{} : data.hessians[i]};
  }
  const Tangents frame = triangulation.space.TangentsAt(triangulation.points[vertex]);
  const double* c = data.fits[vertex];
  return {
      value, frame.Embed({c[0], c[1]}),
      data.fits.degree() < 2 ? Hessian{frame, 0, 0, 0} : Hessian{frame, 2 * c[2], c[3], 2 * c[4]}};
}

// What the fit about a vertex gives at another point.
Jet ExtendFit(const Triangulation& triangulation, const VertexData& data, std::size_t vertex,
              const Vec3& to);

// Multiplies all of a vertex's derivatives by a factor.
void ScaleDerivatives(VertexData& data, std::size_t vertex, double factor);

}  // namespace drape::core
