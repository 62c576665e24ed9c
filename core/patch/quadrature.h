// Integration over triangles.

#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "drape/options.h"
#include "drape/report.h"

namespace drape::core {

struct QuadratureNode {
  std::array<double, 3> u;  // Barycentric coordinates.
  double weight;            // The weights of a rule sum to 1.
};

// Cuts the triangle into divisions^2 equal ones, and each of those along its medians. It is exact
// for quintics on each piece, and so for every planar method that is split along the medians.
std::vector<QuadratureNode> TriangleRule(int divisions);

// The divisions that keep a whole integration to some millions of nodes.
int DivisionsFor(std::size_t triangle_count);

// Sums over the triangles in parallel, but in a fixed order. add(begin, end, sums) adds those
// triangles' parts to `sums`, which has an entry for each field.
std::vector<FieldIntegral> SumOverTriangles(
    std::size_t triangle_count, std::size_t field_count, const Monitor& monitor,
    absl::FunctionRef<void(std::size_t, std::size_t, std::span<FieldIntegral>)> add);

}  // namespace drape::core
