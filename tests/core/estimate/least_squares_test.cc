// The quick least-squares solvers, each against the general one.

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include "core/estimate/adaptive/cubic_fit.h"
#include "core/estimate/adaptive/star_plane.h"
#include "core/estimate/least_squares/dense_fit.h"
#include "core/estimate/least_squares/gradient_fit.h"
#include "core/estimate/least_squares/nested_fit.h"
#include "tests/support/estimating.h"

namespace drape::test {
namespace {

std::vector<core::FitRow> RandomRows(std::size_t count, Random& random) {
  std::vector<core::FitRow> rows(count);
  for (core::FitRow& row : rows) {
    row = {
        {random.Uniform(-1, 1), random.Uniform(-1, 1)}, random.Uniform(), random.Uniform(0.1, 1)};
  }
  return rows;
}

TEST(LeastSquares, TheGradientFitIsTheGeneralOne) {
  Random random(1);
  for (std::size_t count = 2; count < 20; ++count) {
    const std::vector<core::FitRow> rows = RandomRows(count, random);
    std::vector<core::GradientRow> same;
    same.reserve(count);
    for (const auto& row : rows) same.push_back({row.at, row.value, row.weight * row.weight});
    const core::Polynomial expected = FitPolynomial(rows, 1, false);
    EXPECT_NEAR(FitGradient(same).x, expected.c[1], 1e-12);
    EXPECT_NEAR(FitGradient(same).y, expected.c[2], 1e-12);
  }
}

TEST(LeastSquares, EachDegreeOfTheNestedFitIsTheGeneralOne) {
  Random random(2);
  const std::vector<core::FitRow> rows = RandomRows(40, random);
  std::vector<core::Vec2> points;
  std::vector<double> weights, values;
  for (const core::FitRow& row : rows) {
    points.push_back(row.at);
    weights.push_back(row.weight * row.weight);
    values.push_back(row.value);
  }
  const core::Vec2 at{0.3, -0.2};
  for (const bool with_constant : {false, true}) {
    const core::NestedFit fit(points, weights, core::NestedFit::kMostDegree, with_constant);
    const core::NestedFit::Terms series = fit.Expand(values);
    double value = core::DotOfDegree(series, fit.At(at).value, 0);
    for (int degree = 1; degree <= core::NestedFit::kMostDegree; ++degree) {
      const auto expected = FitPolynomial(rows, degree, with_constant).About(at);
      value += core::DotOfDegree(series, fit.At(at).value, degree);
      const core::Vec2 gradient = fit.Gradient(fit.Truncate(series, degree), at);
      EXPECT_NEAR(value, expected[0], 1e-11);
      EXPECT_NEAR(gradient.x, expected[1], 1e-11);
      EXPECT_NEAR(gradient.y, expected[2], 1e-11);
    }
  }
}

// The root mean square distance to the stencil's members.
double StencilRadius(const core::Neighborhoods& neighborhoods, std::size_t site) {
  double sum = 0;
  for (const std::int32_t member : neighborhoods.Stencil(site)) {
    sum += SquaredNorm(neighborhoods.points[member] - neighborhoods.points[site]);
  }
  return std::sqrt(sum / static_cast<double>(neighborhoods.stencil_size));
}

// What cubic_fit.h says that FitRidgeCubics gives for a roughness of 0, which adds no ridge.
core::Polynomial PlainCubic(const core::Neighborhoods& neighborhoods, std::size_t site,
                            std::span<const double> values) {
  const double radius = StencilRadius(neighborhoods, site);
  std::vector<core::FitRow> rows;
  for (const std::int32_t member : neighborhoods.Stencil(site)) {
    const Vec3 p = (neighborhoods.points[member] - neighborhoods.points[site]) * (1 / radius);
    rows.push_back(
        {{p.x, p.y}, values[member] - values[site], std::pow(SquaredNorm(p) + 0.1, -1.5)});
  }
  return FitPolynomial(rows, 3, false).Stretched(1 / radius);
}

TEST(LeastSquares, TheSimdCubicIsTheGeneralOneOnEachInstructionSet) {
  const EstimatorRig rig(core::kStarPlaneEstimator, SquareGrid(8, 0.3));
  const auto neighborhoods = rig.triangulated().neighborhoods({});
  const std::size_t count = neighborhoods->points.size();
  Random random(3);
  std::vector<double> values, roughness(count, 0);
  std::vector<core::ValuedPoint> samples;
  for (const Vec3& p : neighborhoods->points) {
    values.push_back(random.Uniform());
    samples.push_back({p, values.back()});
  }
  const core::LocalFits planes = FitStarPlanes(*neighborhoods, values, {});
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    core::LocalFits cubics(count, 3);
    hwy::SetSupportedTargetsForTest(target);
    core::FitRidgeCubics({*neighborhoods, samples, planes}, 0, count, roughness, cubics);
    hwy::SetSupportedTargetsForTest(0);
    for (std::size_t site = 0; site < count; ++site) {
      // In the stencil's own unit. The SIMD fit adds 1e-10 to its diagonal, whence the tolerance.
      const double radius = StencilRadius(*neighborhoods, site);
      const auto expected = PlainCubic(*neighborhoods, site, values).Stretched(radius).c;
      const auto found = cubics.At(site).Stretched(radius).c;
      const double size = std::abs(std::ranges::max(expected, {}, [](double c) { return c * c; }));
      for (std::size_t term = 0; term < expected.size(); ++term) {
        ASSERT_NEAR(found[term], expected[term], 1e-4 * size) << hwy::TargetName(target) << site;
      }
    }
  }
}

}  // namespace
}  // namespace drape::test
