#include "core/estimate/adaptive.h"

#include "core/base/parallel.h"
#include "core/estimate/cubic_fit.h"
#include "core/estimate/star_plane.h"

namespace drape::core {
namespace {

constexpr std::size_t kFewestForCubic = 13;
constexpr std::size_t kChunk = 2048;

Residuals operator+(const Residuals& a, const Residuals& b) {
  return {a.plane + b.plane, a.cubic + b.cubic};
}
Residuals operator*(const Residuals& a, double s) { return {a.plane * s, a.cubic * s}; }

// The mean over a site and its neighbours.
template <class T>
T Average(const Adjacency& adjacency, const Array<T>& numbers, std::size_t site) {
  T sum = numbers[site];
  for (const std::int32_t neighbor : adjacency.Of(site)) sum = sum + numbers[neighbor];
  return sum * (1 / static_cast<double>(adjacency.Of(site).size() + 1));
}

// From 0 for data that a cubic explains, to 1 for data that it explains no better than a plane.
Array<double> Roughness(const CubicProblem& problem, const Monitor& monitor) {
  const Adjacency& adjacency = problem.near.adjacency;
  const std::size_t count = problem.samples.size();
  Array<Residuals> measured(count), averaged(count);
  ForChunks(count, kChunk, monitor, [&](std::size_t begin, std::size_t end) {
    MeasureResiduals(problem, begin, end, measured);
  });
  ForEach(count, monitor, [&](std::size_t i) { averaged[i] = Average(adjacency, measured, i); });
  Array<double> roughness(count);
  ForEach(count, monitor, [&](std::size_t i) {
    const Residuals twice = Average(adjacency, averaged, i);
    roughness[i] = twice.cubic < twice.plane ? std::sqrt(twice.cubic / twice.plane) : 1;
  });
  return roughness;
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

// 1 up to `from`, falling linearly to 0 at `to`.
double Ramp(double x, double from, double to) {
  return std::clamp((to - x) / (to - from), 0.0, 1.0);
}

}  // namespace

LocalFits FitAdaptive(const Neighborhoods& near, std::span<const double> values,
                      const Monitor& monitor) {
  LocalFits planes = FitStarPlanes(near, values, monitor);
  const std::size_t count = values.size();
  if (count < kFewestForCubic) return planes;

  Array<ValuedPoint> samples(count);
  ForEach(count, monitor, [&](std::size_t i) { samples[i] = {near.points[i], values[i]}; });
  const CubicProblem problem{near, samples, planes};
  const Array<double> roughness = Roughness(problem, monitor);

  Array<double> plane_misfit(count);
  ForEach(count, monitor, [&](std::size_t i) {
    plane_misfit[i] = MeanSquare(near, i, [&](const Vec2& e, std::int32_t j) {
      return planes[i][0] * e.x + planes[i][1] * e.y - (values[j] - values[i]);
    });
  });

  LocalFits cubics(count, 3);
  cubics.caution.resize(count);
  ForChunks(count, kChunk, monitor, [&](std::size_t begin, std::size_t end) {
    FitRidgeCubics(problem, begin, end, roughness, cubics);
    for (std::size_t i = begin; i < end; ++i) {
      const double smooth = Ramp(roughness[i], 0.15, 0.3);
      cubics.caution[i] = static_cast<float>(1 - Ramp(roughness[i], 0.3, 0.6));
      if (smooth == 1) continue;
      double* c = cubics[i];
      const Vec2 change{c[0] - planes[i][0], c[1] - planes[i][1]};
      // The cubic may move the slope by no more than twice what the plane misses its neighbours by.
      const double allowed = 4 * Average(near.adjacency, plane_misfit, i);
      const double moved = MeanSquare(near, i, [&](const Vec2& e, std::int32_t /*j*/) {
        return change.x * e.x + change.y * e.y;
      });
      const double limiter = allowed < moved ? std::sqrt(allowed / moved) : 1;
      const double trust = smooth + (1 - smooth) * Ramp(roughness[i], 0.5, 0.8) * limiter;
      c[0] = planes[i][0] + trust * change.x;
      c[1] = planes[i][1] + trust * change.y;
      for (int term = 2; term < TermCount(3) - 1; ++term) c[term] *= smooth;
    }
  });
  return cubics;
}

}  // namespace drape::core
