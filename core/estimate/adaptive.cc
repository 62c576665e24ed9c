#include "core/estimate/adaptive.h"

#include "core/base/parallel.h"
#include "core/estimate/cubic_fit.h"
#include "core/estimate/star_plane.h"

namespace drape::core {
namespace {

constexpr std::size_t kFewestForCubic = 13;
constexpr std::size_t kChunk = 2048;

// From 0 for data that a cubic explains, to 1 for data that it explains no better than a plane.
Array<double> Roughness(const CubicProblem& problem, const Monitor& monitor) {
  const Adjacency& adjacency = problem.near.adjacency;
  const std::size_t count = problem.samples.size();
  Array<Residuals> measured(count), averaged(count);
  ForChunks(count, kChunk, monitor, [&](std::size_t begin, std::size_t end) {
    MeasureResiduals(problem, begin, end, measured);
  });
  ForEach(count, monitor, [&](std::size_t i) { averaged[i] = adjacency.Average(measured, i); });
  Array<double> roughness(count);
  ForEach(count, monitor, [&](std::size_t i) {
    const Residuals twice = adjacency.Average(averaged, i);
    roughness[i] = twice.cubic < twice.plane ? std::sqrt(twice.cubic / twice.plane) : 1;
  });
  return roughness;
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

  const SlopeLimit limit(near, values, planes, monitor);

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
      const double limiter = limit.Share(i, change, 2);
      const double trust = smooth + (1 - smooth) * Ramp(roughness[i], 0.5, 0.8) * limiter;
      c[0] = planes[i][0] + trust * change.x;
      c[1] = planes[i][1] + trust * change.y;
      for (int term = 2; term < TermCount(3) - 1; ++term) c[term] *= smooth;
    }
  });
  return cubics;
}

}  // namespace drape::core
