// Each guard alone: on samples where its limit is broken without it, the limit holds with it.

#include "core/estimate/guards/guards.h"

#include <gtest/gtest.h>

#include <numeric>

#include "core/estimate/adaptive/adaptive.h"
#include "core/estimate/adaptive/star_plane.h"
#include "core/estimate/gaps/relax.h"
#include "core/estimate/polynomial/published.h"
#include "core/estimate/two_stage/two_stage.h"
#include "tests/support/estimating.h"

namespace drape::test {
namespace {

// Noise within [-1, 1] on tight clusters, and on a few sites between them.
class GuardAlone : public testing::Test {
 protected:
  static double Noise(const Vec3& p) { return std::sin(1e9 * p.x); }

  static Places Clusters() {
    Places places = RandomInSquare(40, 1);
    for (const Vec3& centre : RandomInSquare(12, 2)) {
      for (const Vec3& offset : RandomInSquare(60, places.size(), 0, 1e-3)) {
        places.push_back(centre + offset);
      }
    }
    return places;
  }

  // measure(request, data) with no guards, and with these.
  template <class Measure>
  static std::pair<double, double> WithoutAndWith(core::Estimator estimator,
                                                  const core::Guards& guards,
                                                  const Measure& measure) {
    const EstimatorRig rig(estimator, Clusters());
    const core::EstimateRequest request = rig.Request(estimator);
    estimator.guards = {};
    const double without = measure(request, rig.Estimate(request, Noise));
    estimator.guards = guards;
    return {without, measure(request, rig.Estimate(request, Noise))};
  }

