// The error on smooth functions, and how fast it falls as the samples get denser.

#include "tests/support/scenes.h"

namespace drape::test {
namespace {

Jet Waves(const Vec3& p) {
  const Vec3 first{2, 1, -1}, second{-1, 2.5, 1.5};
  return {std::sin(Dot(first, p)) + std::cos(Dot(second, p)),
          first * std::cos(Dot(first, p)) - second * std::sin(Dot(second, p))};
}

// Sites whose spacing halves with each level, and that follow no pattern which errors could favour.
Scene Spaced(Domain domain, int level) {
  Scene scene = domain == Domain::kPlane    ? Square()
                : domain == Domain::kSphere ? Globe()
                                            : Ellipsoid();
  if (domain == Domain::kPlane) {
    scene.sites = SquareGrid(2 * PowerOfTwo(level), 0.25);
    return scene;
  }
  Random random(level);
  scene.sites = Octahedron(level).vertices;
  for (Vec3& p : scene.sites) p = scene.settle(p + random.Direction() * (0.3 / PowerOfTwo(level)));
  return scene;
}

Vec3 NormalOf(Domain domain, const Vec3& p) {
  if (domain == Domain::kPlane) return {0, 0, 1};
  const Vec3 axes = domain == Domain::kSphere ? Vec3{1, 1, 1} : kEllipsoidAxes;
  return core::Unit({p.x / (axes.x * axes.x), p.y / (axes.y * axes.y), p.z / (axes.z * axes.z)});
}

struct MeanErrors {
  double value, gradient;
};

MeanErrors ErrorsOnWaves(const Scene& scene, const Model& model) {
  const Places places = scene.Inside(4000);
  const Answers answers = Query(model, places, {.derivative_order = 1});
  double sum = 0;
  for (std::size_t i = 0; i < places.size(); ++i) {
    sum += Norm(answers.gradients[i] -
                Tangential(Waves(places[i]).gradient, NormalOf(scene.domain, places[i])));
  }
  return {ErrorsOf(answers.values, ValuesOf(Waves, places)).mean_absolute_error,
          sum / static_cast<double>(places.size())};
}

// The order of the values between two levels must come within 0.3 of `order`, or pass it. That of
// the gradients is one less; on a body, whose shape is a cubic spline, it is at most 3.
void ExpectOrder(Domain domain, const FitOptions& options, double order,
                 bool known_derivatives = false) {
  SCOPED_TRACE(Describe(std::string(DomainName(domain)), options));
  const auto errors = [&](int level) {
    const Scene scene = Spaced(domain, level);
    Samples samples = known_derivatives ? HermiteSamplesOf(scene.sites, domain, Waves)
                                        : scene.With(ValuesOf(Waves, scene.sites));
    return ErrorsOnWaves(scene, *Must(Model::Fit(std::move(samples), scene.Options(options))));
  };
  const MeanErrors coarse = errors(4), fine = errors(5);
  EXPECT_GT(std::log2(coarse.value / fine.value), order - 0.3);
  EXPECT_GT(std::log2(coarse.gradient / fine.gradient),
            (domain == Domain::kSphereLike ? std::min(order, 4.0) : order) - 1.3);
}

constexpr Domain kSmoothDomains[]{Domain::kPlane, Domain::kSphere, Domain::kSphereLike};

TEST(Convergence, EachMethodHasItsOrderFromValuesAlone) {
  for (const Domain domain : kSmoothDomains) {
    ExpectOrder(domain, {.method = "nearest"}, 1);
    ExpectOrder(domain, {.method = "linear"}, 2);
    ExpectOrder(domain, {.method = "powell-sabin"}, 3);
    ExpectOrder(domain, {.method = "powell-sabin-12"}, 3);
    ExpectOrder(domain, {.method = "hybrid-cubic"}, 4);
    ExpectOrder(domain, {.method = "clough-tocher"}, 4);
    ExpectOrder(domain, {.method = "zhan"}, 4);
  }
}

TEST(Convergence, TheQuinticHasOrderSix) {
  ExpectOrder(Domain::kPlane, {.method = "hybrid-quintic"}, 6);
  for (const Domain domain : {Domain::kSphere, Domain::kSphereLike}) {
    ExpectOrder(domain, {.method = "hybrid-quintic", .estimator = "polynomial"}, 6);
  }
}

TEST(Convergence, EachInteriorRuleHasItsOrder) {
  for (const Domain domain : {Domain::kPlane, Domain::kSphere}) {
    for (const bool known : {false, true}) {
      ExpectOrder(domain, {.interior = "I"}, 4, known);
      ExpectOrder(domain, {.interior = "II"}, 4, known);
      ExpectOrder(domain, {.interior = "III"}, 4, known);
      ExpectOrder(domain, {.interior = "linear"}, 3, known);
    }
  }
}

TEST(Convergence, EachEstimatorHasItsOrder) {
  for (const Domain domain : {Domain::kPlane, Domain::kSphere}) {
    for (const char* name : {"adaptive", "polynomial", "published"}) {
      ExpectOrder(domain, {.estimator = name}, 4);
    }
    for (const char* name : {"star-plane", "nielson", "nielson-tension"}) {
      ExpectOrder(domain, {.estimator = name}, 2);
    }
  }
}

TEST(Convergence, TheTwoStageFitHasOrderThreeAtLeast) {
  for (const auto scene_of : {Square, Globe}) {
    for (const char* method : {"hybrid-cubic", "powell-sabin"}) {
      const auto error = [&](int vertex_count) {
        const Scene scene = scene_of(6 * vertex_count, 1);
        const FitOptions options{.method = method, .vertex_count = vertex_count};
        return ErrorsOnWaves(scene, *scene.Fit(ValuesOf(Waves, scene.sites), options)).value;
      };
      EXPECT_GT(std::log2(error(250) / error(1000)), 2.7) << method;
    }
  }
}

TEST(Convergence, TheTwoStageFitSmoothsNoiseAndReportsItsResidual) {
  for (const Scene& scene : {Square(8000), Globe(8000), Cap(8000), Ellipsoid(8000)}) {
    SCOPED_TRACE(scene.name);
    std::vector<double> values = ValuesOf(Waves, scene.sites);
    const std::vector<double> noise = Noise(values.size(), 2);
    for (std::size_t i = 0; i < values.size(); ++i) values[i] += 0.2 * noise[i];
    const ModelPtr smoothed = scene.Fit(values, {.vertex_count = 150});
    EXPECT_LT(ErrorsOnWaves(scene, *smoothed).value,
              ErrorsOnWaves(scene, *scene.Fit(values)).value / 3);
    EXPECT_NEAR(smoothed->report().triangle_count, 300, 100);

    const ErrorSummary residual = ErrorsOf(Query(*smoothed, scene.sites).values, values);
    const FieldReport& report = smoothed->report().fields[0];
    EXPECT_NEAR(report.residual_rms.value_or(0), residual.rmse, 1e-9);
    EXPECT_NEAR(report.residual_max.value_or(0), residual.max_error, 1e-9);
  }
}

TEST(Convergence, FrankesFunctionIsThirtyTimesCloserThanWithSciPy) {
  // The RMSE of SciPy 1.17's CloughTocher2DInterpolator, for the same five draws and queries.
  constexpr double kSciPy[]{3.916e-5, 4.072e-5, 3.876e-5, 3.794e-5, 3.746e-5};
  const Places places = RandomInSquare(50'000, 100, 0.1, 0.9);
  std::vector<double> gains;
  for (const double theirs : kSciPy) {
    const Places sites = RandomInSquare(10'000, gains.size() + 1);
    const ModelPtr model =
        Must(Model::Fit(SamplesOf(sites, Domain::kPlane, ValuesOf(Franke, sites))));
    gains.push_back(theirs / ErrorsOf(*model, Franke, places).rmse);
  }
  std::ranges::sort(gains);
  EXPECT_GT(gains[2], 30) << testing::PrintToString(gains);
}

// Long edges of the hull pass close to samples that they know nothing of, unless they are split.
TEST(Convergence, SplittingTheHullGainsTenfold) {
  const Scene scene = Square(3000);
  const Places places = scene.Inside(20'000);
  const auto error = [&](const FitOptions& options) {
    return ErrorsOf(*scene.Fit(ValuesOf(Franke, scene.sites), options), Franke, places).rmse;
  };
  EXPECT_LT(error({}), error({.as_published = true}) / 10);
}

}  // namespace
}  // namespace drape::test
