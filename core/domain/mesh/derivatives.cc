#include "core/domain/mesh/derivatives.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "core/base/parallel.h"
#include "core/domain/mesh/ring_fit.h"
#include "core/domain/mesh/star_planes.h"
#include "core/estimate/guards/cap_rise.h"

namespace drape::core::surface {
namespace {

// Roughness is the root of what a cubic leaves, over what a plane leaves: 0 for smooth values and
// 1 for noise. Each of these weights falls linearly from 1 to 0 as it grows. Moving their ends
// gained nothing on seven sets of soundings, terrain and stations, laid on flat meshes.
struct Ramp {
  double from, to;
  double At(double roughness) const { return std::clamp((to - roughness) / (to - from), 0.0, 1.0); }
};
// The cubic is trusted wholly, with its curvature.
constexpr Ramp kSmooth{0.15, 0.3};
// Its slope still improves on the star plane's.
constexpr Ramp kSlopeHelps{0.5, 0.8};
// The middle of a face follows the slopes at its corners, rather than their plane.
constexpr Ramp kSlopesHold{0.3, 0.6};
// A star plane is wrong by about as much as it misses its neighbours, so the cubic may correct it
// by a few times that. More would be a bend within a narrow strip, such as a plate's rounded rim,
// which the cubic carries across the wide faces beside it.
constexpr double kMostTimesIfSmooth = 6, kMostTimesIfRough = 2;

// What the ring fits say of one field.
struct RingEstimates {
  double range = 0;
  Array<std::uint8_t> estimated;  // Whether each sector's gradient was unknown.
  Array<RingFit::Misfits> misfits;
  Array<double> proposals;  // Of edge terms: one for each neighbour of each sector, if any.
};

// What a sector's cubic says of the edge term towards each neighbour, or NaN if it has no cubic.
void ProposeEdgeTerms(const SurfaceMesh& mesh, const RingFit& fit, std::int32_t sector, double unit,
                      double* proposals) {
  const Vec3& origin = mesh.points[mesh.vertex_of_sector[sector]];
  const Vec3 here = fit.Gradient({0, 0, 0});
  for (const std::int32_t other : mesh.Neighbors(sector)) {
    const Vec3 step = mesh.points[mesh.vertex_of_sector[other]] - origin;
    const Vec3 excess = fit.Gradient(step * 0.5) - (here + fit.Gradient(step)) * 0.5;
    const Vec3 across = AcrossEdge(step, mesh.sector_normals[sector], mesh.sector_normals[other]);
    const double share = unit * ShareWithin(Norm(excess) * Norm(step), 1);
    *proposals++ = fit.degree() < 3 ? kNaN : share * Dot(excess, across) / SquaredNorm(across);
  }
}

// Gives each unknown gradient its polynomial's. The fields share each stencil's factorisation.
std::vector<RingEstimates> FitRings(const SurfaceMesh& mesh, bool with_edge_terms,
                                    std::span<VertexData> fields, const Monitor& monitor) {
  std::vector<RingEstimates> all(fields.size());
  for (std::size_t i = 0; i < fields.size(); ++i) {
    all[i] = {RangeOf(fields[i].values), Array<std::uint8_t>(mesh.sector_count(), 0),
              Array<RingFit::Misfits>(mesh.sector_count(), {0, 0}),
              Array<double>(with_edge_terms ? mesh.neighbors.size() : 0)};
  }
  const std::size_t chunk = 1024 / fields.size() + 1;
  ForChunks(mesh.sector_count(), chunk, monitor, [&](std::size_t begin, std::size_t end) {
    RingFit fit(mesh, mesh.sector_normals);
    for (auto sector = static_cast<std::int32_t>(begin); std::cmp_less(sector, end); ++sector) {
      fit.MoveTo(sector);
      for (std::size_t i = 0; i < fields.size(); ++i) {
        VertexData& field = fields[i];
        // In units of the range, so that squares neither overflow nor vanish.
        const double unit = all[i].range > 0 ? all[i].range : 1;
        const double here = field.values[mesh.vertex_of_sector[sector]];
        fit.Fit([&](std::int32_t v) { return (field.values[v] - here) / unit; });
        all[i].misfits[sector] = fit.Residuals();
        if (std::isnan(field.gradients[sector].x)) {
          all[i].estimated[sector] = 1;
          field.gradients[sector] = fit.Gradient({0, 0, 0}) * unit;
        }
        if (!with_edge_terms) continue;
        ProposeEdgeTerms(mesh, fit, sector, unit,
                         all[i].proposals.data() + mesh.first_neighbor[sector]);
      }
    }
  });
  return all;
}

// One stencil has few degrees of freedom, so its misfits are twice averaged with its neighbours'.
Array<double> Roughness(const SurfaceMesh& mesh, Array<RingFit::Misfits> misfits,
                        const Monitor& monitor) {
  for (int round = 0; round < 2; ++round) {
    const Array<RingFit::Misfits> before = misfits;
    ForEach(misfits.size(), monitor, [&](std::int32_t sector) {
      RingFit::Misfits sum = before[sector];
      for (const std::int32_t other : mesh.Neighbors(sector)) {
        sum = {sum.plane + before[other].plane, sum.polynomial + before[other].polynomial};
      }
      const auto count = static_cast<double>(mesh.Neighbors(sector).size() + 1);
      misfits[sector] = {sum.plane / count, sum.polynomial / count};
    });
  }
  Array<double> roughness(misfits.size());
  std::ranges::transform(misfits, roughness.begin(), [](const RingFit::Misfits& m) {
    return m.polynomial < m.plane ? std::sqrt(m.polynomial / m.plane) : 1;
  });
  return roughness;
}

// Moves the estimated gradients from the polynomials' towards the star planes' as roughness grows,
// and fades the polynomials' edge terms.
void Temper(const SurfaceMesh& mesh, std::span<const double> roughness, RingEstimates& rings,
            VertexData& field, const Monitor& monitor) {
  const StarPlanes planes(mesh, field.values, monitor);
  ForEach(roughness.size(), monitor, [&](std::int32_t sector) {
    double trust = kSmooth.At(roughness[sector]);
    if (rings.estimated[sector] != 0) {
      Vec3& gradient = field.gradients[sector];
      const Vec3 change = gradient - planes.Gradient(sector);
      trust *= planes.ShareAllowed(sector, change, kMostTimesIfSmooth);
      if (trust < 1) {
        const double helps = kSlopeHelps.At(roughness[sector]) *
                             planes.ShareAllowed(sector, change, kMostTimesIfRough);
        gradient = planes.Gradient(sector) + change * (trust + (1 - trust) * helps);
      }
      gradient = CapRise(mesh, sector, gradient, rings.range);
    }
    if (rings.proposals.empty()) return;
    for (std::int32_t e = mesh.first_neighbor[sector]; e < mesh.first_neighbor[sector + 1]; ++e) {
      rings.proposals[e] *= trust;
    }
  });
}

// The edge term that brings the inner ordinates of the two faces on a half-edge nearest to those of
// linear interpolation, in least squares by area. With one face that would be its own slope, which
// in a sliver on the boundary is wild and would be carried outside; so there it is 0.
double TermTowardsLinear(const SurfaceMesh& mesh, const VertexData& field, std::int32_t face,
                         int edge) {
  const std::int32_t twin = mesh.twins[face][edge];
  if (twin < 0 || mesh.IsCrease(face, edge)) return 0;
  const std::int32_t from = mesh.sectors[face][Next(edge)], to = mesh.sectors[face][Previous(edge)];
  const std::int32_t start = mesh.vertex_of_sector[from], end = mesh.vertex_of_sector[to];
  const Vec3 step = mesh.points[end] - mesh.points[start];
  const Vec3 across = AcrossEdge(step, mesh.sector_normals[from], mesh.sector_normals[to]);
  const Vec3 left = Unit(across);
  // The cubic's ordinates along the edge, less the value at its start.
  const double rise = field.values[end] - field.values[start];
  const double near_start = Dot(field.gradients[from], step) / 3;
  const double near_end = rise - Dot(field.gradients[to], step) / 3;
  const double slope = Dot(left, field.gradients[from] + field.gradients[to]) / 6;
  double pull = 0, weight = 0;
  const auto add = [&](std::int32_t apex) {
    const Vec3 offset = mesh.points[apex] - mesh.points[start];
    const double along = Dot(offset, step) / SquaredNorm(step), height = Dot(offset, left);
    const double ordinate = near_start + along * (near_end - near_start) + height * slope;
    const double linear = (field.values[apex] - field.values[start] + rise) / 3;
    pull += height * std::abs(height) * (linear - ordinate);
    weight += height * height * std::abs(height);
  };
  add(mesh.faces[face][edge]);
  add(mesh.faces[twin / 3][twin % 3]);
  return weight > 0 ? 1.5 * pull / weight / Norm(across) : 0;
}

// Both faces of a smooth edge get the same term, with the sign that their AcrossEdge needs.
void AgreeOnEdgeTerms(const SurfaceMesh& mesh, const RingEstimates& rings,
                      std::span<const double> roughness, VertexData& field,
                      const Monitor& monitor) {
  const auto proposal = [&](std::int32_t from, std::int32_t to) {
    const auto neighbors = mesh.Neighbors(from);
    const auto place = std::ranges::lower_bound(neighbors, to) - neighbors.begin();
    return rings.proposals[mesh.first_neighbor[from] + place];
  };
  const auto doubt = [&](std::int32_t sector) {
    return rings.estimated[sector] == 0 ? 0 : 1 - kSlopesHold.At(roughness[sector]);
  };
  field.edge_terms.resize(mesh.faces.size());
  ForEach(mesh.faces.size(), monitor, [&](std::int32_t f) {
    for (int i = 0; i < 3; ++i) {
      const std::int32_t from = mesh.sectors[f][Next(i)], to = mesh.sectors[f][Previous(i)];
      const double a = proposal(from, to), b = -proposal(to, from);
      const double mean = std::isnan(a) ? b : (std::isnan(b) ? a : (a + b) / 2);
      field.edge_terms[f][i] = std::isnan(mean) ? 0 : mean;
      const double share = std::min(doubt(from), doubt(to));
      if (share > 0) field.edge_terms[f][i] += share * TermTowardsLinear(mesh, field, f, i);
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
  const auto complete = [](const VertexData& field) {
    return std::ranges::none_of(field.gradients, [](const Vec3& g) { return std::isnan(g.x); });
  };
  if (!with_edge_terms && std::ranges::all_of(fields, complete)) return;
  std::vector<RingEstimates> all = FitRings(mesh, with_edge_terms, fields, monitor);
  for (std::size_t i = 0; i < fields.size(); ++i) {
    RingEstimates rings = std::move(all[i]);
    const Array<double> roughness = Roughness(mesh, std::move(rings.misfits), monitor);
    Temper(mesh, roughness, rings, fields[i], monitor);
    if (with_edge_terms) AgreeOnEdgeTerms(mesh, rings, roughness, fields[i], monitor);
  }
}

}  // namespace drape::core::surface
