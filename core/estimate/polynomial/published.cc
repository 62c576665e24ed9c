#include "core/estimate/polynomial/published.h"

#include <vector>

#include "core/base/parallel.h"
#include "core/estimate/least_squares/dense_fit.h"

namespace drape::core {
namespace {

PublishedFit FitFor(const EstimateRequest& request, std::span<const double> values) {
  const SiteTriangulation& triangulated = request.triangulated;
  return {triangulated.space(), triangulated.sites(), triangulated.nearest_sites(), values,
          !request.as_published};
}

VertexData Estimate(const EstimateRequest& request, Array<double> values, const Monitor& monitor) {
  const PublishedFit fit = FitFor(request, values);
  LocalFits fits(values.size(), 2);
  ForChunks(values.size(), 256, monitor, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      const auto [value, gradient, h] = fit.At(request.triangulated.sites()[i]);
      const Vec2 g = h.frame.Project(gradient);
      fits.Set(i, {2, {value, g.x, g.y, h.uu / 2, h.uv, h.vv / 2}});
    }
  });
  return {.values = std::move(values), .fits = std::move(fits)};
}

std::optional<Jet> OnEdge(const EstimateRequest& request, const VertexData& data, std::int32_t from,
                          std::int32_t to, const Vec3& point) {
  if (!request.triangulated.IsSite(std::max(from, to))) return std::nullopt;
  return FitFor(request, data.values).At(point);
}

}  // namespace

constexpr Estimator kPublishedEstimator{.name = "published",
                                        .guards = kSiteGuards,

                                        .estimate = Estimate,
                                        .on_edge = OnEdge};

// The paper needs a base triangle for its Bezier basis. Monomials in a frame at the point, scaled
// to the stencil, span the same space and are well conditioned.
Jet PublishedFit::At(const Vec3& point) const {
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