  // The most that a slope rises over an edge for which counts(triangulated, triangle, from) holds.
  template <class Counts>
  static auto SteepestRise(Counts counts) {
    return [counts](const core::EstimateRequest& request, const core::VertexData& data) {
      const core::Triangulation& triangulation = request.triangulation();
      double most = 0;
      for (const core::Triangle& triangle : triangulation.triangles) {
        for (const std::int32_t from : triangle.corner) {
          if (!counts(request.triangulated, triangle, from)) continue;
          const Vec3 gradient = JetAt(triangulation, data, from).gradient;
          for (const std::int32_t to : triangle.corner) {
            const Vec3 step = triangulation.points[to] - triangulation.points[from];
            most = std::max(most, std::abs(Dot(gradient, step)));
          }
        }
      }
      return most;
    };
  }
};

TEST_F(GuardAlone, PullTowardsPlaneTamesTheSlopeOfNoiseInACluster) {
  const auto [without, with] =
      WithoutAndWith(core::kTwoStageEstimator, {.pull_towards_plane = true},
                     SteepestRise([](auto& triangulated, auto&, std::size_t from) {
                       return from < triangulated.given_vertices().size();
                     }));
  EXPECT_LT(with, without / 10);
}

TEST_F(GuardAlone, CapRiseKeepsASitesSlopeToThreeRangesOverAnEdge) {
  const auto [without, with] = WithoutAndWith(
      core::kPublishedEstimator, {.cap_rise = true},
      SteepestRise([](auto& triangulated, auto&, int from) { return triangulated.IsSite(from); }));
  EXPECT_GT(without, 60);
  EXPECT_NEAR(with, 3 * 2, 0.01);
}

// A region's sites are capped before its other vertices have values.
TEST_F(GuardAlone, CapRiseNeedsOnlyTheSitesValues) {
  core::Estimator unguarded = core::kPublishedEstimator;
  unguarded.guards = {};
  const EstimatorRig rig(unguarded, Clusters());
  const core::EstimateRequest request = rig.Request(unguarded);
  core::VertexData data = rig.Estimate(request, Noise);
  ASSERT_GT(data.values.size(), data.fits.size());
  // These stay in memory, so a read past the table's end would lift the cap.
  std::ranges::fill(std::span(data.values).subspan(data.fits.size()), 1e9);
  data.values.resize(data.fits.size());
  CapRise(request, data, {});
  const auto from_sites = [](auto& triangulated, auto&, int v) { return triangulated.IsSite(v); };
  EXPECT_NEAR(SteepestRise(from_sites)(request, data), 3 * 2, 0.01);
}

TEST_F(GuardAlone, FadeLeavesNoiseTheStarPlaneAndASmoothFieldItsCubic) {
  const EstimatorRig rig(core::kAdaptiveEstimator, RandomInSquare(600, 1));
  const auto estimate = [&](const core::Estimator& estimator, const auto& function) {
    core::Array<double> values(rig.triangulated().sites().size());
    std::ranges::transform(rig.triangulated().sites(), values.begin(), function);
    return estimator.estimate(rig.Request(estimator), std::move(values), {});
  };
  const core::VertexData noise = estimate(core::kAdaptiveEstimator, Noise);
  const core::VertexData planes = estimate(core::kStarPlaneEstimator, Noise);
  const core::VertexData smooth =
      estimate(core::kAdaptiveEstimator, [](const Vec3& p) { return p.x * p.x; });
  std::size_t as_planes = 0;
  for (std::size_t site = 0; site < noise.values.size(); ++site) {
    ASSERT_EQ(noise.fits[site][2], 0);
    ASSERT_NEAR(smooth.fits[site][2], 1, 1e-3);
    if (noise.fits[site][0] == planes.fits[site][0]) ++as_planes;
  }
  EXPECT_GT(as_planes, 500);
}

TEST_F(GuardAlone, RefitStarPlanesTamesTheSlopeAcrossATrackOnTheHull) {
  Places places{{0.5, 1, 0}};
  for (int i = 0; i <= 200; ++i) places.push_back({i / 200.0, 1e-4 * (i % 2), 0});
  const EstimatorRig rig(core::kStarPlaneEstimator, places);
  const std::size_t count = places.size();
  core::VertexData data = rig.Estimate(rig.Request(core::kStarPlaneEstimator), Noise);
  data.fits =
      FitStarPlanes(*rig.triangulated().neighborhoods({}), std::span(data.values).first(count), {});
  const auto steepest = [&] {
    double most = 0;
    for (std::size_t site = 0; site < count; ++site)
      most = std::max(most, std::abs(data.fits[site][1]));
    return most;
  };
  EXPECT_GT(steepest(), 4e3);
  std::vector<std::int32_t> sites(count);
  std::iota(sites.begin(), sites.end(), 0);
  RefitStarPlanes(rig.triangulation(), sites, data, {});
  EXPECT_LT(steepest(), 400) << "the noise's range over one step along the track";
}

TEST_F(GuardAlone, KnownGradientsComeAfterTheCapsAndBoundsAfterThem) {
  const EstimatorRig rig(core::kStarPlaneEstimator, Clusters());
  const Vec3 steep{1e4, 0, 0};
  const Places known(rig.triangulated().sites().size(), steep);
  core::EstimateRequest request = rig.Request(core::kStarPlaneEstimator, "powell-sabin");
  request.known_gradients = known;
  const core::VertexData free = rig.Estimate(request, Noise);
  for (std::size_t v = 0; v < known.size(); ++v) {
    ASSERT_EQ(JetAt(rig.triangulation(), free, v).gradient, steep) << v;
  }

  request.bounds = Interval{-1, 1};
  const core::VertexData bounded = rig.Estimate(request, Noise);
  core::VertexData bounded_last = free;
  ASSERT_TRUE(KeepWithinBounds(request, bounded_last, {}).ok());
  std::size_t shortened = 0;
  for (std::size_t v = 0; v < bounded.values.size(); ++v) {
    const Vec3 gradient = JetAt(rig.triangulation(), bounded, v).gradient;
    ASSERT_LE(std::abs(bounded.values[v]), 1) << v;
    ASSERT_EQ(gradient, JetAt(rig.triangulation(), bounded_last, v).gradient) << v;
    if (v < known.size() && gradient.x < steep.x) ++shortened;
  }
  EXPECT_GT(shortened, 40);  // At least those between the clusters.
}

}  // namespace
}  // namespace drape::test
