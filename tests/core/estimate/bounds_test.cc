// Bounded fields stay within their bounds, and still interpolate and are C1.

#include "tests/support/clouds.h"
#include "tests/support/probes.h"

namespace drape::test {
namespace {

// Like rain: zero in half of the places, and with a ceiling.
std::vector<double> Showers(std::size_t count) {
  std::vector<double> values = Noise(count, 4);
  for (double& value : values) value = std::clamp(14 * value, 0.0, 10.0);
  return values;
}

// A smooth field that rests on both bounds, so that its estimated slopes point beyond them.
std::vector<double> Terraces(const Places& sites) {
  std::vector<double> values;
  for (const Vec3& p : sites)
    values.push_back(std::clamp(9 * std::sin(5 * p.x + 3 * p.y) + 4, 0.0, 10.0));
  return values;
}

std::pair<double, double> RangeOf(const std::vector<double>& values) {
  EXPECT_THAT(values, testing::Each(testing::Not(testing::IsNan())));
  return {std::ranges::min(values), std::ranges::max(values)};
}

TEST(Bounds, HoldWithoutClipping) {
  for (const Scene& scene : AllScenes()) {
    const Places places = scene.Inside(20'000);
    for (const auto& values : {Showers(scene.sites.size()), Terraces(scene.sites)}) {
      SCOPED_TRACE(scene.name);
      const auto [free_low, free_high] =
          RangeOf(Query(*scene.Fit(values, {.method = "powell-sabin"}), places).values);
      ASSERT_LT(free_low, -0.01);
      ASSERT_GT(free_high, 10.01);

      const ModelPtr model = scene.Fit(values, {.min_value = 0, .max_value = 10});
      const auto [low, high] = RangeOf(Query(*model, places).values);
      EXPECT_EQ(model->report().method, "powell-sabin");
      EXPECT_GE(low, 0);
      EXPECT_LE(high, 10);
      EXPECT_LT(ErrorsOf(Query(*model, scene.sites).values, values).max_error, 1e-11);
      EXPECT_THAT(LargestJumps(scene, OracleOf(model, {.derivative_order = 1})),
                  testing::Each(testing::Lt(1e-6)));

      const auto [floor, top] = RangeOf(Query(*scene.Fit(values, {.min_value = 0}), places).values);
      EXPECT_GE(floor, 0);
      EXPECT_GT(top, 10);
    }
  }
}

// A result that was clipped would have a gradient that its values lack.
TEST(Bounds, TheGradientIsStillTheSlope) {
  for (const Scene& scene : {Square(), Globe(), Cap()}) {
    const ModelPtr model = scene.Fit(Terraces(scene.sites), {.min_value = 0, .max_value = 10});
    EXPECT_LT(LargestSlopeErrors(scene, OracleOf(model, {.derivative_order = 1}))[0], 1e-4);
  }
}

TEST(Bounds, HoldOnAwkwardSites) {
  for (const Cloud& cloud : AwkwardClouds(1)) {
    const Domain domain = cloud.curved ? Domain::kSphere : Domain::kPlane;
    const auto model = Model::Fit(SamplesOf(cloud.sites, domain, Showers(cloud.sites.size())),
                                  {.domain = domain, .min_value = 0, .max_value = 10});
    if (cloud.curved && cloud.radius > 0.7 && IsRefusal(model.status(), {"90 degrees"})) continue;
    const auto [low, high] = RangeOf(Query(*Must(model), cloud.inside).values);
    EXPECT_GE(low, 0) << cloud.name;
    EXPECT_LE(high, 10) << cloud.name;
  }
}

TEST(Bounds, HoldInATwoStageFit) {
  for (const Scene& scene : {Square(2000), Globe(2000)}) {
    const ModelPtr model =
        scene.Fit(Terraces(scene.sites), {.min_value = 0, .max_value = 10, .vertex_count = 100});
    const auto [low, high] = RangeOf(Query(*model, scene.Inside(20'000)).values);
    EXPECT_GE(low, 0) << scene.name;
    EXPECT_LE(high, 10) << scene.name;
  }
}

TEST(Bounds, ThatAreFarAwayChangeNothing) {
  for (const Scene& scene : AllScenes()) {
    const Places places = scene.Inside(300);
    const Answers free = Query(*scene.FitNoise({.method = "powell-sabin"}), places);
    const Answers bounded = Query(*scene.FitNoise({.min_value = -50, .max_value = 50}), places);
    EXPECT_LT(ErrorsOf(bounded.values, free.values).max_error, 1e-12) << scene.name;
  }
}

TEST(Bounds, ASampleBeyondThemIsRefusedByItsRow) {
  const Scene scene = Square();
  std::vector<double> values = Showers(scene.sites.size());
  values[41] = -0.25;
  EXPECT_TRUE(
      IsRefusal(Model::Fit(scene.With(values), {.min_value = 0}).status(), {"42", "-0.25"}));
}

}  // namespace
}  // namespace drape::test
