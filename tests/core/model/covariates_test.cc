// Covariates: their slopes, what a query must bring, and what is refused.

#include "tests/support/noisy.h"
#include "tests/support/probes.h"

namespace drape::test {
namespace {

constexpr double kLapseRate = -2;

// Too rough for the samples to show by themselves.
const Function& Terrain() {
  static const Function terrain = MaternField(1.5, 0.08, 2);
  return terrain;
}

// Noisy hills plus kLapseRate times the terrain, which is the covariate "height".
Samples Stations(const Scene& scene, std::uint64_t seed = 1) {
  Samples samples = scene.With(NoisyHills(scene.sites, seed));
  samples.covariates.push_back({"height", ValuesOf(Terrain(), scene.sites)});
  for (std::size_t row = 0; row < scene.sites.size(); ++row) {
    samples.fields[0].values[row] += kLapseRate * samples.covariates[0].values[row];
  }
  return samples;
}

ModelPtr TerrainModel(const Scene& scene, const FitOptions& options = {}) {
  return scene.Fit(ValuesOf(Terrain(), scene.sites), options);
}

const CovariateSlope& SlopeIn(const ModelPtr& model, std::size_t index = 0) {
  return model->report().fields[0].smoothing.value().covariates.at(index);
}

Answers QueryWith(const ModelPtr& model, const Places& places, const Covariate& covariate,
                  const QueryOptions& options = {}) {
  return Query(*model, places, options, 0, {&covariate, 1});
}

TEST(Covariates, TheSlopeIsAsNearAsItsStandardErrorClaims) {
  std::vector<double> scores;
  for (int seed = 1; seed <= 20; ++seed) {
    const CovariateSlope found = SlopeIn(Must(Model::Fit(Stations(Square(50, seed), seed))));
    EXPECT_EQ(found.name, "height");
    EXPECT_LT(found.standard_error, 0.1);
    scores.push_back((found.slope - kLapseRate) / found.standard_error);
  }
  // Twenty standard normal numbers pass this 999 times in 1000.
  EXPECT_THAT(Rms(scores), IsBetween(0.52, 1.54));
}

// A smooth field's errors are so alike that one draw's coverage varies by a few percent.
TEST(Covariates, CutTheErrorAndKeepTheIntervalsHonest) {
  constexpr int kDraws = 4;
  const Places places = Square().Inside(1000);
  const std::vector<double> heights = ValuesOf(Terrain(), places);
  std::vector<double> truth = ValuesOf(Hills(), places);
  for (std::size_t i = 0; i < places.size(); ++i) truth[i] += kLapseRate * heights[i];
  double by_se = 0, by_sd = 0;
  for (int seed = 1; seed <= kDraws; ++seed) {
    const Scene scene = Square(200, seed);
    const Samples samples = Stations(scene, seed);
    const Answers with =
        QueryWith(Must(Model::Fit(samples)), places, {"height", heights}, {.errors = true});
    const Answers without = Query(*scene.Fit(samples.fields[0].values, {.smooth = true}), places);
    EXPECT_LT(ErrorsOf(with.values, truth).rmse, 0.25 * ErrorsOf(without.values, truth).rmse);
    by_se += Coverage(with.values, with.se, truth) / kDraws;
    by_sd += Coverage(with.values, with.sd, WithNoise(truth, 0.1, 10 + seed)) / kDraws;
  }
  EXPECT_THAT(by_se, IsBetween(0.9, 0.99));
  EXPECT_THAT(by_sd, IsBetween(0.9, 0.99));
}

TEST(Covariates, AUselessOneIsHarmless) {
  const Scene scene = Square(400);
  Samples samples = scene.With(NoisyHills(scene.sites));
  const Places places = scene.Inside(1000);
  const double without =
      ErrorsOf(*Must(Model::Fit(samples, {.smooth = true})), Hills(), places).rmse;
  samples.covariates.push_back({"dice", Noise(400, 5)});
  const ModelPtr model = Must(Model::Fit(samples));
  EXPECT_LT(std::abs(SlopeIn(model).slope), 3 * SlopeIn(model).standard_error);
  const Answers answers = QueryWith(model, places, {"dice", Noise(1000, 6)});
  EXPECT_LT(ErrorsOf(answers.values, ValuesOf(Hills(), places)).rmse, 1.03 * without);
}

TEST(Covariates, EachOfSeveralGetsItsSlopeInItsOwnUnit) {
  const Scene scene = Square(300);
  Samples samples = Stations(scene);
  samples.covariates.push_back({"tiny", Noise(300, 5)});
  for (std::size_t row = 0; row < 300; ++row) {
    double& tiny = samples.covariates[1].values[row];
    tiny = 1e-100 * (tiny + samples.covariates[0].values[row]);
    samples.fields[0].values[row] += 3e100 * tiny;
  }
  const ModelPtr model = Must(Model::Fit(samples));
  EXPECT_NEAR(SlopeIn(model, 0).slope, kLapseRate, 0.06);
  EXPECT_NEAR(SlopeIn(model, 1).slope / 1e100, 3, 0.06);
}

TEST(Covariates, AWildValueOrAWildCovariateLeavesTheSlope) {
  const Scene scene = Square(300);
  for (const bool in_values : {true, false}) {
    Samples samples = Stations(scene);
    (in_values ? samples.fields : samples.covariates)[0].values[7] = -9999;
    EXPECT_NEAR(SlopeIn(Must(Model::Fit(samples))).slope, kLapseRate, 0.05) << in_values;
  }
}

TEST(Covariates, AWildValueDoesNotBendTheFieldTowardsABound) {
  Scene scene = Square(1000);
  scene.sites[7] = {0.1, 0.1, 0};
  Samples samples = Stations(scene);
  samples.fields[0].values[7] = 1e6;
  const Vec3 far{0.8, 0.8, 0};
  const std::vector<double> height{0};
  const ModelPtr model = Must(Model::Fit(samples, {.min_value = -20}));
  EXPECT_NEAR(QueryWith(model, {far}, {"height", height}).values[0], Hills()(far).value, 0.2);
}

TEST(Covariates, ConstantCollinearAndMalformedOnesAreRefused) {
  const Samples good = Stations(Square(40));
  const auto with = [&](const Field& covariate) {
    Samples samples = good;
    samples.covariates.push_back(covariate);
    return Model::Fit(samples).status();
  };
  std::vector<double> feet = good.covariates[0].values;
  for (double& height : feet) height = 100 + height / 0.3048;
  EXPECT_TRUE(IsRefusal(with({"feet", feet}), {"\"feet\"", "collinear", "\"height\""}));
  EXPECT_TRUE(IsRefusal(with({"one", std::vector(40, 1.0)}), {"\"one\"", "every sample"}));
  EXPECT_TRUE(IsRefusal(with({"none", std::vector(40, core::kNaN)}), {"\"none\"", "missing"}));
  EXPECT_TRUE(IsRefusal(with({"inf", std::vector(40, core::kInfinity)}), {"\"inf\"", "row 1"}));
  EXPECT_TRUE(IsRefusal(with({"short", Noise(39, 1)}), {"\"short\"", "39"}));
  EXPECT_TRUE(IsRefusal(with({"height", Noise(40, 1)}), {"twice"}));
  EXPECT_TRUE(IsRefusal(with({"f", Noise(40, 1)}), {"also a field"}));
  EXPECT_TRUE(IsRefusal(Model::Fit(Stations(Square(4))).status(), {"at least 5"}));
}

TEST(Covariates, AMissingOneSkipsARowAndGivesNaNInAQuery) {
  const Scene scene = Square(60);
  Samples samples = Stations(scene);
  samples.covariates[0].values[2] = core::kNaN;
  const ModelPtr model = Must(Model::Fit(samples));
  EXPECT_EQ(model->report().used_count, 59);
  EXPECT_THAT(model->report().warnings, testing::Contains(testing::HasSubstr("row 3")));

  const std::vector<double> heights{1, core::kNaN, core::kInfinity}, zeros(3);
  const Answers answers =
      QueryWith(model, scene.Inside(3), {"height", heights, {zeros, zeros}}, kAllOfSmooth);
  EXPECT_THAT(answers.flags, testing::ElementsAre(0, kOutside, kOutside));
  for (std::size_t i = 0; i < 3; ++i) {
    for (const double it :
         {answers.values[i], answers.gradients[i].y, answers.se[i], answers.sd[i]}) {
      EXPECT_EQ(std::isnan(it), i > 0) << i;
    }
  }
}

TEST(Covariates, AQueryMustBringExactlyThoseOfTheModel) {
  const Scene scene = Square(40);
  const ModelPtr model = Must(Model::Fit(Stations(scene)));
  const Points points = ColumnsOf(scene.Inside(2), Domain::kPlane);
  const auto with = [&](const std::vector<Covariate>& covariates, int order = 0) {
    return TryQuery(*model, points.view(), {order}, 0, covariates).status();
  };
  const std::vector<double> two(2), three(3);
  EXPECT_TRUE(with({{"height", two}}).ok());
  EXPECT_TRUE(IsRefusal(with({}), {"\"height\"", "`covariate_models`"}));
  EXPECT_TRUE(IsRefusal(with({{"depth", two}}), {"\"depth\"", "\"height\""}));
  EXPECT_TRUE(IsRefusal(with({{"height", two}, {"height", two}}), {"twice"}));
  EXPECT_TRUE(IsRefusal(with({{"height", three}}), {"3 values"}));
  EXPECT_TRUE(IsRefusal(with({{"height", two}}, 1), {"gradient"}));
  EXPECT_TRUE(IsRefusal(with({{.name = "height", .model = model}}), {"of its own"}));
  EXPECT_TRUE(IsRefusal(with({{.name = "height", .model = TerrainModel(Cap())}}), {"domain"}));
  EXPECT_TRUE(
      IsRefusal(with({{.name = "height", .model = TerrainModel(scene), .field = 1}}), {"field 1"}));
  EXPECT_TRUE(IsRefusal(model->Integrate().status(), {"\"height\""}));
}

TEST(Covariates, AModelServesAsItsValuesWouldAndAddsItsOwnErrors) {
  const Scene scene = Square();
  const ModelPtr model = Must(Model::Fit(Stations(scene)));
  Scene west = Square(300);
  for (Vec3& p : west.sites) p.x *= 0.6;
  const Places places = scene.Inside(1500);
  const ModelPtr exact = TerrainModel(west);
  EXPECT_TRUE(SameBits(
      QueryWith(model, places, {.name = "height", .model = exact}, {.errors = true}),
      QueryWith(model, places, {"height", Query(*exact, places).values}, {.errors = true})));

  const ModelPtr vague = TerrainModel(scene, {.smooth = true});
  const Answers heights = Query(*vague, places, {.errors = true});
  const Answers by_model =
      QueryWith(model, places, {.name = "height", .model = vague}, {.errors = true});
  const Answers by_column = QueryWith(model, places, {"height", heights.values}, {.errors = true});
  for (std::size_t i = 0; i < places.size(); ++i) {
    ASSERT_NEAR(by_model.se[i], std::hypot(by_column.se[i], SlopeIn(model).slope * heights.se[i]),
                1e-9);
  }
}

TEST(Covariates, TheGradientFollowsTheChainRuleWithinBoundsToo) {
  for (const Scene& scene : {Square(), Cap()}) {
    for (const double bound : {100.0, 1.0}) {
      SCOPED_TRACE(testing::Message() << scene.name << " within " << bound);
      Samples samples = Stations(scene);
      for (double& value : samples.fields[0].values) value = std::clamp(value, -bound, bound);
      const ModelPtr model =
          Must(Model::Fit(samples, scene.Options({.min_value = -bound, .max_value = bound})));
      const Covariate terrain{.name = "height", .model = TerrainModel(scene)};
      const auto oracle = [&](const Places& at) { return QueryWith(model, at, terrain, {1}); };
      EXPECT_LT(LargestSlopeErrors(scene, oracle)[0], 1e-5);
      EXPECT_LT(LargestJumps(scene, oracle)[1], 1e-6);
      EXPECT_THAT(oracle(scene.Inside(5000)).values, testing::Each(IsBetween(-bound, bound)));
    }
  }
}

TEST(Covariates, TheGradientIsInTheModelsOwnUnitWhateverTheOthersRadius) {
  const Scene scene = Cap();
  const Points points = LonLatOf(scene.Inside(100));
  const auto gradients = [&](double radius, double terrain_radius) {
    const ModelPtr model = Must(Model::Fit(Stations(scene), scene.Options({.radius = radius})));
    const Covariate terrain{.name = "height",
                            .model = TerrainModel(scene, {.radius = terrain_radius})};
    Places found = Must(TryQuery(*model, points.view(), {1}, 0, {&terrain, 1})).gradients;
    for (Vec3& gradient : found) gradient = gradient * radius;
    return found;
  };
  EXPECT_LT(LargestDifference(gradients(6371, 6371e3), gradients(1, 1)), 1e-9);
}

TEST(Covariates, TheIntegralIsOverWhatTheOtherModelCovers) {
  const ModelPtr model = Must(Model::Fit(Stations(Square())));
  for (const double width : {1.0, 0.6}) {
    SCOPED_TRACE(width);
    Scene scene = Square(3000);
    for (Vec3& p : scene.sites) p.x *= width;
    const Covariate terrain{.name = "height", .model = TerrainModel(scene)};
    Places middles;
    for (int i = 0; i < 300; ++i) {
      for (int j = 0; j < 300; ++j)
        middles.push_back({width * (i + 0.5) / 300, (j + 0.5) / 300, 0});
    }
    double sum = 0;
    for (const double value : QueryWith(model, middles, terrain).values) sum += value;
    const FieldIntegral found = Must(model->Integrate({}, {&terrain, 1}))[0];
    EXPECT_NEAR(found.area, width, 2e-3);
    EXPECT_NEAR(found.integral, sum * width / (300 * 300), 5e-3);
  }
}

TEST(Covariates, LikeAndValidateKeepThem) {
  const Scene scene = Square(80);
  const ModelPtr model = Must(Model::Fit(Stations(scene)));
  const Samples next = Stations(scene, 2);
  const Covariate terrain{.name = "height", .model = TerrainModel(scene)};
  const Places places = scene.Inside(200);
  EXPECT_TRUE(SameBits(
      QueryWith(Must(model->FitLike({.fields = next.fields})), places, terrain, kAllOfSmooth),
      QueryWith(Must(Model::Fit(next)), places, terrain, kAllOfSmooth)));
  const FieldValidation validation = Must(model->Validate(0))[0];
  EXPECT_LT(validation.errors.rmse, 0.25 * validation.linear_errors.rmse);
}

}  // namespace
}  // namespace drape::test
