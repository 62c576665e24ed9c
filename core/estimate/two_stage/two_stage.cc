#include "core/estimate/two_stage/two_stage.h"

#include <utility>

#include "core/base/status.h"
#include "core/estimate/two_stage/coarsen.h"
#include "core/estimate/two_stage/vertex_fit.h"

namespace drape::core {
namespace {

bool CoversSphere(const Triangulation& triangulation) {
  return triangulation.space.curved() &&
         triangulation.triangles.size() == 2 * triangulation.points.size() - 4;
}

bool CoversSphere(const SiteTriangulation::Parts& parts) {
  return parts.hull_sites ? parts.hull_sites->empty() : CoversSphere(parts.triangulation);
}

absl::StatusOr<SiteTriangulation::Parts> TriangulateSome(std::span<const Vec3> places,
                                                         const TriangulationOptions& options,
                                                         const Monitor& monitor) {
  DRAPE_ASSIGN_OR_RETURN(sites, Triangulate(places, options.curved, options.rescale, monitor));
  Triangulation& fine = sites.triangulation;
  Array<Vec3> chosen =
      Coarsen(fine, std::min<std::size_t>(*options.vertex_count, fine.points.size()));
  for (Vec3& vertex : chosen) vertex = fine.space.ToPlace(vertex);
  auto coarse = TriangulateSites(chosen, options, monitor);
  if (!coarse.ok() || (CoversSphere(fine) && !CoversSphere(*coarse))) {
    return Invalid("`vertex_count` is ", *options.vertex_count,
                   ", which is too few to cover these samples; raise it");
  }
  if (coarse->hull_sites) coarse->hull_sites = BoundaryLoop(fine);
  for (Vec3& p : fine.points) p = coarse->triangulation.space.FromPlace(fine.space.ToPlace(p));
  coarse->sites_apart = {std::move(fine.points), std::move(sites.site_of_row)};
  return coarse;
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): it is an Estimator's signature.
VertexData Estimate(const EstimateRequest& request, Array<double> values, const Monitor& monitor) {
  const SiteTriangulation& triangulated = request.triangulated;
  const Space& space = triangulated.space();
  const std::span<const Vec3> points = triangulated.given_vertices(), sites = triangulated.sites();
  Array<Vec3> normals(points.size());
  std::ranges::transform(points, normals.begin(), [&](const Vec3& p) { return space.Normal(p); });
  const auto neighborhoods = triangulated.neighborhoods(monitor);
  const Adjacency& adjacency = neighborhoods->adjacency;
  return FitTwoStage({points, normals, {adjacency.first, adjacency.neighbor}}, sites,
                     space.curved() ? sites : std::span<const Vec3>(), triangulated.nearest_sites(),
                     values, monitor);
}

}  // namespace

constexpr Estimator kTwoStageEstimator{.name = "two-stage",
                                       .chosen_by_name = false,
                                       .smooths = true,
                                       .guards = {.pull_towards_plane = true},
                                       .triangulate = TriangulateSome,
                                       .estimate = Estimate};

}  // namespace drape::core
