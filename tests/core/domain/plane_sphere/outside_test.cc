// Points beyond the data: extrapolation, gaps, and coordinates that are no place.

#include <set>

#include "tests/support/probes.h"

namespace drape::test {
namespace {

using core::kInfinity;
using core::kNaN;

// The same sites, with random points that lie on both sides of their hull.
Scene AroundSquare() {
  Scene scene = Square();
  scene.random_inside = [](Random& random) {
    return Vec3{random.Uniform(-0.5, 1.5), random.Uniform(-0.5, 1.5), 0};
  };
  return scene;
}

Scene AroundPolygon() {
  Scene scene = AroundSquare();
  scene.sites = RandomInSquare(150, 3);
  return scene;
}

Scene AroundCap() {
  Scene scene = Cap();
  scene.random_inside = [](Random& random) { return Unit(kCapCentre + random.Direction() * 0.75); };
  return scene;
}

TEST(Extrapolation, TakesTheNearestPointOfTheBoundaryAndItsSlope) {
  const Scene scene = AroundSquare();
  const Places places = scene.Inside(400);
  Places feet = places;
  for (Vec3& p : feet) p = {std::clamp(p.x, 0.0, 1.0), std::clamp(p.y, 0.0, 1.0), 0};
  for (const FitOptions& options : SmoothVariants()) {
    SCOPED_TRACE(Describe(scene.name, options));
    const ModelPtr model = scene.Fit(ValuesOf(Franke, scene.sites), options);
    const Answers at_feet = Query(*model, feet, {.derivative_order = 1});
    const Answers plain = Query(*model, places);
    const Answers nearest = Query(*model, places, {.extrapolation = Extrapolation::kNearest});
    const Answers linear = Query(*model, places, {.extrapolation = Extrapolation::kLinear});
    for (std::size_t i = 0; i < places.size(); ++i) {
      const bool beyond = places[i] != feet[i];
      ASSERT_EQ(std::isnan(plain.values[i]), beyond);
      ASSERT_EQ(plain.flags[i], beyond ? kOutside : 0);
      ASSERT_EQ(linear.flags[i], beyond ? kExtrapolated : 0);
      ASSERT_NEAR(nearest.values[i], at_feet.values[i], 1e-10);
      ASSERT_NEAR(linear.values[i],
                  at_feet.values[i] + Dot(at_feet.gradients[i], places[i] - feet[i]), 1e-9);
    }
  }
}

TEST(Extrapolation, IsContinuousAndItsGradientIsItsSlope) {
  for (const Scene& scene : {AroundSquare(), AroundPolygon(), AroundCap()}) {
    std::vector<FitOptions> settings = SmoothVariants();
    settings.push_back({.method = "linear"});
    if (scene.domain == Domain::kPlane) settings.push_back({.rescale = true});
    for (const FitOptions& options : settings) {
      const ModelPtr model = scene.Fit(ValuesOf(SphereFunction, scene.sites), options);
      for (const Extrapolation kind :
           std::set{Extrapolation::kNearest, BoldestExtrapolation(options)}) {
        SCOPED_TRACE(Describe(scene.name, options) +
                     (kind == Extrapolation::kLinear ? ", linear" : ", nearest"));
        EXPECT_LT(LargestJumps(scene, OracleOf(model, {.extrapolation = kind}))[0], 1e-7);
        const Oracle slopes = OracleOf(model, {.derivative_order = 1, .extrapolation = kind});
        EXPECT_LT(LargestSlopeErrors(scene, slopes)[0], 1e-4);
      }
    }
  }
}

TEST(Extrapolation, ContinuesALinearFieldExactly) {
  const Scene scene = AroundPolygon();
  const Function linear = LinearFunction(1, {2, -3, 0});
  const Places places = scene.Inside(400);
  for (const char* method : kSmoothMethods) {
    const Answers answers = Query(*scene.Fit(ValuesOf(linear, scene.sites), {.method = method}),
                                  places, {.extrapolation = Extrapolation::kLinear});
    EXPECT_LT(ErrorsOf(answers.values, ValuesOf(linear, places)).max_error, 1e-9) << method;
  }
}

TEST(MaxGap, MasksExactlyThePointsFarFromEverySample) {
  const auto expect_mask = [](const Scene& scene, const FitOptions& options, double max_gap,
                              const auto& distance) {
    SCOPED_TRACE(scene.name);
    const Places places = scene.Inside(500);
    const ModelPtr model = scene.FitNoise(options);
    QueryOptions query{.extrapolation = Extrapolation::kNearest};
    const Answers whole = Query(*model, places, query);
    query.max_gap = max_gap;
    const Answers masked = Query(*model, places, query);
    int masked_count = 0;
    for (std::size_t i = 0; i < places.size(); ++i) {
      const bool far = std::ranges::all_of(
          scene.sites, [&](const Vec3& site) { return distance(site, places[i]) > max_gap; });
      masked_count += far ? 1 : 0;
      ASSERT_EQ(masked.flags[i], far ? kOutside : whole.flags[i]);
      ASSERT_TRUE(far ? std::isnan(masked.values[i]) : masked.values[i] == whole.values[i]);
    }
    EXPECT_THAT(masked_count, testing::AllOf(testing::Gt(20), testing::Lt(480)));
  };
  const auto straight = [](const Vec3& a, const Vec3& b) { return Norm(a - b); };
  const auto arc = [](double radius) {
    return [=](const Vec3& a, const Vec3& b) { return radius * std::acos(Dot(Unit(a), Unit(b))); };
  };
  expect_mask(AroundSquare(), {}, 0.06, straight);
  expect_mask(AroundPolygon(), {.rescale = true}, 0.06, straight);
  expect_mask(AroundCap(), {}, 3, arc(180 / kPi));
  expect_mask(Globe(), {.radius = 6371}, 700, arc(6371));
  expect_mask(Globe(), {.vertex_count = 50}, 6, arc(180 / kPi));
  expect_mask(Ellipsoid(), {}, 6, arc(180 / kPi));
}

TEST(Outside, ACoordinateThatIsNoPlaceGetsNaNWhateverIsAsked) {
  const auto expect_nan = [](const Scene& scene, const Points& points) {
    for (const char* method : {"hybrid-cubic", "nearest"}) {
      const ModelPtr model = scene.FitNoise({.method = method});
      for (const QueryOptions& options :
           std::vector<QueryOptions>{{},
                                     {1, BoldestExtrapolation({.method = method})},
                                     {0, Extrapolation::kNearest, 1.0}}) {
        const Answers answers = Must(TryQuery(*model, points.view(), options));
        EXPECT_THAT(answers.values, testing::Each(testing::IsNan())) << scene.name << method;
        EXPECT_THAT(answers.flags, testing::Each(kOutside)) << scene.name << method;
        for (const Vec3& gradient : answers.gradients) EXPECT_TRUE(std::isnan(gradient.x));
      }
    }
  };
  expect_nan(Square(), {.x = {kNaN, 0.5, kInfinity, 0.5}, .y = {0.5, kNaN, 0.5, -kInfinity}});
  for (const Scene& scene : {Globe(), Cap(), Ellipsoid()}) {
    expect_nan(scene, {.lon = {kNaN, 0, 0, 361, kInfinity}, .lat = {0, kNaN, 90.001, 0, 0}});
    expect_nan(scene, {.x = {0, kNaN, 1, 1}, .y = {0, 1, kInfinity, 1}, .z = {0, 1, 1, kNaN}});
  }
}

TEST(Outside, TheFarthestFinitePointsAreOutside) {
  const ModelPtr model = Square().FitNoise();
  const Places places{{1e308, 0.5, 0}, {-1e308, 1e308, 0}, {0.5, -1e200, 0}, {1e160, 1e160, 0}};
  EXPECT_THAT(Query(*model, places, {.max_gap = 1}).values, testing::Each(testing::IsNan()));
  EXPECT_THAT(Query(*model, places).values, testing::Each(testing::IsNan()));
}

}  // namespace
}  // namespace drape::test
