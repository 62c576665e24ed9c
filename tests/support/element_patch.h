// One method on one triangle, from Hermite data that a test fills in itself. This reaches what a
// Model can't be given: derivatives at the middles of edges, and Hessians.

#pragma once

#include <string_view>

#include "core/patch/element.h"
#include "core/patch/patches.h"
#include "tests/support/fitting.h"

namespace drape::test {

// The triangle with a function's own values and gradients, at its corners and mid-edge.
core::Element ElementOf(const std::array<Vec3, 3>& corners, Domain domain,
                        const Function& function);

// It runs in the engine's batch kernel, in the papers' form: not normalised.
class ElementPatch {
 public:
  // An exponent of 0 is the method's default.
  ElementPatch(std::string_view method, const core::Element& element, int blend_exponent = 0);

  // Derivatives are in x, y and z.
  Answers At(const Places& places, int derivative_order = 0) const;

 private:
  std::array<Vec3, 3> corners_;
  core::Patches patches_;
};

}  // namespace drape::test
