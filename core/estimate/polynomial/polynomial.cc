#include "core/estimate/polynomial/polynomial.h"

#include <vector>

#include "core/base/parallel.h"
#include "core/estimate/least_squares/dense_fit.h"

namespace drape::core {
namespace {

constexpr int kMostDoublings = 4;

class PolynomialFitter {
 public:
  PolynomialFitter(const Space& space, std::span<const Vec3> sites, const NearestPoints& nearest,
                   std::span<const double> values)
      : space_(space), sites_(sites), nearest_(nearest), values_(values) {}

  Polynomial Fit(std::size_t site, int degree) {
    const double worst_condition = degree > 3 ? 3000 : 300;
    std::size_t count = degree > 3 ? 36 : 15;
    for (int doublings = 0;; ++doublings, count *= 2) {
      Gather(site, count);
      if (ConditionNumber(rows_, degree, false) <= worst_condition) break;
      if (doublings < kMostDoublings && count < sites_.size()) continue;
      do {
        --degree;
      } while (degree > 1 && ConditionNumber(rows_, degree, false) > worst_condition);
      break;
    }
    return FitPolynomial(rows_, degree, false).Stretched(1 / radius_);
  }

 private:
  // The `count` nearest sites, less the site itself, scaled to the unit disc.
  void Gather(std::size_t site, std::size_t count) {
    nearest_.Nearest(sites_[site], count, members_);
    const Chart chart(space_, sites_[site]);
    rows_.clear();
    radius_ = 0;
    const auto distance_to = [&](std::int32_t member) {
      return Norm(sites_[member] - sites_[site]);
    };
    const double farthest = distance_to(members_.back());
    // A cap on the weight keeps a close pair that disagrees from setting the slope.
    const double spacing = distance_to(members_[std::min<std::size_t>(6, members_.size() - 1)]);
    const double least = std::max(1e-3, 0.3 * spacing / farthest);
    for (const std::int32_t member : std::span(members_).subspan(1)) {
      const Vec2 at = chart(sites_[member]);
      const double distance = std::max(least, distance_to(member) / farthest);
      rows_.push_back({at, values_[member] - values_[site], 1 / (distance * distance * distance)});
      radius_ = std::max(radius_, std::hypot(at.x, at.y));
    }
    for (FitRow& row : rows_) row.at = {row.at.x / radius_, row.at.y / radius_};
  }

  const Space& space_;
  std::span<const Vec3> sites_;
  const NearestPoints& nearest_;
  std::span<const double> values_;
  std::vector<std::int32_t> members_;
  std::vector<FitRow> rows_;
  double radius_ = 0;
};

VertexData Estimate(const EstimateRequest& request, Array<double> values, const Monitor& monitor) {
  const SiteTriangulation& triangulated = request.triangulated;
  const int degree = 2 * request.method.smoothness + 1;
  LocalFits fits(values.size(), degree);
  ForChunks(values.size(), 128, monitor, [&](std::size_t begin, std::size_t end) {
    PolynomialFitter fitter(triangulated.space(), triangulated.sites(),
                            triangulated.nearest_sites(), values);
    for (std::size_t i = begin; i < end; ++i) fits.Set(i, fitter.Fit(i, degree));
  });
  return {.values = std::move(values), .fits = std::move(fits)};
}

// The site whose polynomial holds about a vertex.
std::optional<std::size_t> FitAbout(const SiteTriangulation& triangulated, std::int32_t vertex) {
  if (triangulated.IsSite(vertex)) return vertex;
  const HullVertex* added = triangulated.HullVertexAt(vertex);
  if (added == nullptr || added->curved_share != 1) return std::nullopt;
  return added->anchor;
}

// The mean of what the ends' polynomials give.
std::optional<Jet> OnEdge(const EstimateRequest& request, const VertexData& data, std::int32_t from,
                          std::int32_t to, const Vec3& point) {
  const auto first = FitAbout(request.triangulated, from),
             last = FitAbout(request.triangulated, to);
  if (!first || !last) return std::nullopt;
  const Jet a = ExtendFit(request.triangulation(), data, *first, point);
  const Jet b = ExtendFit(request.triangulation(), data, *last, point);
  const auto& [t, uu, uv, vv] = a.hessian;
  return Jet{(a.value + b.value) / 2,
             (a.gradient + b.gradient) * 0.5,
             {t, (uu + b.hessian(t.u, t.u)) / 2, (uv + b.hessian(t.u, t.v)) / 2,
              (vv + b.hessian(t.v, t.v)) / 2}};
}

}  // namespace

constexpr Estimator kPolynomialEstimator{.name = "polynomial",
                                         .guards = kSiteGuards,
                                         .doubt = kLeastDoubt,
                                         .estimate = Estimate,
                                         .on_edge = OnEdge};

}  // namespace drape::core
