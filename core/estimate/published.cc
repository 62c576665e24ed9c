#include "core/estimate/published.h"

#include <vector>

namespace drape::core {

// The paper needs a base triangle for its Bezier basis. Monomials in a frame at the point, scaled
// to the stencil, span the same space and are well conditioned.
Jet PublishedEstimator::At(const Vec3& point) const {
  std::vector<std::int32_t> members;
  nearest_.Nearest(point, 15, members);
  const Tangents tangents = space_.TangentsAt(point);
  const double radius = Norm(sites_[members.back()] - point);
  const double base = relative_ ? values_[members.front()] : 0;
  std::vector<FitRow> rows;
  rows.reserve(members.size());
  for (const std::int32_t member : members) {
    const Vec3 offset = sites_[member] - point;
    rows.push_back({.at = tangents.Project(offset * (1 / radius)),
                    .value = values_[member] - base,
                    .depth = 1 - space_.curvature * SquaredNorm(offset) / 2});
  }
  const int degree = std::ssize(rows) >= TermCount(3) ? 3 : 1;
  const auto c = FitPolynomial(rows, degree, true).Stretched(1 / radius).c;
  const double fall = degree * space_.curvature * c[0];
  return {base + c[0],
          tangents.Embed({c[1], c[2]}),
          {tangents, 2 * c[3] - fall, c[4], 2 * c[5] - fall}};
}

}  // namespace drape::core
