#include "core/estimate/hermite.h"

#include "core/base/parallel.h"
#include "core/estimate/adaptive.h"
#include "core/estimate/network.h"
#include "core/estimate/polynomial.h"
#include "core/estimate/restraint.h"
#include "core/estimate/star_plane.h"

namespace drape::core {
namespace {

LocalFits FitPublished(const PublishedEstimator& published, std::span<const Vec3> sites,
                       const Monitor& monitor) {
  LocalFits fits(sites.size(), 2);
  ForChunks(sites.size(), 256, monitor, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      const auto [value, gradient, h] = published.At(sites[i]);
      const Vec2 g = h.frame.Project(gradient);
      fits.Set(i, {2, {value, g.x, g.y, h.uu / 2, h.uv, h.vv / 2}});
    }
  });
  return fits;
}

void SetGradients(const Triangulation& triangulation, std::span<const Vec3> gradients,
                  LocalFits& fits) {
  for (std::size_t i = 0; i < gradients.size(); ++i) {
    if (std::isnan(gradients[i].x)) continue;
    const Vec2 gradient =
        triangulation.space.TangentsAt(triangulation.points[i]).Project(gradients[i]);
    fits[i][0] = gradient.x;
    fits[i][1] = gradient.y;
    if (!fits.caution.empty()) fits.caution[i] = 0;
  }
}

Hessian Mean(const Hessian& a, const Hessian& b) {
  const Tangents& t = a.frame;
  return {t, (a.uu + b(t.u, t.u)) / 2, (a.uv + b(t.u, t.v)) / 2, (a.vv + b(t.v, t.v)) / 2};
}

}  // namespace

Hermite::Hermite(const SiteTriangulation& triangulated, const NearestPoints& nearest,
                 Array<double> values, const Request& request, const Monitor& monitor)
    : triangulated_(&triangulated), values_(std::move(values)) {
  const Estimator estimator = request.estimator;
  if (request.smoothness == 0) return;
  if (estimator == Estimator::kPublished) {
    published_.emplace(triangulated.space(), triangulated.sites(), nearest, values_,
                       !request.as_published);
    fits_ = FitPublished(*published_, triangulated.sites(), monitor);
  } else if (estimator == Estimator::kPolynomial) {
    const int degree = 2 * request.smoothness + 1;
    fits_ = FitPolynomials(triangulated.space(), triangulated.sites(), nearest, values_, degree,
                           monitor);
    fits_reach_edges_ = true;
  } else if (estimator == Estimator::kStarPlane) {
    fits_ = FitStarPlanes(*triangulated.neighborhoods(monitor), values_, monitor);
    fits_.caution.assign(values_.size(), 1);
  } else if (estimator == Estimator::kNielson || estimator == Estimator::kNielsonTension) {
    const bool tension = estimator == Estimator::kNielsonTension;
    fits_ = FitNetwork(*triangulated.neighborhoods(monitor), values_, tension, monitor);
  } else {
    fits_ = FitAdaptive(*triangulated.neighborhoods(monitor), values_, monitor);
  }
  if (!request.as_published) Restrain(triangulated.triangulation(), values_, fits_, monitor);
  ExtendToHull();
  RestrainAtHull();
  SetGradients(triangulated.triangulation(), request.known_gradients, fits_);
  // Given gradients, the papers estimate nothing: Liu and Schumaker's Remark 8.2.
  if (request.as_published && request.smoothness == 1) {
    for (const Vec3& gradient : request.known_gradients) given_.push_back(!std::isnan(gradient.x));
  }
  ExtendGivenSlopes(request.known_gradients);
  BridgeGaps();
}

Hermite::Hermite(const SiteTriangulation& triangulated, Array<double> values,
                 std::span<const Vec3> gradients)
    : triangulated_(&triangulated), values_(std::move(values)), fits_(gradients.size(), 1) {
  SetGradients(triangulated.triangulation(), gradients, fits_);
}

