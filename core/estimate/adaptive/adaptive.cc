#include "core/estimate/adaptive/adaptive.h"

#include "core/base/parallel.h"
#include "core/estimate/adaptive/cubic_fit.h"
#include "core/estimate/adaptive/star_plane.h"
#include "core/estimate/ramp.h"

namespace drape::core {
namespace {

// A cubic through a site has nine terms, and its residual needs three more neighbours.
constexpr std::size_t kFewestForCubic = 13;
constexpr std::size_t kChunk = 2048;

// The roughnesses between which each part of a cubic fades out. Noise spoils the curved terms
// first, and then the slope.
constexpr Interval kCurveFades{0.15, 0.3}, kSlopeFades{0.5, 0.8};
// On rough data a cubic's slope may leave the star plane's by this many of that plane's misfits,
// which is about what the neighbours can't tell from it.
constexpr double kMostMisfits = 2;

// From 0 for data that a cubic explains, to 1 for data that it explains no better than a plane.
// The residuals are averaged over two rings, since one stencil's ratio varies widely by chance.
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
      const double curve_weight = Ramp(roughness[i], kCurveFades);
      data.doubts[i] = static_cast<float>(1 - Ramp(roughness[i], kSlopeFades));
      if (curve_weight == 1) continue;
      double* c = data.fits[i];
      const Vec2 change{c[0] - planes[i][0], c[1] - planes[i][1]};
      const double slope_weight = curve_weight + (1 - curve_weight) *
                                                     Ramp(roughness[i], kSlopeFades) *
                                                     misfits.ShareAllowed(i, change, kMostMisfits);
      c[0] = planes[i][0] + slope_weight * change.x;
      c[1] = planes[i][1] + slope_weight * change.y;
      for (int term = 2; term < TermCount(3) - 1; ++term) c[term] *= curve_weight;
    }
  });
  return data;
}

}  // namespace

constexpr Estimator kAdaptiveEstimator{
    .name = "adaptive", .guards = kSiteGuards, .refits_rim = true, .estimate = Estimate};

}  // namespace drape::core
