#include "core/estimate/star_plane.h"

#include <vector>

#include "core/base/parallel.h"

namespace drape::core {
namespace {

// Minimises the sum of weight (g . at - value)^2. Eliminating one unknown from the rows themselves,
// rather than from the normal equations, keeps it accurate in a thin triangle.
Vec2 FitGradient(std::span<const FitRow> rows) {
  double xx = 0, xy = 0, xf = 0;
  for (const FitRow& row : rows) {
    const double x = row.weight * row.at.x;
    xx += x * row.at.x;
    xy += x * row.at.y;
    xf += x * row.value;
  }
  const double inverse = xx > 0 ? 1 / xx : 0, lean = xy * inverse, slope = xf * inverse;
  double yy = 0, yf = 0;
  for (const FitRow& row : rows) {
    const double y = row.at.y - lean * row.at.x;
    yy += row.weight * y * y;
    yf += row.weight * y * (row.value - slope * row.at.x);
  }
  const double gy = yy > 1e-28 * lean * xy ? yf / yy : 0;
  return {slope - lean * gy, gy};
}

// The mean, by area, of misfit(offset, neighbour)^2 over a site's neighbours.
template <class Misfit>
double MeanSquare(const Neighborhoods& near, std::size_t site, const Misfit& misfit) {
  const Adjacency& adjacency = near.adjacency;
  const Chart chart(near.space, near.points[site]);
  double sum = 0, area = 0;
  for (std::int32_t e = adjacency.first[site]; e < adjacency.first[site + 1]; ++e) {
    const double r = misfit(chart(near.points[adjacency.neighbor[e]]), adjacency.neighbor[e]);
    sum += adjacency.area[e] * r * r;
    area += adjacency.area[e];
  }
  return area > 0 ? sum / area : 0;
}

}  // namespace

LocalFits FitStarPlanes(const Neighborhoods& near, std::span<const double> values,
                        const Monitor& monitor) {
  const Adjacency& adjacency = near.adjacency;
  LocalFits fits(values.size(), 1);
  ForChunks(values.size(), 4096, monitor, [&](std::size_t begin, std::size_t end) {
    std::vector<FitRow> rows;
    for (std::size_t i = begin; i < end; ++i) {
      const Chart chart(near.space, near.points[i]);
      const std::size_t first = adjacency.first[i], count = adjacency.first[i + 1] - first;
      if (rows.size() < count) rows.resize(count);
      for (std::size_t k = 0; k < count; ++k) {
        const std::int32_t j = adjacency.neighbor[first + k];
        const Vec2 at = chart(near.points[j]);
        const double length = std::sqrt(at.x * at.x + at.y * at.y);
        rows[k] = {at, values[j] - values[i], adjacency.area[first + k] / length};
      }
      const Vec2 gradient = FitGradient({rows.data(), count});
      fits[i][0] = gradient.x;
      fits[i][1] = gradient.y;
    }
  });
  return fits;
}

SlopeLimit::SlopeLimit(const Neighborhoods& near, std::span<const double> values,
                       const LocalFits& planes, const Monitor& monitor)
    : near_(near), squared_misfits_(values.size()) {
  ForEach(values.size(), monitor, [&](std::size_t i) {
    squared_misfits_[i] = MeanSquare(near, i, [&](const Vec2& e, std::int32_t j) {
      return planes[i][0] * e.x + planes[i][1] * e.y - (values[j] - values[i]);
    });
  });
}

double SlopeLimit::Share(std::size_t site, const Vec2& change, double times) const {
  const double allowed = times * times * near_.adjacency.Average(squared_misfits_, site);
  const double moved = MeanSquare(near_, site, [&](const Vec2& e, std::int32_t /*j*/) {
    return change.x * e.x + change.y * e.y;
  });
  return allowed < moved ? std::sqrt(allowed / moved) : 1;
}

}  // namespace drape::core