Jet Hermite::At(std::int32_t vertex) const {
  if (vertex >= std::ssize(values_)) return added_[vertex - values_.size()];
  const Tangents frame =
      triangulated_->space().TangentsAt(triangulated_->triangulation().points[vertex]);
  const double* c = fits_[vertex];
  return {values_[vertex], frame.Embed({c[0], c[1]}),
          fits_.degree() < 2 ? Hessian{frame, 0, 0, 0} : Hessian{frame, 2 * c[2], c[3], 2 * c[4]}};
}

// A site's polynomial at another point. The chart stretches by s, whence the Hessian's last terms.
Jet Hermite::Extend(std::size_t site, const Vec3& to) const {
  const Chart chart(triangulated_->space(), triangulated_->triangulation().points[site]);
  const Vec2 u = chart(to);
  const auto q = fits_.At(site).About(u);
  const double s = chart.Stretch(to), turn = triangulated_->space().curvature * s / 2;
  const double skew = turn * (u.x * q[1] - u.y * q[2]), shear = turn * (u.x * q[2] + u.y * q[1]);
  const Tangents frame = chart.TangentsAt(to);
  return {values_[site] + q[0],
          frame.Embed({s * q[1], s * q[2]}),
          {frame, 2 * s * s * q[3] + skew, s * s * q[4] + shear, 2 * s * s * q[5] - skew}};
}

// The site whose polynomial holds about a vertex.
std::optional<std::size_t> Hermite::FitOf(std::int32_t vertex) const {
  if (vertex < std::ssize(values_)) return vertex;
  const HullVertex* added = HullVertexAt(vertex);
  if (added == nullptr || added->reach != 1) return std::nullopt;
  return added->anchor;
}

bool Hermite::HasEdgeFits(std::int32_t from, std::int32_t to) const {
  return published_ || (fits_reach_edges_ && FitOf(from) && FitOf(to));
}

// The derivatives at a point of an edge, by a fit of its own or as the mean of its ends' fits.
Jet Hermite::OnEdge(std::int32_t from, std::int32_t to, double along) const {
  // The edge's two triangles must ask about the very same point, to get the same nearest sites.
  const Vec3 &a = triangulated_->triangulation().points[from],
             &b = triangulated_->triangulation().points[to];
  const Space& space = triangulated_->space();
  const double sixths = std::round(along * 6);
  const Vec3 point =
      from < to ? space.Between(a, b, sixths / 6) : space.Between(b, a, (6 - sixths) / 6);
  if (published_) return published_->At(point);
  const Jet first = Extend(*FitOf(from), point), second = Extend(*FitOf(to), point);
  return {(first.value + second.value) / 2, (first.gradient + second.gradient) * 0.5,
          Mean(first.hessian, second.hessian)};
}

double Hermite::Caution(std::int32_t vertex) const {
  if (vertex < std::ssize(values_)) return fits_.caution[vertex];
  const HullVertex* added = HullVertexAt(vertex);
  return added == nullptr ? 1 : fits_.caution[added->anchor];
}

// Any slope across an edge gives C1, if its two triangles share it. On rough data the ends' mean is
// a poor one: beside a short edge it throws a cubic's interior ordinate far outside the values.
// This is the change of slope that brings both triangles' interior ordinates nearest to those of
// linear interpolation, in least squares by area. Linear fields need none.
Vec3 Hermite::TowardsLinear(std::int32_t triangle, int edge, const Element& e) const {
  const Triangulation& triangulation = triangulated_->triangulation();
  const int j = Next(edge), k = Previous(edge);
  const Vec3 step = e.v[k] - e.v[j], left = triangulation.space.Left(e.v[j], e.v[k]);
  // As CubicOrdinates has them on a flat triangle, less the value at corner j.
  const double rise = e.f[k] - e.f[j];
  const double near_j = Dot(e.g[j], step) / 3, near_k = rise - Dot(e.g[k], step) / 3;
  const double slope = Dot(left, e.mid[edge] * 4 - e.g[j] - e.g[k]) / 6;
  double pull = 0, weight = 0;
  const auto add = [&](const Vec3& apex, double value) {
    const double along = Dot(apex - e.v[j], step) / SquaredNorm(step);
    const double height = Dot(apex - e.v[j], left);
    const double alpha = near_j + along * (near_k - near_j) + height * slope;
    pull += height * std::abs(height) * ((value - e.f[j] + rise) / 3 - alpha);
    weight += height * height * std::abs(height);
  };
  add(e.v[edge], e.f[edge]);
  if (triangulation.triangles[triangle].neighbor[edge] != kNoTriangle) {
    const std::int32_t far = triangulation.FarCorner(triangle, edge);
    add(triangulation.points[far], far < std::ssize(values_) ? values_[far] : At(far).value);
  }
  return left * (weight > 0 ? 1.5 * pull / weight : 0);
}

