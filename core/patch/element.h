// What a method is given about one triangle.

#pragma once

#include <array>
#include <cstdint>

#include "core/base/vec3.h"

namespace drape::core {

// How a cubic's interior ordinates are chosen: Liu and Schumaker's Methods I, II and III, and their
// Remark 8.2, which makes the derivative across an edge linear along it.
enum class Interior : std::uint8_t { kI, kII, kIII, kLinear };

// Whether the rule reads Element::far_f and far_g.
constexpr bool NeedsFarData(Interior rule) {
  return rule == Interior::kII || rule == Interior::kIII;
}

// Hermite data on a triangle. One algebra serves the plane and the sphere: corners are unit vectors
// where the curvature is 1, and lie in any plane where it is 0. Entry i of an array belongs to
// corner i, or to the edge opposite it. A method's traits say which parts it needs filled.
struct Element {
  using Number = double;

  double curvature = 0;
  std::array<Vec3, 3> v{};    // The corners, anticlockwise.
  std::array<double, 3> f{};  // Values.
  std::array<Vec3, 3> g{};    // Gradients, tangent to the domain.

  // The gradient at the middle of each edge. Only its part across the edge counts.
  std::array<Vec3, 3> mid{};
  Interior interior = Interior::kI;

  // The far corner of the triangle across each edge, if there is one.
  std::array<bool, 3> has_far{};
  std::array<Vec3, 3> far{};
  std::array<double, 3> far_f{};
  std::array<Vec3, 3> far_g{};

  // Covariant Hessians, and the second derivative across each edge at a third and at two thirds of
  // the way from corner Next(i) to corner Previous(i).
  std::array<Hessian, 3> h{};
  std::array<std::array<double, 2>, 3> bend{};
};

}  // namespace drape::core
