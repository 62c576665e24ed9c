// Samples that bring their own derivatives, and the choice of an estimator for those that don't.

#include "tests/support/meshes.h"
#include "tests/support/scenes.h"

namespace drape::test {
namespace {

// Random slopes that have nothing to do with the values, so that no estimate could match them.
Places UnrelatedSlopes(const Scene& scene) {
  Places slopes = RandomOnSphere(scene.sites.size(), 5);
  for (std::size_t i = 0; i < slopes.size(); ++i) {
    slopes[i] =
        Tangential(slopes[i], scene.domain == Domain::kPlane ? Vec3{0, 0, 1} : scene.sites[i]);
  }
  return slopes;
}

// Gives every `stride`-th row its slope.
Samples WithSlopes(const Scene& scene, const Places& slopes, std::size_t stride) {
  Samples samples = scene.With(ValuesOf(SphereFunction, scene.sites));
  Places given = slopes;
  for (std::size_t i = 0; i < given.size(); ++i) {
    if (i % stride != 0) given[i] = given[i] * core::kNaN;
  }
  const Points columns = ColumnsOf(given, scene.domain);
  Field& field = samples.fields[0];
  std::tie(field.dx, field.dy, field.dz) = std::tie(columns.x, columns.y, columns.z);
  return samples;
}

TEST(KnownDerivatives, AreTakenAtAllOrSomeOfTheRows) {
  for (const Scene& scene : {Square(), Globe(), Cap()}) {
    const Places slopes = UnrelatedSlopes(scene);
    std::vector<FitOptions> settings = SmoothVariants();
    settings.push_back({.as_published = true});
    for (const FitOptions& options : settings) {
      for (const std::size_t stride : {1, 3}) {
        SCOPED_TRACE(Describe(scene.name, options) + ", stride " + std::to_string(stride));
        const ModelPtr model =
            Must(Model::Fit(WithSlopes(scene, slopes, stride), scene.Options(options)));
        const Answers answers = Query(*model, scene.sites, {.derivative_order = 1});
        const Answers estimated = Query(*scene.Fit(ValuesOf(SphereFunction, scene.sites), options),
                                        scene.sites, {.derivative_order = 1});
        for (std::size_t i = 0; i < slopes.size(); ++i) {
          const Vec3 expected = i % stride == 0 ? slopes[i] : estimated.gradients[i];
          ASSERT_LT(Norm(answers.gradients[i] - expected), 1e-7) << "row " << i + 1;
        }
      }
    }
  }
}

TEST(KnownDerivatives, AreInTheUsersUnits) {
  Scene wide = Square();
  for (Vec3& p : wide.sites) p.x *= 1000;
  const Places slopes = UnrelatedSlopes(wide);
  Samples planar = WithSlopes(Square(), slopes, 1);
  planar.points = ColumnsOf(wide.sites, Domain::kPlane);
  const ModelPtr rescaled = Must(Model::Fit(planar, {.rescale = true}));
  EXPECT_LT(
      LargestDifference(Query(*rescaled, wide.sites, {.derivative_order = 1}).gradients, slopes),
      1e-7);

  const Points places = LonLatOf(Globe().sites);
  const Field field{.name = "f",
                    .values = Noise(places.size(), 1),
                    .east = Noise(places.size(), 2),
                    .north = Noise(places.size(), 3)};
  const ModelPtr model = Must(Model::Fit({places, {field}}, {.radius = 50}));
  const Answers answers = Must(TryQuery(*model, places.view(), {.derivative_order = 1}));
  for (std::size_t i = 0; i < places.size(); ++i) {
    ASSERT_LT(Norm(answers.gradients[i] - Vec3{field.east[i], field.north[i], 0}), 1e-9);
  }
}

// The body's own shape is estimated, and so its tangent planes are not quite the true ones.
TEST(KnownDerivatives, OnABodyAreThoseAlongItsSurface) {
  const Scene scene = Ellipsoid(3000);
  const Vec3 slope{1, -2, 0.5}, axes = kEllipsoidAxes;
  Samples samples = HermiteSamplesOf(scene.sites, scene.domain, LinearFunction(0, slope));
  std::ranges::fill(samples.fields[0].values, 0);
  const Answers answers =
      Query(*Must(Model::Fit(samples, scene.Options())), scene.sites, {.derivative_order = 1});
  Places expected;
  for (const Vec3& p : scene.sites) {
    expected.push_back(Tangential(
        slope,
        core::Unit({p.x / (axes.x * axes.x), p.y / (axes.y * axes.y), p.z / (axes.z * axes.z)})));
  }
  EXPECT_LT(LargestDifference(answers.gradients, expected), 0.05);
}

TEST(Estimators, TheReportNamesTheOneThatWasUsed) {
  for (const Scene& scene : AllScenes()) {
    const Places places = scene.Inside(200);
    for (const auto& values :
         {Noise(scene.sites.size(), 1), ValuesOf(SphereFunction, scene.sites)}) {
      const ModelPtr chosen = scene.Fit(values);
      const std::string name = chosen->report().fields[0].estimator;
      ASSERT_NE(name, "auto");
      const ModelPtr named = scene.Fit(values, {.estimator = name});
      EXPECT_EQ(named->report().fields[0].estimator, name);
      EXPECT_TRUE(SameBits(Query(*chosen, places), Query(*named, places))) << scene.name << name;
    }
  }
}

// Judged at new points. No one estimator is the best on all of these data.
TEST(Estimators, AutoIsWithinATenthOfTheBestOnAnyKindOfData) {
  struct Data {
    std::string name, method;
    Function function;
    double noise;
  };
  const Function slow = [](const Vec3& p) { return Jet{std::sin(Dot(p, {5, 3, 4}))}; };
  const Function fast = [](const Vec3& p) { return Jet{std::sin(20 * p.x) * std::cos(17 * p.y)}; };
  for (const Scene& scene : {Square(600), Globe(2000)}) {
    const Places places = scene.Inside(4000);
    for (const Data& data : std::vector<Data>{{"smooth", "hybrid-cubic", slow, 0},
                                              {"noisy", "hybrid-cubic", slow, 1},
                                              {"sparse", "hybrid-cubic", fast, 0},
                                              {"smooth", "hybrid-quintic", slow, 0},
                                              {"noisy", "hybrid-quintic", slow, 0.1}}) {
      SCOPED_TRACE(scene.name + ", " + data.name + ", " + data.method);
      std::vector<double> values = ValuesOf(data.function, scene.sites);
      const std::vector<double> noise = Noise(values.size(), 1);
      for (std::size_t i = 0; i < values.size(); ++i) values[i] += data.noise * noise[i];
      const auto error_of = [&](const char* estimator) {
        const ModelPtr model = scene.Fit(values, {.method = data.method, .estimator = estimator});
        return ErrorsOf(*model, data.function, places).rmse;
      };
      std::vector errors{error_of("adaptive"), error_of("star-plane"), error_of("nielson"),
                         error_of("nielson-tension")};
      if (data.method == "hybrid-quintic") errors.push_back(error_of("polynomial"));
      const auto [best, worst] = std::ranges::minmax(errors);
      EXPECT_LT(error_of("auto"), 1.1 * best);
      // Elsewhere the added vertices bring all estimators close together.
      if (data.name == "smooth") {
        EXPECT_GT(worst, 1.4 * best) << "these data no longer tell the estimators apart";
      }
    }
  }
}

TEST(InteriorRules, UnsafeEdgesFallBackAndAreCounted) {
  struct Outcome {
    std::int64_t fallback_count;
    double error;
  };
  const auto fit = [](const Shape& shape, Domain domain, const char* rule) {
    const Samples samples = HermiteSamplesOf(shape.vertices, domain, SphereFunction);
    const FitOptions options{.domain = domain, .interior = rule, .as_published = true};
    const ModelPtr model = Must(Model::Fit(samples, options));
    // The rules shape only the insides of the triangles.
    Places places = RandomOnFaces(shape, 500, 1);
    if (domain == Domain::kSphere) std::ranges::transform(places, places.begin(), core::Unit);
    return Outcome{model->report().fields[0].fallback_edge_count,
                   ErrorsOf(*model, SphereFunction, places).max_error};
  };
  const Shape sliver{.vertices = {{0, 0, 0}, {1, 0, 0}, {0.5, 1, 0}, {0.5, 1e-4, 0}},
                     .triangles = {{0, 1, 3}, {1, 2, 3}, {2, 0, 3}}};
  for (const char* rule : {"II", "III"}) {
    SCOPED_TRACE(rule);
    // Both rules are singular on each of the octahedron's edges, so the field is rule I's.
    const Outcome coarse = fit(Octahedron(0), Domain::kSphere, rule);
    EXPECT_EQ(coarse.fallback_count, 12);
    EXPECT_NEAR(coarse.error, fit(Octahedron(0), Domain::kSphere, "I").error, 1e-12);

    const Outcome fine = fit(Octahedron(2), Domain::kSphere, rule);
    EXPECT_EQ(fine.fallback_count, 0);
    EXPECT_LT(fine.error / fit(Octahedron(2), Domain::kSphere, "I").error, 0.8);

    // Of the three inner edges, two have the sliver on one side.
    const Outcome thin = fit(sliver, Domain::kPlane, rule);
    EXPECT_EQ(thin.fallback_count, 2);
    EXPECT_LT(thin.error / fit(sliver, Domain::kPlane, "I").error, 1.05);
  }
}

}  // namespace
}  // namespace drape::test
