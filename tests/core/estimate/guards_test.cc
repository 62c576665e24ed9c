// Each guard alone: on samples where its limit is broken without it, the limit holds with it.

#include "core/estimate/guards/guards.h"

#include <gtest/gtest.h>

#include "core/estimate/adaptive/star_plane.h"
#include "core/estimate/elements.h"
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
                     SteepestRise([](auto&&...) { return true; }));
  EXPECT_LT(with, without / 10);
}

TEST_F(GuardAlone, CapRiseKeepsASitesSlopeToThreeRangesOverAnEdge) {
  const auto [without, with] = WithoutAndWith(
      core::kPublishedEstimator, {.cap_rise = true},
      SteepestRise([](auto& triangulated, auto&, int from) { return triangulated.IsSite(from); }));
  EXPECT_GT(without, 60);
  EXPECT_NEAR(with, 3 * 2, 0.01);
}

TEST_F(GuardAlone, ClampHullValuesLetsEachVertexAddAtMostHalfTheRange) {
  const auto [without, with] = WithoutAndWith(
      core::kPublishedEstimator, {.clamp_hull_values = true},
      [](const core::EstimateRequest& request, const core::VertexData& data) {
        double most = 0;
        std::size_t added = request.triangulated.sites().size();
        for (const core::HullVertex& v : request.triangulated.hull_vertices()) {
          const auto [low, high] =
              std::minmax({data.values[v.anchor], data.values[v.from], data.values[v.to]});
          most = std::max({most, data.values[added] - high, low - data.values[added]});
          ++added;
        }
        return most;
      });
  EXPECT_GT(without, 2);
  EXPECT_NEAR(with, 1, 0.01);
}

TEST_F(GuardAlone, CapRiseAtHullKeepsSlopesToThreeRangesBesideAddedVertices) {
  const auto [without, with] = WithoutAndWith(
      core::kPublishedEstimator, {.cap_rise_at_hull = true},
      SteepestRise([](auto& triangulated, const core::Triangle& triangle, int /*from*/) {
        return !triangulated.IsSite(std::ranges::max(triangle.corner));
      }));
  EXPECT_GT(without, 12);
  EXPECT_NEAR(with, 3 * 2, 0.01);
}

TEST_F(GuardAlone, PullMidEdgeBringsInteriorOrdinatesNearerToLinearInterpolations) {
  const auto [without, with] = WithoutAndWith(
      core::kStarPlaneEstimator, {.pull_mid_edge = true},
      [](const core::EstimateRequest& request, const core::VertexData& data) {
        double sum = 0;
        for (std::int32_t t = 0; t < std::ssize(request.triangulation().triangles); ++t) {
          core::Element e = UnitElement(request.triangulation(), t, false);
          FillElement(request, data, t, e);
          std::vector<double> ordinates(request.method.ordinate_count);
          request.method.ordinates(e, ordinates.data());
          const double area = request.triangulated.space().Turn(e.v[0], e.v[1], e.v[2]);
          for (const double interior : std::span(ordinates).last(3)) {
            sum += area * std::pow(interior - (e.f[0] + e.f[1] + e.f[2]) / 3, 2);
          }
        }
        return sum;
      });
  EXPECT_LT(with, without / 2);
}

TEST_F(GuardAlone, KnownGradientsComeAfterTheCapsAndBoundsAfterThem) {
  const EstimatorRig rig(core::kStarPlaneEstimator, Clusters());
  const Vec3 steep{1e4, 0, 0};
  const Places known(rig.triangulated().sites().size(), steep);
  core::EstimateRequest request = rig.Request(core::kStarPlaneEstimator, "powell-sabin");
  request.known_gradients = known;
  const core::VertexData free = rig.Estimate(request, Noise);
  for (std::size_t v = 0; v < free.values.size(); ++v) {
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
    if (gradient.x < steep.x) ++shortened;
  }
  EXPECT_GT(shortened, 40);  // At least those between the clusters.
}

}  // namespace
}  // namespace drape::test
