#include "core/domain/mesh/estimate.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/status.h"
#include "core/domain/mesh/bending_fit.h"
#include "core/domain/mesh/coverage.h"
#include "core/estimate/guards/cap_rise.h"
#include "core/estimate/least_squares/nested_fit.h"
#include "core/estimate/two_stage/vertex_fit.h"

namespace drape::core::surface {
namespace {

constexpr Vec3 kUnknownGradient{kNaN, 0, 0};

// The sites as the two-stage fit sees them, with the sectors for its vertices. A vertex on a crease
// is a site once for each of its sectors.
struct SectorSites {
  Array<Vec3> points, normals;
  Array<std::int32_t> sectors, sites;
};

// A field is constant along the normals, but a local fit projects along just one of them. So a site
// is brought down to within the height by which the smooth surface may stand off its face.
Vec3 NearSurface(const SurfaceMesh& mesh, const Foot& foot, const Vec3& x, const Vec3& normal) {
  const auto v = mesh.Corners(foot.face);
  const Face& sectors = mesh.sectors[foot.face];
  double sag = 0;
  for (int i = 0; i < 3; ++i) {
    const Vec3 turn = mesh.sector_normals[sectors[Next(i)]] - mesh.sector_normals[sectors[i]];
    sag += std::abs(Dot(turn, v[Next(i)] - v[i])) / 8;
  }
  const double height = Dot(x - mesh.PointAt(foot.face, foot.u), normal);
  return x - normal * (height - std::max(-sag, std::min(height, sag)));
}

SectorSites PlaceScattered(const FootLocator& locator, const SampleSites& sites,
                           const Monitor& monitor) {
  const SurfaceMesh& mesh = locator.mesh();
  const std::size_t count = sites.points.size();
  SectorSites placed{sites.points, Array<Vec3>(count, Vec3{0, 0, 0}), Array<std::int32_t>(count, 0),
                     Array<std::int32_t>(count)};
  locator.LocateEach(sites.points, kInfinity, monitor, [&](std::size_t site, const Foot& foot) {
    placed.sites[site] = static_cast<std::int32_t>(site);
    if (foot.face < 0) return;
    const Vec3 normal = placed.normals[site] = Unit(mesh.NormalAt(foot.face, foot.u));
    if (IsFinite(normal)) placed.points[site] = NearSurface(mesh, foot, sites.points[site], normal);
    placed.sectors[site] = mesh.sectors[foot.face][NearestCorner(foot.u)];
  });
  return placed;
}

SectorSites PlaceAtVertices(const SurfaceMesh& mesh, std::span<const std::int32_t> site_of_vertex) {
  SectorSites placed;
  for (std::int32_t sector = 0; sector < mesh.sector_count(); ++sector) {
    const std::int32_t v = mesh.vertex_of_sector[sector];
    if (site_of_vertex[v] < 0) continue;
    placed.points.push_back(mesh.points[v]);
    placed.normals.push_back(mesh.sector_normals[sector]);
    placed.sectors.push_back(sector);
    placed.sites.push_back(site_of_vertex[v]);
  }
  return placed;
}

// Sets each field's values, and its gradients too if it has room for them.
void FitInTwoStages(const SurfaceMesh& mesh, const SectorSites& placed,
                    std::span<const FieldToFit> samples, std::span<VertexData> fields,
                    const Monitor& monitor) {
  Array<Vec3> points(mesh.sector_count());
  std::ranges::transform(mesh.vertex_of_sector, points.begin(),
                         [&](std::int32_t v) { return mesh.points[v]; });
  const TwoStageVertices vertices{
      points, mesh.sector_normals, {mesh.first_neighbor, mesh.neighbors}};
  const NearestPoints nearest(placed.points);
  Array<double> values(placed.sites.size());
  for (std::size_t i = 0; i < fields.size(); ++i) {
    std::ranges::transform(placed.sites, values.begin(),
                           [&](std::int32_t site) { return samples[i].samples->values[site]; });
    VertexData fitted = FitTwoStage(vertices, placed.points, placed.normals, nearest, values,
                                    monitor, placed.sectors);
    // The sectors of a vertex must agree. Those with sites of their own know best.
    Array<double> weights(points.size(), 1e-6), totals(mesh.points.size(), 0.0);
    for (const std::int32_t sector : placed.sectors) {
      weights[sector] = 1;
      for (const std::int32_t other : mesh.Neighbors(sector)) weights[other] = 1;
    }
    for (std::int32_t sector = 0; sector < mesh.sector_count(); ++sector) {
      const std::int32_t v = mesh.vertex_of_sector[sector];
      double& mean = fields[i].values[v];
      totals[v] += weights[sector];
      mean += (fitted.values[sector] - mean) * (weights[sector] / totals[v]);
    }
    const double range = std::max(RangeOf(values), RangeOf(fitted.values));
    for (std::int32_t sector = 0; sector < std::ssize(fields[i].gradients); ++sector) {
      fields[i].gradients[sector] = CapRise(mesh, sector, fitted.gradients[sector], range);
    }
  }
}

// Linear interpolation should stay a baseline. So where its sampled neighbours surround a vertex
// without a sample, it takes their plane's value, and not that of a quartic.
void FillLinearly(const SurfaceMesh& mesh, std::span<const std::int32_t> site_of_vertex,
                  std::span<VertexData> fields) {
  std::vector<std::int32_t> known;
  std::vector<Vec2> points;
  std::vector<double> weights, values;
  for (std::int32_t sector = 0; sector < mesh.sector_count(); ++sector) {
    const std::int32_t v = mesh.vertex_of_sector[sector];
    if (site_of_vertex[v] >= 0) continue;
    const Tangents frame = TangentsAt(mesh.sector_normals[sector]);
    known.clear();
    points.clear();
    for (const std::int32_t other : mesh.Neighbors(sector)) {
      const std::int32_t w = mesh.vertex_of_sector[other];
      if (site_of_vertex[w] < 0) continue;
      known.push_back(w);
      points.push_back(frame.Project(mesh.points[w] - mesh.points[v]));
    }
    if (known.size() < 3) continue;
    weights.assign(known.size(), 1);
    const NestedFit fit(points, weights, 1, true);
    const NestedFit::Terms basis = fit.At({0, 0}).value;
    const auto at_vertex = [&](const NestedFit::Terms& series) {
      return DotOfDegree(series, basis, 0) + DotOfDegree(series, basis, 1);
    };
    if (fit.degree() < 1 || at_vertex(basis) > 1) continue;
    for (VertexData& field : fields) {
      const double level = field.values[known[0]];
      values.clear();
      for (const std::int32_t w : known) values.push_back(field.values[w] - level);
      field.values[v] = level + at_vertex(fit.Expand(values));
    }
  }
}

void CopySamples(const SurfaceMesh& mesh, std::span<const std::int32_t> site_of_vertex,
                 const SiteField& samples, VertexData& field) {
  for (std::int32_t sector = 0; sector < mesh.sector_count(); ++sector) {
    const std::int32_t v = mesh.vertex_of_sector[sector], site = site_of_vertex[v];
    if (site >= 0) field.values[v] = samples.values[site];
    if (field.gradients.empty()) continue;
    const bool known = site >= 0 && !samples.gradients.empty();
    field.gradients[sector] = known
                                  ? Tangential(samples.gradients[site] * (1 / mesh.scale.per_unit),
                                               mesh.sector_normals[sector])
                                  : kUnknownGradient;
  }
}

// The paper has the two-stage fit alone.
Coverage CoverageFor(const SurfaceMesh& mesh, std::span<const std::int32_t> vertex_of_site,
                     const Settings& settings) {
  if (settings.as_published) return {.cover = Array<Cover>(mesh.points.size(), Cover::kDense)};
  return MeasureCoverage(mesh, vertex_of_site);
}

// Replaces the values wherever the cover is not dense, and leaves the gradients there to be found.
absl::Status BendWhereSparse(const FootLocator& locator, const SampleSites& sites,
                             std::span<const std::int32_t> vertex_of_site, const Coverage& coverage,
                             std::span<const FieldToFit> samples, MeshEstimate& estimate,
                             const Monitor& monitor) {
  const auto sparse = [](Cover cover) { return cover != Cover::kDense; };
  estimate.bending = std::ranges::any_of(coverage.cover, sparse);
  if (!estimate.bending) return absl::OkStatus();
  DRAPE_RETURN_IF_ERROR(
      FitByBending(locator, sites, vertex_of_site, coverage, samples, estimate.fields, monitor));
  for (VertexData& field : estimate.fields) {
    for (std::size_t sector = 0; sector < field.gradients.size(); ++sector) {
      const std::int32_t v = locator.mesh().vertex_of_sector[sector];
      if (sparse(coverage.cover[v])) field.gradients[sector] = kUnknownGradient;
    }
  }
  return absl::OkStatus();
}

absl::Status FitScattered(const FootLocator& locator, const SampleSites& sites,
                          std::span<const FieldToFit> samples, const Settings& settings,
                          MeshEstimate& estimate, const Monitor& monitor) {
  const SurfaceMesh& mesh = locator.mesh();
  const SectorSites placed = PlaceScattered(locator, sites, monitor);
  Array<std::int32_t> vertex_of_site(placed.sectors.size());
  std::ranges::transform(placed.sectors, vertex_of_site.begin(),
                         [&](std::int32_t sector) { return mesh.vertex_of_sector[sector]; });
  const Coverage coverage = CoverageFor(mesh, vertex_of_site, settings);
  estimate.two_stage = std::ranges::count(coverage.cover, Cover::kDense) > 0;
  if (estimate.two_stage) FitInTwoStages(mesh, placed, samples, estimate.fields, monitor);
  return BendWhereSparse(locator, sites, vertex_of_site, coverage, samples, estimate, monitor);
}

absl::Status FitAtVertices(const FootLocator& locator, const SampleSites& sites,
                           std::span<const FieldToFit> samples, const Settings& settings,
                           MeshEstimate& estimate, const Monitor& monitor) {
  const SurfaceMesh& mesh = locator.mesh();
  Array<std::int32_t> site_of_vertex(mesh.points.size(), -1);
  for (std::int32_t site = 0; site < std::ssize(sites.vertex_of_site); ++site) {
    site_of_vertex[sites.vertex_of_site[site]] = site;
  }
  Coverage coverage;
  if (sites.points.size() < mesh.points.size()) {
    coverage = CoverageFor(mesh, sites.vertex_of_site, settings);
    for (std::size_t v = 0; v < site_of_vertex.size(); ++v) {
      if (site_of_vertex[v] >= 0) {
        coverage.cover[v] = Cover::kDense;
      } else if (coverage.cover[v] == Cover::kDense) {
        estimate.two_stage = true;
      }
    }
  }
  if (estimate.two_stage) {
    FitInTwoStages(mesh, PlaceAtVertices(mesh, site_of_vertex), samples, estimate.fields, monitor);
  }
  for (std::size_t i = 0; i < samples.size(); ++i) {
    CopySamples(mesh, site_of_vertex, *samples[i].samples, estimate.fields[i]);
  }
  DRAPE_RETURN_IF_ERROR(
      BendWhereSparse(locator, sites, sites.vertex_of_site, coverage, samples, estimate, monitor));
  if (!PartsFor(settings).gradients) FillLinearly(mesh, site_of_vertex, estimate.fields);
  return absl::OkStatus();
}

}  // namespace

FieldParts PartsFor(const Settings& settings) {
  const Method& method = *settings.method;
  return {.values = method.ordinate_count > 0,
          .gradients = method.smoothness > 0,
          .edge_terms =
              method.needs_mid && !settings.as_published && settings.interior != Interior::kLinear};
}

absl::StatusOr<MeshEstimate> EstimateOnMesh(const FootLocator& locator, const SampleSites& sites,
                                            std::span<const FieldToFit> samples,
                                            const Settings& settings, const Monitor& monitor) {
  const SurfaceMesh& mesh = locator.mesh();
  const FieldParts parts = PartsFor(settings);
  MeshEstimate estimate{std::vector<VertexData>(samples.size())};
  std::vector<VertexData>& fields = estimate.fields;
  if (!parts.values || fields.empty()) return estimate;
  for (VertexData& field : fields) {
    field.values.assign(mesh.points.size(), 0);
    if (parts.gradients) field.gradients.assign(mesh.sector_count(), kUnknownGradient);
  }
  const auto fit = sites.at_vertices() ? FitAtVertices : FitScattered;
  DRAPE_RETURN_IF_ERROR(fit(locator, sites, samples, settings, estimate, monitor));
  if (parts.gradients) EstimateDerivatives(mesh, parts.edge_terms, fields, monitor);
  for (VertexData& field : fields) {
    for (double& value : field.values) {
      value = std::clamp(value, settings.min_value, settings.max_value);
    }
  }
  return estimate;
}

}  // namespace drape::core::surface
