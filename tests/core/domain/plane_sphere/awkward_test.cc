// Every method on awkward sites and values: right or refused, and never a crash or a hang.

#include "tests/support/clouds.h"
#include "tests/support/scenes.h"

namespace drape::test {
namespace {

bool AllFinite(const Answers& answers) {
  return std::ranges::all_of(answers.values, [](double x) { return std::isfinite(x); }) &&
         std::ranges::all_of(answers.gradients, core::IsFinite);
}

// Gently curved over the cloud, and within [-1, 2].
double Gentle(const Cloud& cloud, const Vec3& p) {
  const Vec3 local = cloud.Local(p);
  return std::sin(local.x + 0.5 * local.y - local.z) + local.y * local.y;
}

std::vector<double> GentleValues(const Cloud& cloud, const Places& places) {
  std::vector<double> values;
  for (const Vec3& p : places) values.push_back(Gentle(cloud, p));
  return values;
}

Domain DomainOf(const Cloud& cloud) { return cloud.curved ? Domain::kSphere : Domain::kPlane; }

// Null after one of the refusals that are allowed, all for very large triangles on the sphere.
ModelPtr FitCloud(const Cloud& cloud, std::vector<std::vector<double>> fields, FitOptions options) {
  Samples samples{.points = ColumnsOf(cloud.sites, DomainOf(cloud))};
  for (std::vector<double>& values : fields) {
    samples.fields.push_back({"f" + std::to_string(samples.fields.size()), std::move(values)});
  }
  options.domain = DomainOf(cloud);
  const absl::StatusOr<ModelPtr> model = Model::Fit(std::move(samples), options);
  if (model.ok()) return *model;
  EXPECT_TRUE(cloud.curved && cloud.radius > 0.5) << model.status();
  if (options.min_value) {
    EXPECT_TRUE(IsRefusal(model.status(), {"bounds", "90 degrees", "linear"}));
  } else if (options.vertex_count) {
    EXPECT_TRUE(IsRefusal(model.status(), {"vertex_count", "too few"}));
  } else {
    EXPECT_THAT(options.method, testing::AnyOf("zhan", "powell-sabin-12"));
    EXPECT_TRUE(IsRefusal(model.status(), {"60 degrees", "hybrid-cubic"}));
  }
  return nullptr;
}

void ExpectSoundOn(const Cloud& cloud, const FitOptions& options) {
  SCOPED_TRACE(Describe(cloud.name, options));
  const std::size_t count = cloud.sites.size();
  const std::vector<double> noise = Noise(count, 1), gentle = GentleValues(cloud, cloud.sites);
  const ModelPtr model = FitCloud(cloud, {noise, gentle, std::vector(count, 288.0)}, options);
  if (model == nullptr) return;

  for (const std::size_t field : {0, 1}) {
    ASSERT_TRUE(AllFinite(Query(*model, cloud.inside, {.derivative_order = 1}, field)));
    ASSERT_TRUE(AllFinite(Query(*model, cloud.sites, {.derivative_order = 1}, field)));
  }
  const Answers outside = Query(*model, cloud.outside);
  EXPECT_THAT(outside.values, testing::Each(testing::IsNan()));
  EXPECT_THAT(outside.flags, testing::Each(kOutside));
  const QueryOptions continued{.derivative_order = 1,
                               .extrapolation = BoldestExtrapolation(options)};
  EXPECT_TRUE(AllFinite(Query(*model, cloud.outside, continued)));
  if (options.as_published) return;

  EXPECT_THAT(Query(*model, cloud.inside, {}, 2).values, testing::Each(288));
  if (options.vertex_count) return;
  EXPECT_LT(ErrorsOf(Query(*model, cloud.sites, {}, 1).values, gentle).max_error, 1e-7);
  // The published estimator is singular on the border of a grid, and makes huge slopes of noise.
  if (!cloud.has_twins && options.estimator != "published") {
    EXPECT_LT(ErrorsOf(Query(*model, cloud.sites).values, noise).max_error, 1e-6);
  }
}

template <class Check>
void ForAwkwardClouds(const Check& check) {
  for (const std::uint64_t seed : CloudSeeds(1)) {
    for (const Cloud& cloud : AwkwardClouds(seed)) check(cloud);
  }
}

TEST(Awkward, EveryMethodIsFiniteInsideAndNaNOutside) {
  ForAwkwardClouds([](const Cloud& cloud) {
    for (const FitOptions& options : AllVariants()) ExpectSoundOn(cloud, options);
  });
}

TEST(Awkward, SoIsEveryEstimatorAndOption) {
  ForAwkwardClouds([](const Cloud& cloud) {
    for (const char* estimator : kEstimators) ExpectSoundOn(cloud, {.estimator = estimator});
    ExpectSoundOn(cloud, {.as_published = true});
    if (cloud.sites.size() < 50) ExpectSoundOn(cloud, {.method = "hybrid-quintic"});
    ExpectSoundOn(cloud, {.min_value = -1, .max_value = 288});
    if (cloud.sites.size() >= 100) ExpectSoundOn(cloud, {.vertex_count = 20});
    if (!cloud.curved) ExpectSoundOn(cloud, {.rescale = true});
  });
}

TEST(Awkward, LinearFieldsAreReproducedOnThePlane) {
  ForAwkwardClouds([](const Cloud& cloud) {
    if (cloud.curved) return;
    const Function linear = [&](const Vec3& p) { return Jet{Dot(cloud.Local(p), {3, -2, 0})}; };
    for (const char* method : kSmoothMethods) {
      const FitOptions options{.method = method};
      const ModelPtr model = FitCloud(cloud, {ValuesOf(linear, cloud.sites)}, options);
      EXPECT_LT(ErrorsOf(*model, linear, cloud.inside).max_error, 1e-7)
          << Describe(cloud.name, options);
    }
  });
}

// Users compare with linear interpolation. On a gentle field the default may not do much worse, and
// on noise it may not leave the data's range by more than that range.
TEST(Awkward, TheDefaultHasNoSpikes) {
  ForAwkwardClouds([](const Cloud& cloud) {
    SCOPED_TRACE(cloud.name);
    const std::vector<std::vector<double>> fields{GentleValues(cloud, cloud.sites),
                                                  Noise(cloud.sites.size(), 1)};
    const ModelPtr smooth = FitCloud(cloud, fields, {});
    const ModelPtr linear = FitCloud(cloud, fields, {.method = "linear"});
    const auto error = [&](const ModelPtr& model) {
      return ErrorsOf(Query(*model, cloud.inside).values, GentleValues(cloud, cloud.inside))
          .max_error;
    };
    // On a conic each method's error is its luck, so there the limit is half of the field's range.
    EXPECT_LT(error(smooth), cloud.on_a_conic ? 1.5 : 3 * error(linear));
    const std::vector<double> zeros(cloud.inside.size());
    EXPECT_LT(ErrorsOf(Query(*smooth, cloud.inside, {}, 1).values, zeros).max_error, 3);
  });
}

TEST(Awkward, TheSizeOfTheValuesDoesNotMatter) {
  for (const Scene& scene : {Square(), Globe()}) {
    const Places places = scene.Inside(200);
    const std::vector<double> values = ValuesOf(SphereFunction, scene.sites);
    for (const FitOptions& options : AllVariants()) {
      const Answers plain = Query(*scene.Fit(values, options), places);
      for (const double size : {1e-300, -1e300}) {
        std::vector<double> scaled = values;
        for (double& value : scaled) value *= size;
        Answers answers = Query(*scene.Fit(scaled, options), places, {.derivative_order = 1});
        EXPECT_TRUE(AllFinite(answers));
        for (double& value : answers.values) value /= size;
        EXPECT_LT(ErrorsOf(answers.values, plain.values).max_error, 1e-8)
            << Describe(scene.name, options) << ' ' << size;
      }
    }
  }
}

// One unflagged code of 1e20 spoils its neighbours. It must not round away the rest of the field.
TEST(Awkward, OneHugeValueLeavesFarSamplesInterpolated) {
  for (const Scene& scene : {Square(1000), Globe(1000)}) {
    std::vector<double> values = ValuesOf(SphereFunction, scene.sites);
    const std::size_t corner = values.size() - 1;
    values[corner] = 1e20;
    Places far = scene.sites;
    std::erase_if(far, [&](const Vec3& p) { return Norm(p - scene.sites[corner]) < 0.9; });
    for (const FitOptions& options : std::vector<FitOptions>{{}, {.method = "linear"}}) {
      EXPECT_LT(ErrorsOf(*scene.Fit(values, options), SphereFunction, far).max_error, 1e-9)
          << Describe(scene.name, options);
    }
  }
}

TEST(Awkward, PlacesWithoutAreaAreRefused) {
  const auto status = [](const Places& sites, Domain domain) {
    return Model::Fit(SamplesOf(sites, domain, Noise(sites.size(), 1)), {.domain = domain})
        .status();
  };
  for (int seed = 0; seed < 20; ++seed) {
    Random random(seed);
    const Vec3 a = random.Direction(), b = Unit(Tangential(random.Direction(), a));
    Places line, circle;
    for (int i = 0; i < 30; ++i) {
      const double t = random.Uniform(0, 0.3 * (1 + seed));
      line.push_back(a * 1e5 + b * t);
      circle.push_back(a * std::cos(t) + b * std::sin(t));
    }
    EXPECT_TRUE(IsRefusal(status(line, Domain::kPlane), {"collinear"})) << seed;
    EXPECT_TRUE(IsRefusal(status(circle, Domain::kSphere), {"great circle"})) << seed;
    EXPECT_TRUE(IsRefusal(status({a, b, a, b}, Domain::kPlane), {"three"})) << seed;
  }
}

}  // namespace
}  // namespace drape::test
