#include "core/estimate/adaptive/adaptive.h"

#include "core/base/parallel.h"
#include "core/estimate/adaptive/cubic_fit.h"
#include "core/estimate/adaptive/star_plane.h"

namespace drape::core {
namespace {

constexpr std::size_t kFewestForCubic = 13;
constexpr std::size_t kChunk = 2048;

// From 0 for data that a cubic explains, to 1 for data that it explains no better than a plane.
Array<double> Roughness(const CubicProblem& problem, const Monitor& monitor) {
  const Adjacency& adjacency = problem.neighborhoods.adjacency;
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

VertexData Estimate(const EstimateRequest& request, Array<double> values, const Monitor& monitor) {
  const auto neighborhoods = request.triangulated.neighborhoods(monitor);
  LocalFits planes = FitStarPlanes(*neighborhoods, values, monitor);
  const std::size_t count = values.size();
  if (count < kFewestForCubic) return {.values = std::move(values), .fits = std::move(planes)};

  Array<ValuedPoint> samples(count);
  ForEach(count, monitor,
          [&](std::size_t i) { samples[i] = {neighborhoods->points[i], values[i]}; });
  const CubicProblem problem{*neighborhoods, samples, planes};
  const Array<double> roughness = Roughness(problem, monitor);
  const PlaneMisfits misfits(*neighborhoods, values, planes, monitor);

  VertexData data{
      .values = std::move(values), .fits = LocalFits(count, 3), .doubts = Array<float>(count)};
  ForChunks(count, kChunk, monitor, [&](std::size_t begin, std::size_t end) {
    FitRidgeCubics(problem, begin, end, roughness, data.fits);
    for (std::size_t i = begin; i < end; ++i) {
      // As roughness grows, the cubic first loses its curved terms, and then its slope gives way to
      // the star plane's.
      const double curve_weight = Ramp(roughness[i], 0.15, 0.3);
      data.doubts[i] = static_cast<float>(1 - Ramp(roughness[i], 0.3, 0.6));
      if (curve_weight == 1) continue;
      double* c = data.fits[i];
      const Vec2 change{c[0] - planes[i][0], c[1] - planes[i][1]};
      const double slope_weight = curve_weight + (1 - curve_weight) * Ramp(roughness[i], 0.5, 0.8) *
                                                     misfits.ShareAllowed(i, change, 2);
      c[0] = planes[i][0] + slope_weight * change.x;
      c[1] = planes[i][1] + slope_weight * change.y;
      for (int term = 2; term < TermCount(3) - 1; ++term) c[term] *= curve_weight;
    }
  });
  return data;
}

}  // namespace

constexpr Estimator kAdaptiveEstimator{
    .name = "adaptive", .guards = kSiteGuards, .estimate = Estimate};

}  // namespace drape::core
