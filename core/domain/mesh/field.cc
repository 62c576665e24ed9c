#include "core/domain/mesh/field.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "core/base/parallel.h"
#include "core/base/status.h"
#include "core/domain/mesh/ring_fit.h"
#include "core/estimate/restraint.h"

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
void AgreeOnEdgeTerms(const SurfaceMesh& mesh, std::span<const double> proposals, MeshField& field,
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

void MeshField::Save(const Saver& saver) const {
  saver.List("values", values);
  saver.List("gradients", gradients);
  saver.List("edge_terms", edge_terms);
}

absl::StatusOr<MeshField> MeshField::Restore(const Loader& loader, const SurfaceMesh& mesh,
                                             const FieldParts& parts) {
  MeshField field;
  DRAPE_RETURN_IF_ERROR(loader.List("values", field.values));
  DRAPE_RETURN_IF_ERROR(loader.List("gradients", field.gradients));
  DRAPE_RETURN_IF_ERROR(loader.List("edge_terms", field.edge_terms));
  if (field.values.size() != (parts.values ? mesh.points.size() : 0) ||
      field.gradients.size() != (parts.gradients ? mesh.sector_normals.size() : 0) ||
      field.edge_terms.size() != (parts.edge_terms ? mesh.faces.size() : 0)) {
    return Damaged("a field does not agree with its mesh");
  }
  return field;
}

Vec3 Restrained(const SurfaceMesh& mesh, std::int32_t sector, const Vec3& gradient, double range) {
  const Vec3& origin = mesh.points[mesh.vertex_of_sector[sector]];
  double rise = 0;
  for (const std::int32_t other : mesh.Neighbors(sector)) {
    rise =
        std::max(rise, std::abs(Dot(gradient, mesh.points[mesh.vertex_of_sector[other]] - origin)));
  }
  return gradient * ShareWithin(rise, kMostRiseInRanges * range);
}

void EstimateDerivatives(const SurfaceMesh& mesh, bool with_edge_terms, std::span<MeshField> fields,
                         const Monitor& monitor) {
  std::vector<Array<double>> proposals(with_edge_terms ? fields.size() : 0);
  for (Array<double>& each : proposals) each.resize(mesh.neighbors.size());
  std::vector<double> ranges;
  for (const MeshField& field : fields) ranges.push_back(RangeOf(field.values));
  const std::size_t chunk = 1024 / fields.size() + 1;
  ForChunks(mesh.sector_count(), chunk, monitor, [&](std::size_t begin, std::size_t end) {
    RingFit fit(mesh, mesh.sector_normals);
    for (auto sector = static_cast<std::int32_t>(begin); std::cmp_less(sector, end); ++sector) {
      const auto unknown = [&](const MeshField& f) { return std::isnan(f.gradients[sector].x); };
      if (!with_edge_terms && std::ranges::none_of(fields, unknown)) continue;
      fit.MoveTo(sector);
      for (std::size_t i = 0; i < fields.size(); ++i) {
        MeshField& field = fields[i];
        const double here = field.values[mesh.vertex_of_sector[sector]];
        fit.Fit([&](std::int32_t v) { return field.values[v] - here; });
        if (unknown(field))
          field.gradients[sector] = Restrained(mesh, sector, fit.Gradient({0, 0, 0}), ranges[i]);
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
