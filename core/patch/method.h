// The table of methods: the ways to fill a triangle from Hermite data.
//
// A method is a struct in a file of its own, listed in methods-inl.h. It has
//   kTraits                      what it needs, and where it works;
//   Shape(element, out)          numbers that depend on the triangle alone (if kTraits has any);
//   Ordinates(element, out)      numbers that describe one field on the triangle;
//   Weights(b, shape, blending)  each ordinate's weight at barycentric coordinates b.
// The value is the weighted sum of the ordinates. Derivatives come from running Weights on Duals.
// On the sphere b is not normalised: the point is b0 v0 + b1 v1 + b2 v2.

#pragma once

#include <span>
#include <string_view>

#include "core/patch/element.h"
#include "drape/options.h"

namespace drape::core {

struct MethodTraits {
  std::string_view name;
  // Both counts are even, as numbers are loaded in pairs.
  int ordinate_count = 0, shape_count = 0;
  // The derivatives that it needs at the corners, which is also its smoothness: 0, 1 or 2.
  int smoothness = 1;
  bool needs_mid = false;        // Element::mid, and so an interior rule of I or linear.
  bool needs_far = false;        // Element::far, in Shape.
  bool all_interiors = false;    // It has interior rules II and III too.
  int least_blend_exponent = 0;  // Also the default. 0 if it blends nothing.
  bool on_plane = true, on_sphere = true, on_mesh = true;
  // On the sphere it misses constants, and is divided by its own patch of the constant 1.
  bool normalised = false;
  // On the sphere it works in each point's tangent plane, which needs edges under 60 degrees.
  bool projected = false;
  // Its fields can be kept within bounds.
  bool boundable = false;
};

struct Method : MethodTraits {
  int index = 0;  // Its place in the table.
  // These are null where the count is 0. The nearest-sample method has no ordinates.
  void (*shape)(const Element&, double* out) = nullptr;
  void (*ordinates)(const Element&, double* out) = nullptr;

  bool WorksOn(Domain domain) const;
};

// A name may stand twice, for different domains.
std::span<const Method> AllMethods();

// Null if no method of that name works on the domain.
const Method* FindMethod(std::string_view name, Domain domain);

// Whether interior rules II and III are safe on an inner edge. Its two triangles agree.
bool TakesRulesIIAndIII(const Element& element, int edge);

}  // namespace drape::core
