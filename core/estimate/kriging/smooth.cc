#include "core/estimate/kriging/smooth.h"

#include "core/base/parallel.h"
#include "core/base/status.h"
#include "core/estimate/kriging/blend.h"
#include "core/triangulation/refinement.h"

namespace drape::core {
namespace {

absl::StatusOr<SiteTriangulation::Parts> TriangulateAround(std::span<const Vec3> places,
                                                           const TriangulationOptions& options,
                                                           const Monitor& monitor) {
  // The sites' own triangulation joins those that differ by rounding, and gives their hull.
  DRAPE_ASSIGN_OR_RETURN(own, Triangulate(places, options.curved, options.rescale, monitor));
  const Space space = own.triangulation.space;
  SiteTriangulation::Parts parts{
      .sites_apart = {std::move(own.triangulation.points), std::move(own.site_of_row)},
      .hull_sites = BoundaryLoop(own.triangulation)};
  own.triangulation.triangles = Array<Triangle>();
  Array<Vec3>& sites = parts.sites_apart.points;
  parts.triangulation = Refine(space, sites, NearestPoints(sites), monitor);
  const double factor = parts.triangulation.space.scale.x / space.scale.x;
  for (Vec3& site : sites) site = {site.x * factor, site.y * factor, site.z};
  return parts;
}

// By area. Unlike a mean, it is not moved by one wild sample.
double MedianWithin(const Hull& hull, const Nodes& nodes, const BlendedField& field) {
  std::vector<std::pair<double, double>> values_and_areas;
  double half = 0;
  const std::size_t step = field.value.size() / 20'000 + 1;
  for (std::size_t v = 0; v < field.value.size(); ++v) {
    if ((v % step != 0 && !values_and_areas.empty()) ||
        !hull.Contains(nodes.triangulation().points[v]))
      continue;
    half +=
        values_and_areas.emplace_back(field.value[v], std::pow(nodes.MeanEdgeAt(v), 2)).second / 2;
  }
  std::ranges::sort(values_and_areas);
  for (const auto& [value, area] : values_and_areas) {
    if ((half -= area) <= 0) return value;
  }
  return 0;
}

// Kriging carries a smooth field's trend on for ever. So outside the hull the field is drawn to its
// median, with the weight 1 - (1 - t^3)^4, where t is the distance over the sites' radius. That is
// 1% at an eighth of the radius and 41% at half of it. It returns the changes' squares.
Array<double> LevelOff(const Hull& hull, const Disc& disc, const Nodes& nodes, BlendedField& field,
                       const Monitor& monitor) {
  static_assert(kLatticeReach > 2.5, "The field must be level where the triangulation ends.");
  const Space& space = nodes.triangulation().space;
  const double median = MedianWithin(hull, nodes, field);
  Array<double> squares(field.value.size(), 0.0);
  ForEach(squares.size(), monitor, [&](std::size_t v) {
    const Vec3& point = nodes.triangulation().points[v];
    if (hull.Contains(point)) return;
    const Vec3 away = point - hull.NearestTo(point).Position(space);
    const double t = std::min(1.0, Norm(away) / disc.radius), rest = 1 - t * t * t;
    const double kept = std::pow(rest, 4), offset = field.value[v] - median;
    const Vec3 of_kept = away * (-12 * std::pow(rest, 3) * t / (disc.radius * disc.radius));
    field.value[v] = median + kept * offset;
    field.gradient[v] =
        field.gradient[v] * kept + Tangential(of_kept, space.Normal(point)) * offset;
    squares[v] = std::pow((1 - kept) * offset, 2);
  });
  return squares;
}

// The quadratics pass through the variances at the nodes, as far as positive ordinates allow.
// Each vertex's `more` is added linearly.
ErrorPatches ErrorPatchesOf(const Nodes& nodes, const BlendedField& field,
                            std::span<const double> more, double unit, const Monitor& monitor) {
  const Array<Triangle>& triangles = nodes.triangulation().triangles;
  ErrorPatches errors{unit, Array<ErrorRecord>(triangles.size())};
  const auto root = [&](double variance) {
    return static_cast<float>(std::clamp(std::sqrt(variance) / unit, 1e-12, 1e38));
  };
  ForEach(triangles.size(), monitor, [&](std::size_t t) {
    const auto& corner = triangles[t].corner;
    const auto at = [&](std::int32_t vertex) { return field.variance[nodes.OfVertex(vertex)]; };
    for (int i = 0; i < 3; ++i) {
      const std::int32_t v = corner[i], a = corner[Next(i)], b = corner[Previous(i)];
      const double edge = 2 * field.variance[nodes.OfEdge(a, b)] - (at(a) + at(b)) / 2;
      errors.records[t].field[i] = root(at(v) + more[v]);
      errors.records[t].field[3 + i] = root(std::max(0.0, edge) + (more[a] + more[b]) / 2);
      errors.records[t].noise[i] = root(field.noise[v]);
    }
  });
  return errors;
}

// The range is where Matérn's part comes within a tenth of its sill. The far part has none.
SmoothingReport Describe(const Kriging& kriging) {
  VariogramShape shape = kriging.process().shape;
  shape.tilt_weight = shape.far_weight = 0;
  const Variogram gamma(shape);
  double range = 1;
  while (range > 1e-9 && gamma(range * range) > 0.9 * gamma(kInfinity)) range *= 0.99;
  return {.noise = std::sqrt(std::max(kriging.pooling().noise * kriging.process().scale,
                                      kriging.stated_variance())),
          .range = range * kriging.tree().radius(),
          .smoothness = shape.smoothness};
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): it is an Estimator's signature.
VertexData EstimateByKriging(const EstimateRequest& request, Array<double> values,
                             const Monitor& monitor) {
  const auto tree = request.triangulated.cell_tree(monitor);
  const Kriging kriging(*tree, values, request.noise, monitor);
  const Nodes nodes(request.triangulation());
  BlendedField field = Blend(kriging, nodes, monitor);
  const Array<double> changes =
      LevelOff(*request.triangulated.hull(), tree->disc(), nodes, field, monitor);

  VertexData data;
  data.errors = ErrorPatchesOf(nodes, field, changes, std::sqrt(kriging.process().scale), monitor);
  data.values = std::move(field.value);
  data.gradients = std::move(field.gradient);
  data.learnt = Describe(kriging);
  return data;
}

}  // namespace

constexpr Estimator kKrigingEstimator{.name = "kriging",
                                      .chosen_by_name = false,
                                      .smooths = true,
                                      .gives_errors = true,
                                      .triangulate = TriangulateAround,
                                      .estimate = EstimateByKriging};

}  // namespace drape::core
