// Laws (1) to (3) of Model: interpolation, smoothness, and the fields that come back exactly.

#include "tests/support/probes.h"

namespace drape::test {
namespace {

// Each smooth variant, each method as published, and the default method with each estimator.
std::vector<FitOptions> EverySmoothSetting() {
  std::vector<FitOptions> settings = SmoothVariants();
  for (const char* method : kSmoothMethods) {
    settings.push_back({.method = method, .as_published = true});
  }
  for (const char* estimator : kEstimators) settings.push_back({.estimator = estimator});
  return settings;
}

TEST(Probes, FindSmallJumpsAndWrongSlopes) {
  const Scene scene = Square();
  EXPECT_GT(LargestJumps(scene, OracleOf(scene.FitNoise({.method = "nearest"}), {}))[0], 0.1);

  // A C1 field, with a little of a field that has creases.
  const ModelPtr smooth = scene.FitNoise(), creased = scene.FitNoise({.method = "linear"});
  const auto spoilt = [&](const Places& places) {
    Answers answers = Query(*smooth, places, {.derivative_order = 1});
    const Answers fault = Query(*creased, places, {.derivative_order = 1});
    for (std::size_t i = 0; i < places.size(); ++i) {
      answers.gradients[i] += fault.gradients[i] * 1e-5;
    }
    return answers;
  };
  EXPECT_GT(LargestJumps(scene, spoilt)[1], 1e-5);
  EXPECT_GT(LargestSlopeErrors(scene, spoilt)[0], 1e-5);
}

TEST(Smoothness, SamplesAreInterpolated) {
  std::vector<FitOptions> settings = EverySmoothSetting();
  settings.insert(settings.end(), {{.method = "linear"}, {.method = "nearest"}});
  for (const Scene& scene : AllScenes()) {
    const std::vector<double> values = Noise(scene.sites.size(), 1);
    for (const FitOptions& options : settings) {
      const Answers answers = Query(*scene.Fit(values, options), scene.sites);
      EXPECT_LT(ErrorsOf(answers.values, values).max_error, 1e-11) << Describe(scene.name, options);
    }
  }
}

TEST(Smoothness, NothingJumpsAcrossEdgesOrSplitLines) {
  for (const Scene& scene : AllScenes()) {
    for (const FitOptions& options : EverySmoothSetting()) {
      SCOPED_TRACE(Describe(scene.name, options));
      const int order = scene.domain == Domain::kSphereLike ? 1 : OrderOf(options);
      const auto [value, gradient, hessian] =
          LargestJumps(scene, OracleOf(scene.FitNoise(options), {.derivative_order = order}));
      EXPECT_LT(value, 1e-8);
      EXPECT_LT(gradient, 1e-6);
      EXPECT_LT(hessian, 1e-6);
    }
    EXPECT_LT(LargestJumps(scene, OracleOf(scene.FitNoise({.method = "linear"}), {}))[0], 1e-8);
  }
}

// Noise makes the default estimator drop its edge term, so smooth data need their own test.
TEST(Smoothness, NothingJumpsOnSmoothData) {
  for (const Scene& scene : {Square(), Globe(), Cap()}) {
    const Function function = scene.domain == Domain::kPlane ? Franke : SphereFunction;
    for (const FitOptions& options : SmoothVariants()) {
      const ModelPtr model = scene.Fit(ValuesOf(function, scene.sites), options);
      EXPECT_THAT(LargestJumps(scene, OracleOf(model, {.derivative_order = OrderOf(options)})),
                  testing::Each(testing::Lt(1e-6)))
          << Describe(scene.name, options);
    }
  }
}

TEST(Smoothness, NothingJumpsInTrianglesTooLargeToNormalise) {
  for (int seed = 1; seed <= 3; ++seed) {
    Scene scene = Globe(0);
    Random random(seed);
    for (const Vec3& corner : Places{{1, 1, 1}, {1, -1, -1}, {-1, 1, -1}, {-1, -1, 1}}) {
      scene.sites.push_back(Unit(corner + random.Direction() * 0.2));
    }
    for (const char* method : {"hybrid-cubic", "hybrid-quintic", "clough-tocher", "powell-sabin"}) {
      const FitOptions options{.method = method};
      const Oracle oracle =
          OracleOf(scene.FitNoise(options), {.derivative_order = OrderOf(options)});
      EXPECT_THAT(LargestJumps(scene, oracle), testing::Each(testing::Lt(1e-6))) << method << seed;
    }
  }
}

TEST(Smoothness, TheGradientIsTheSlopeOfTheValues) {
  std::vector<FitOptions> settings = EverySmoothSetting();
  settings.push_back({.method = "linear"});
  for (const Scene& scene : {Square(), Globe(), Cap()}) {
    for (const FitOptions& options : settings) {
      const Oracle oracle =
          OracleOf(scene.FitNoise(options), {.derivative_order = OrderOf(options)});
      EXPECT_THAT(LargestSlopeErrors(scene, oracle), testing::Each(testing::Lt(2e-6)))
          << Describe(scene.name, options);
    }
  }
}

// The body passes through its sites, and there the gradient is a tangent to it.
TEST(Smoothness, OnABodyTheValuesRiseAlongTheGradientAtItsLength) {
  constexpr double kStep = 1e-8;
  const Scene scene = Ellipsoid();
  for (const FitOptions& options : SmoothVariants()) {
    const ModelPtr model = scene.FitNoise(options);
    const Answers at = Query(*model, scene.sites, {.derivative_order = 1});
    Places ahead = scene.sites;
    for (std::size_t i = 0; i < ahead.size(); ++i) ahead[i] += Unit(at.gradients[i]) * kStep;
    const Answers to = Query(*model, ahead);
    for (std::size_t i = 0; i < ahead.size(); ++i) {
      const double length = Norm(at.gradients[i]);
      ASSERT_NEAR((to.values[i] - at.values[i]) / kStep, length, 1e-3 * (1 + length))
          << Describe(scene.name, options);
    }
  }
}

TEST(Smoothness, ConstantsAreExactAndAnOffsetAddsNoError) {
  constexpr double kOffset = 101325;
  for (const Scene& scene : AllScenes()) {
    const Places places = scene.Inside(300);
    const std::vector<double> noise = Noise(scene.sites.size(), 2);
    std::vector<double> raised = noise;
    for (double& value : raised) value += kOffset;
    for (const FitOptions& options : AllVariants()) {
      SCOPED_TRACE(Describe(scene.name, options));
      const Answers flat = Query(*scene.Fit(std::vector(noise.size(), kOffset), options), places,
                                 {.derivative_order = 1});
      EXPECT_THAT(flat.values, testing::Each(kOffset));
      EXPECT_EQ(LargestDifference(flat.gradients, Places(places.size())), 0);

      std::vector<double> lowered = Query(*scene.Fit(raised, options), places).values;
      for (double& value : lowered) value -= kOffset;
      EXPECT_LT(ErrorsOf(lowered, Query(*scene.Fit(noise, options), places).values).max_error,
                1e-8);
    }
  }
}

// Far from an outlier that moves the data's mean and range, a flat field stays flat.
TEST(Smoothness, TheNormalisedPatchesAreLocal) {
  const Scene scene = Globe(1000);
  std::vector<double> values(scene.sites.size(), 288);
  values[0] = 1288;
  Places far = scene.Inside(500);
  std::erase_if(far, [&](const Vec3& p) { return Dot(p, scene.sites[0]) > -0.5; });
  for (const char* method : kSmoothMethods) {
    const ModelPtr model = scene.Fit(values, {.method = method, .estimator = "adaptive"});
    EXPECT_LT(ErrorsOf(*model, LinearFunction(288, {}), far).max_error, 1e-10) << method;
  }
}

TEST(Smoothness, LinearFieldsAreReproducedOnThePlane) {
  const Vec3 slope{3, -2, 0};
  const Function linear = LinearFunction(5, slope);
  std::vector<FitOptions> settings = EverySmoothSetting();
  settings.insert(settings.end(), {{.method = "linear"}, {.vertex_count = 20}, {.rescale = true}});
  const Scene scene = Square();
  const Places places = scene.Inside(500);
  for (const FitOptions& options : settings) {
    SCOPED_TRACE(Describe(scene.name, options));
    const Answers answers =
        Query(*scene.Fit(ValuesOf(linear, scene.sites), options), places, {.derivative_order = 1});
    EXPECT_LT(ErrorsOf(answers.values, ValuesOf(linear, places)).max_error, 1e-11);
    EXPECT_LT(LargestDifference(answers.gradients, Places(places.size(), slope)), 1e-9);
  }
}

TEST(Smoothness, NearestGivesTheNearestSample) {
  for (const Scene& scene : {Square(), Globe(), Cap()}) {
    const std::vector<double> values = Noise(scene.sites.size(), 3);
    const Places places = scene.Inside(300);
    const Answers answers = Query(*scene.Fit(values, {.method = "nearest"}), places);
    for (std::size_t i = 0; i < places.size(); ++i) {
      const auto nearest = std::min_element(
          scene.sites.begin(), scene.sites.end(),
          [&](const Vec3& a, const Vec3& b) { return Norm(a - places[i]) < Norm(b - places[i]); });
      ASSERT_EQ(answers.values[i], values[nearest - scene.sites.begin()]) << scene.name;
    }
  }
}

}  // namespace
}  // namespace drape::test