void Hermite::Fill(std::int32_t triangle, const Method& method, Element& e) const {
  const Triangulation& triangulation = triangulated_->triangulation();
  const auto& corner = triangulation.triangles[triangle].corner;
  if (method.smoothness == 0) {
    for (int i = 0; i < 3; ++i) e.f[i] = values_[corner[i]];
    return;
  }
  for (int i = 0; i < 3; ++i) {
    const Jet jet = At(corner[i]);
    e.f[i] = jet.value;
    e.g[i] = jet.gradient;
    e.h[i] = jet.hessian;
  }
  if (!method.needs_mid) return;

  for (int i = 0; i < 3; ++i) {
    const int j = Next(i), k = Previous(i);
    e.mid[i] = (e.g[j] + e.g[k]) * 0.5;
    if (e.interior == Interior::kLinear) continue;
    const bool fitted = HasEdgeFits(corner[j], corner[k]);
    const Vec3 step = e.v[k] - e.v[j];
    const bool given = !given_.empty() && given_[corner[j]] && given_[corner[k]];
    if (fitted && !given) {
      e.mid[i] = OnEdge(corner[j], corner[k], 0.5).gradient;
    } else if (!given) {
      // The edge term: the middle of the cubic through the ends' gradients and their slopes. It
      // lifts the patch from quadratic to cubic precision.
      e.mid[i] += (e.h[j].Apply(step) - e.h[k].Apply(step)) * 0.125;
    }
    if (method.smoothness == 1 && !fits_.caution.empty()) {
      const double caution = std::min(Caution(corner[j]), Caution(corner[k]));
      if (caution > 0) e.mid[i] += TowardsLinear(triangle, i, e) * caution;
    }
    for (int third = 0; method.smoothness == 2 && third < 2; ++third) {
      const Vec3 n = triangulation.space.Left(e.v[j], e.v[k]);
      const double along = (third + 1) / 3.0;
      e.bend[i][third] = fitted ? OnEdge(corner[j], corner[k], along).hessian(n, n)
                                : (1 - along) * e.h[j](n, n) + along * e.h[k](n, n);
    }
    if (e.interior != Interior::kI && e.has_far[i]) {
      const Jet far = At(triangulation.FarCorner(triangle, i));
      e.far_f[i] = far.value;
      e.far_g[i] = far.gradient;
    }
  }
}

void Hermite::ClampValues(double min, double max) {
  for (double& value : values_) value = std::clamp(value, min, max);
  for (Jet& jet : added_) jet.value = std::clamp(jet.value, min, max);
}

void Hermite::ScaleGradients(std::span<const double> factors) {
  for (std::size_t i = 0; i < values_.size(); ++i) {
    fits_[i][0] *= factors[i];
    fits_[i][1] *= factors[i];
  }
  for (std::size_t i = 0; i < added_.size(); ++i) {
    added_[i].gradient = added_[i].gradient * factors[values_.size() + i];
  }
}

Element GeometryOf(const Triangulation& triangulation, std::int32_t triangle, bool with_far) {
  Element e{.curvature = triangulation.space.curvature, .f = {1, 1, 1}, .far_f = {1, 1, 1}};
  for (int i = 0; i < 3; ++i) {
    e.v[i] = triangulation.Corner(triangle, i);
    e.has_far[i] = with_far && triangulation.triangles[triangle].neighbor[i] != kNoTriangle;
    if (e.has_far[i]) e.far[i] = triangulation.points[triangulation.FarCorner(triangle, i)];
  }
  return e;
}

}  // namespace drape::core
