#include "core/domain/mesh/star_planes.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "core/base/parallel.h"
#include "core/estimate/guards/cap_rise.h"
#include "core/estimate/least_squares/gradient_fit.h"

namespace drape::core::surface {

template <class Number>
double StarPlanes::Mean(std::int32_t sector, const Number& number) const {
  const Vec3& origin = mesh_.points[mesh_.vertex_of_sector[sector]];
  double sum = 0, area = 0;
  for (std::int32_t e = mesh_.first_neighbor[sector]; e < mesh_.first_neighbor[sector + 1]; ++e) {
    const std::int32_t other = mesh_.neighbors[e];
    sum += areas_[e] * number(mesh_.points[mesh_.vertex_of_sector[other]] - origin, other);
    area += areas_[e];
  }
  return area > 0 ? sum / area : 0;
}

StarPlanes::StarPlanes(const SurfaceMesh& mesh, std::span<const double> values,
                       const Monitor& monitor)
    : mesh_(mesh),
      unit_(RangeOf(values) > 0 ? RangeOf(values) : 1),
      areas_(mesh.neighbors.size(), 0.0),
      gradients_(mesh.sector_count()),
      squared_misfits_(mesh.sector_count()) {
  for (std::int32_t f = 0; f < mesh.face_count(); ++f) {
    const double area = Norm(mesh.AreaVector(f));
    const Face& sectors = mesh.sectors[f];
    for (int i = 0; i < 3; ++i) {
      const auto neighbors = mesh.Neighbors(sectors[i]);
      for (const int j : {Next(i), Previous(i)}) {
        const auto place = std::ranges::lower_bound(neighbors, sectors[j]) - neighbors.begin();
        areas_[mesh.first_neighbor[sectors[i]] + place] += area;
      }
    }
  }
  ForChunks(gradients_.size(), 4096, monitor, [&](std::size_t begin, std::size_t end) {
    std::vector<GradientRow> rows;
    for (auto sector = static_cast<std::int32_t>(begin); std::cmp_less(sector, end); ++sector) {
      const std::int32_t v = mesh.vertex_of_sector[sector];
      const Tangents frame = TangentsAt(mesh.sector_normals[sector]);
      const auto rise = [&](std::int32_t other) {
        return (values[mesh.vertex_of_sector[other]] - values[v]) / unit_;
      };
      rows.clear();
      for (std::int32_t e = mesh.first_neighbor[sector]; e < mesh.first_neighbor[sector + 1]; ++e) {
        const Vec3 step = mesh.points[mesh.vertex_of_sector[mesh.neighbors[e]]] - mesh.points[v];
        rows.push_back({frame.Project(step), rise(mesh.neighbors[e]), areas_[e] / Norm(step)});
      }
      const Vec3 gradient = frame.Embed(FitGradient(rows));
      gradients_[sector] = gradient * unit_;
      squared_misfits_[sector] = Mean(sector, [&](const Vec3& step, std::int32_t other) {
        return std::pow(Dot(gradient, step) - rise(other), 2);
      });
    }
  });
}

double StarPlanes::ShareAllowed(std::int32_t sector, const Vec3& change, double times) const {
  const double around = Mean(sector, [&](const Vec3& /*step*/, std::int32_t other) {
    return (squared_misfits_[sector] + squared_misfits_[other]) / 2;
  });
  const double moved = Mean(sector, [&](const Vec3& step, std::int32_t /*other*/) {
    return std::pow(Dot(change, step) / unit_, 2);
  });
  return ShareWithin(std::sqrt(moved), times * std::sqrt(around));
}

}  // namespace drape::core::surface
