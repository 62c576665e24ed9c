#include "core/domain/mesh/derivatives.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "core/base/parallel.h"
#include "core/domain/mesh/ring_fit.h"
#include "core/estimate/guards/cap_rise.h"

namespace drape::core::surface {
namespace {

// What a sector's cubic says of the edge term towards each neighbour, or NaN if it has no cubic.
void ProposeEdgeTerms(const SurfaceMesh& mesh, const RingFit& fit, std::int32_t sector,
                      double most_rise, double* proposals) {
  const Vec3& origin = mesh.points[mesh.vertex_of_sector[sector]];
  const Vec3 here = fit.Gradient({0, 0, 0});
  for (const std::int32_t other : mesh.Neighbors(sector)) {
    const Vec3 step = mesh.points[mesh.vertex_of_sector[other]] - origin;
    const Vec3 excess = fit.Gradient(step * 0.5) - (here + fit.Gradient(step)) * 0.5;
    const Vec3 across = AcrossEdge(step, mesh.sector_normals[sector], mesh.sector_normals[other]);
    const double share = ShareWithin(Norm(excess) * Norm(step), most_rise);
    *proposals++ = fit.degree() < 3 ? kNaN : share * Dot(excess, across) / SquaredNorm(across);
  }
}

// Both faces of a smooth edge get the same term, with the sign that their AcrossEdge needs.
void AgreeOnEdgeTerms(const SurfaceMesh& mesh, std::span<const double> proposals, VertexData& field,
                      const Monitor& monitor) {
  const auto proposal = [&](std::int32_t from, std::int32_t to) {
    const auto neighbors = mesh.Neighbors(from);
    return proposals[mesh.first_neighbor[from] +
                     (std::ranges::lower_bound(neighbors, to) - neighbors.begin())];
  };
  field.edge_terms.resize(mesh.faces.size());
  ForEach(mesh.faces.size(), monitor, [&](std::size_t f) {
    for (int i = 0; i < 3; ++i) {
      const std::int32_t from = mesh.sectors[f][Next(i)], to = mesh.sectors[f][Previous(i)];
      const double a = proposal(from, to), b = -proposal(to, from);
      const double mean = std::isnan(a) ? b : (std::isnan(b) ? a : (a + b) / 2);
      field.edge_terms[f][i] = std::isnan(mean) ? 0 : mean;
    }
  });
}

}  // namespace

Vec3 CapRise(const SurfaceMesh& mesh, std::int32_t sector, const Vec3& gradient, double range) {
  const Vec3& origin = mesh.points[mesh.vertex_of_sector[sector]];
  double rise = 0;
  for (const std::int32_t other : mesh.Neighbors(sector)) {
    rise =
        std::max(rise, std::abs(Dot(gradient, mesh.points[mesh.vertex_of_sector[other]] - origin)));
  }
  return gradient * ShareWithin(rise, MostRise(range));
}

void EstimateDerivatives(const SurfaceMesh& mesh, bool with_edge_terms,
                         std::span<VertexData> fields, const Monitor& monitor) {
  std::vector<Array<double>> proposals(with_edge_terms ? fields.size() : 0);
  for (Array<double>& each : proposals) each.resize(mesh.neighbors.size());
  std::vector<double> ranges;
  for (const VertexData& field : fields) ranges.push_back(RangeOf(field.values));
  const std::size_t chunk = 1024 / fields.size() + 1;
  ForChunks(mesh.sector_count(), chunk, monitor, [&](std::size_t begin, std::size_t end) {
    RingFit fit(mesh, mesh.sector_normals);
    for (auto sector = static_cast<std::int32_t>(begin); std::cmp_less(sector, end); ++sector) {
      const auto unknown = [&](const VertexData& f) { return std::isnan(f.gradients[sector].x); };
      if (!with_edge_terms && std::ranges::none_of(fields, unknown)) continue;
      fit.MoveTo(sector);
      for (std::size_t i = 0; i < fields.size(); ++i) {
        VertexData& field = fields[i];
        const double here = field.values[mesh.vertex_of_sector[sector]];
        fit.Fit([&](std::int32_t v) { return field.values[v] - here; });
        if (unknown(field))
          field.gradients[sector] = CapRise(mesh, sector, fit.Gradient({0, 0, 0}), ranges[i]);
        if (!with_edge_terms) continue;
        ProposeEdgeTerms(mesh, fit, sector, ranges[i],
                         proposals[i].data() + mesh.first_neighbor[sector]);
      }
    }
  });
  for (std::size_t i = 0; i < proposals.size(); ++i) {
    AgreeOnEdgeTerms(mesh, proposals[i], fields[i], monitor);
  }
}

}  // namespace drape::core::surface
