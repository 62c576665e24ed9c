// Least squares for a gradient alone, which runs once for each site of a default fit.

#pragma once

#include <span>

#include "core/base/vec3.h"

namespace drape::core {

struct GradientRow {
  Vec2 at;
  double value;
  double weight;  // Of the squared residual.
};

// Minimises the sum of weight (g . at - value)^2. Eliminating one unknown from the rows themselves,
// rather than from the normal equations, keeps it accurate in a thin triangle.
inline Vec2 FitGradient(std::span<const GradientRow> rows) {
  double xx = 0, xy = 0, xf = 0;
  for (const GradientRow& row : rows) {
    const double x = row.weight * row.at.x;
    xx += x * row.at.x;
    xy += x * row.at.y;
    xf += x * row.value;
  }
  const double inverse = xx > 0 ? 1 / xx : 0, lean = xy * inverse, slope = xf * inverse;
  double yy = 0, yf = 0;
  for (const GradientRow& row : rows) {
    const double y = row.at.y - lean * row.at.x;
    yy += row.weight * y * y;
    yf += row.weight * y * (row.value - slope * row.at.x);
  }
  const double gy = yy > 1e-28 * lean * xy ? yf / yy : 0;
  return {slope - lean * gy, gy};
}

}  // namespace drape::core
