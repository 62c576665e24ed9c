// `smooth` on samples that are few, exact, wild, badly spread or in extreme units.

#include "tests/support/clouds.h"
#include "tests/support/noisy.h"

namespace drape::test {
namespace {

TEST(SmoothingAwkwardData, ALoneWildSampleHarmsOnlyItsNeighbourhood) {
  Scene scene = Square(3000);
  scene.sites[7] = {0.3, 0.3, 0};
  Places far = scene.Inside(2000);
  std::erase_if(far, [&](const Vec3& p) { return Norm(p - scene.sites[7]) < 0.25; });
  std::vector<double> values = NoisyHills(scene.sites);
  const Answers clean = Query(*scene.Fit(values, {.smooth = true}), far, kAllOfSmooth);
  for (const double wild : {1e6, 1e30}) {
    SCOPED_TRACE(wild);
    values[7] = wild;
    const ModelPtr model = scene.Fit(values, {.smooth = true});
    const Answers answers = Query(*model, far, kAllOfSmooth);
    EXPECT_LT(ErrorsOf(answers.values, clean.values).max_error, 0.1);
    EXPECT_NEAR(Rms(answers.sd) / Rms(clean.sd), 1, 0.1);
    EXPECT_NEAR(model->report().fields[0].smoothing.value().noise, 0.1, 0.015);
    const Places outside{{1.2, 0.8, 0}, {2, 2, 0}, {50, 50, 0}};
    EXPECT_LT(Rms(Query(*model, outside, kAllOfSmooth).values), 10) << "beyond the far side";
  }
}

// Beside its distance all the others are at one place, so their differences can only be noise.
TEST(SmoothingAwkwardData, ASampleAtAWildPlaceLeavesALevelFieldAndAWarning) {
  for (const double far : {1e11, 1e12, 1e13, 4e13}) {
    SCOPED_TRACE(far);
    Scene scene = Square(13);
    const Places places = scene.Inside(100);
    const std::vector<double> values = NoisyHills(scene.sites);
    scene.sites[7].y = far;
    const ModelPtr model = scene.Fit(values, {.smooth = true});
    EXPECT_THAT(model->report().warnings, testing::Contains(testing::HasSubstr("y spans")));
    const Answers answers = Query(*model, places, kAllOfSmooth);
    EXPECT_TRUE(IsSane(answers));
    const auto [least, greatest] = std::ranges::minmax(values);
    EXPECT_THAT(answers.values, testing::Each(IsBetween(least, greatest)));
  }
}

TEST(SmoothingAwkwardData, ValidateNamesAWildSample) {
  const Scene scene = Square(200);
  std::vector<double> values = NoisyHills(scene.sites);
  values[7] = 1e6;
  const std::vector<Misfit> worst = Must(scene.Fit(values, {.smooth = true})->Validate(2))[0].worst;
  EXPECT_EQ(worst.at(0).row, 8);
  EXPECT_NEAR(worst[0].predicted, Hills()(scene.sites[7]).value, 0.3);
}

TEST(SmoothingAwkwardData, ConstantDataGiveThatConstant) {
  for (const auto& [scene, constant] : {std::pair(Square(), 101325.0), std::pair(Cap(), 0.0)}) {
    const ModelPtr model = scene.Fit(std::vector(scene.sites.size(), constant), {.smooth = true});
    Places places = scene.Inside(200);
    places.push_back(scene.settle({3, -2, 0}));
    const Answers answers = Query(*model, places, kAllOfSmooth);
    EXPECT_TRUE(IsSane(answers)) << constant;
    EXPECT_THAT(answers.values, testing::Each(constant));
    EXPECT_THAT(answers.sd, testing::Each(testing::Lt(1e-6)));
  }
}

TEST(SmoothingAwkwardData, ThreeSamplesGiveAModestFieldWithWideErrors) {
  for (const Domain domain : {Domain::kPlane, Domain::kSphere}) {
    Places sites{{0, 0, 1}, {0.3, 0, 1}, {0, 0.3, 1}}, places{{0.1, 0.1, 1}, {0.01, 0.2, 1}};
    if (domain == Domain::kSphere) std::ranges::transform(sites, sites.begin(), core::Unit);
    const ModelPtr model =
        Must(Model::Fit(SamplesOf(sites, domain, {1, 2, 4}), {.domain = domain, .smooth = true}));
    const Answers answers = Query(*model, places, kAllOfSmooth);
    EXPECT_TRUE(IsSane(answers));
    EXPECT_THAT(answers.values, testing::Each(IsBetween(1, 4)));
    EXPECT_THAT(answers.sd, testing::Each(IsBetween(0.3, 15)));
  }
}

TEST(SmoothingAwkwardData, ExactDataAreFollowedClosely) {
  const Scene scene = Square(1000);
  const Places places = scene.Inside(1000);
  const std::vector<double> values = ValuesOf(Franke, scene.sites);
  const ModelPtr model = scene.Fit(values, {.smooth = true});
  EXPECT_LT(ErrorsOf(*model, Franke, places).rmse,
            0.1 * ErrorsOf(*scene.Fit(values, {.method = "linear"}), Franke, places).rmse);
  const Answers answers = Query(*model, places, kAllOfSmooth);
  EXPECT_TRUE(IsSane(answers));
  EXPECT_GT(Coverage(answers.values, answers.sd, ValuesOf(Franke, places)), 0.9);

  const Function plane = LinearFunction(5, {3, -2, 0});
  const ModelPtr flat = scene.Fit(ValuesOf(plane, scene.sites), {.smooth = true});
  EXPECT_LT(ErrorsOf(*flat, plane, places).max_error, 1e-3);
}

TEST(SmoothingAwkwardData, PureNoiseIsAveragedAway) {
  const Scene scene = Square(3000);
  const ModelPtr model = scene.Fit(WithNoise(std::vector<double>(3000), 1), {.smooth = true});
  const Answers answers = Query(*model, scene.Inside(1000), kAllOfSmooth);
  EXPECT_LT(Rms(answers.values), 0.2);
  EXPECT_NEAR(Rms(answers.sd), 1, 0.1);
}

// As rain is. The dry part says nothing of the noise in the wet part.
TEST(SmoothingAwkwardData, AFieldThatIsMostlyZeroKeepsItsOneHill) {
  const Scene scene = Square(1500);
  const Function hill = [](const Vec3& p) {
    return Jet{std::max(0.0, 1 - 16 * SquaredNorm(p - Vec3{0.3, 0.3, 0})), {}};
  };
  std::vector<double> values = ValuesOf(hill, scene.sites);
  Random random(77);
  for (double& value : values) value *= 1 + 0.1 * random.Normal();
  const ModelPtr model = scene.Fit(values, {.smooth = true});
  const Places places = scene.Inside(2000);
  EXPECT_TRUE(IsSane(Query(*model, places, kAllOfSmooth)));
  EXPECT_LT(ErrorsOf(*model, hill, places).rmse,
            ErrorsOf(*scene.Fit(values, {.method = "linear"}), hill, places).rmse);
}

TEST(SmoothingAwkwardData, EveryAwkwardCloudGivesASaneField) {
  for (const Cloud& cloud : AwkwardClouds(1)) {
    SCOPED_TRACE(cloud.name);
    const Domain domain = cloud.curved ? Domain::kSphere : Domain::kPlane;
    const Function field = [&](const Vec3& p) {
      const Vec3 q = cloud.Local(p);
      return Jet{std::sin(2 * q.x + q.y) + std::cos(2 * q.z - q.y), {}};
    };
    const std::vector<double> values = WithNoise(ValuesOf(field, cloud.sites), 0.1);
    const ModelPtr model = Must(
        Model::Fit(SamplesOf(cloud.sites, domain, values), {.domain = domain, .smooth = true}));
    EXPECT_LT(ErrorsOf(*model, field, cloud.sites).rmse, cloud.sites.size() < 30 ? 1 : 0.15);
    EXPECT_LT(ErrorsOf(*model, field, cloud.inside).max_error, 3);
    EXPECT_TRUE(IsSane(Query(*model, cloud.inside, kAllOfSmooth)));
    if (cloud.outside.empty()) continue;
    EXPECT_TRUE(IsSane(Query(*model, cloud.outside, kAllOfSmooth)));
    EXPECT_THAT(Query(*model, cloud.outside).flags, testing::Each(kOutside));
  }
}

TEST(SmoothingAwkwardData, ACityBlockAPoleAndAHemisphereAreAsGoodAsThePlane) {
  const Scene square = Square(400);
  const std::vector<double> values = NoisyHills(square.sites);
  Places inner = square.Inside(500);
  for (Vec3& p : inner) p = p * 0.9 + Vec3{0.05, 0.05, 0};
  const std::vector<double> truth = ValuesOf(Hills(), inner);
  const double on_plane = ErrorsOf(*square.Fit(values, {.smooth = true}), Hills(), inner).rmse;
  // Stereographic images of the square. The last reaches beyond the equator.
  for (const auto& [middle, size] :
       {std::pair(Direction(180, 48), 1e-5), {Vec3{0, 0, 1}, 0.1}, {Vec3{0, 0, -1}, 1.7}}) {
    const auto wrap = [axes = core::TangentsAt(middle), middle = middle,
                       size = size](Places places) {
      for (Vec3& p : places) {
        const Vec3 q = axes.Embed({(p.x - 0.5) * size, (p.y - 0.5) * size});
        p = Unit(q * 2 + middle * (1 - SquaredNorm(q)));
      }
      return LonLatOf(places);
    };
    const ModelPtr model =
        Must(Model::Fit({wrap(square.sites), {{"f", values}}}, {.smooth = true}));
    const Answers answers = Must(TryQuery(*model, wrap(inner).view(), kAllOfSmooth));
    EXPECT_TRUE(IsSane(answers)) << size;
    EXPECT_LT(ErrorsOf(answers.values, truth).rmse, 1.2 * on_plane) << size;
  }
}

TEST(SmoothingAwkwardData, AFarSampleOrASecondClusterLeavesTheNoise) {
  const Scene near = Square(200);
  const std::vector<double> truth = ValuesOf(Hills(), near.sites);
  for (const std::size_t far_count : {1, 200}) {
    Places sites = near.sites;
    std::vector<double> values = truth;
    for (std::size_t i = 0; i < far_count; ++i) {
      sites.push_back(near.sites[i] + Vec3{100, 100, 0});
      values.push_back(truth[i]);
    }
    const ModelPtr model = Must(
        Model::Fit(SamplesOf(sites, Domain::kPlane, WithNoise(values, 0.1)), {.smooth = true}));
    EXPECT_NEAR(model->report().fields[0].smoothing->noise, 0.1, 0.025) << far_count;
  }
}

TEST(SmoothingAwkwardData, ErrorsKeepTheirSizeWhereNearlyAllValuesAreEqual) {
  const Scene scene = Square(200);
  Samples stated = scene.With(std::vector<double>(200, 7));
  stated.fields[0].sigma.assign(200, 0.5);
  EXPECT_THAT(Query(*Must(Model::Fit(stated)), scene.Inside(50), kAllOfSmooth).sd,
              testing::Each(IsBetween(0.499, 0.8)));

  std::vector<double> rain(200, 0);
  rain[100] = 1;
  const Places beside{scene.sites[100] + Vec3{0.02, 0, 0}};
  EXPECT_GT(Query(*scene.Fit(rain, {.smooth = true}), beside, kAllOfSmooth).sd[0], 1e-2);
}

TEST(SmoothingAwkwardData, ARareClassEarnsItsSlope) {
  const Scene scene = Square(200);
  for (const int count : {1, 3}) {
    Samples samples = scene.With(WithNoise(ValuesOf(Hills(), scene.sites), 0.1));
    samples.covariates = {{"class", std::vector<double>(200, 0)}};
    for (int row = 0; row < count; ++row) {
      samples.covariates[0].values[row] = 1;
      samples.fields[0].values[row] += 5;
    }
    const CovariateSlope found =
        Must(Model::Fit(samples))->report().fields[0].smoothing->covariates[0];
    EXPECT_THAT(found.standard_error, IsBetween(0.02, 0.5)) << count;
    EXPECT_NEAR(found.slope, 5, 3 * found.standard_error) << count;
  }
}

TEST(SmoothingAwkwardData, UnitsAndOffsetsDoNotMatter) {
  const Scene scene = Square(200);
  const std::vector<double> values = NoisyHills(scene.sites);
  const Places places = scene.Inside(200);
  const ModelPtr model = scene.Fit(values, {.smooth = true});
  const Answers usual = Query(*model, places, kAllOfSmooth);
  const SmoothingReport learnt = model->report().fields[0].smoothing.value();
  struct Units {
    double length, origin, unit, zero;
  };
  for (const Units& units :
       {Units{1e150, 0, 1e300, 0}, {1e-150, 0, 1e-300, 0}, {100, 5e6, 1, 1e9}}) {
    SCOPED_TRACE(units.length);
    const auto moved = [&](Places all) {
      for (Vec3& p : all) p = p * units.length + Vec3{units.origin, units.origin, 0};
      return all;
    };
    std::vector<double> converted = values;
    for (double& value : converted) value = value * units.unit + units.zero;
    const ModelPtr other = Must(
        Model::Fit(SamplesOf(moved(scene.sites), Domain::kPlane, converted), {.smooth = true}));
    Answers answers = Query(*other, moved(places), kAllOfSmooth);
    EXPECT_TRUE(IsSane(answers));
    for (double& value : answers.values) value = (value - units.zero) / units.unit;
    for (double& sd : answers.sd) sd /= units.unit;
    EXPECT_LT(ErrorsOf(answers.values, usual.values).rmse, 0.01);
    EXPECT_LT(ErrorsOf(answers.sd, usual.sd).rmse, 0.01);
    const SmoothingReport its = other->report().fields[0].smoothing.value();
    EXPECT_NEAR(its.noise / units.unit / learnt.noise, 1, 0.05);
    EXPECT_NEAR(its.range / units.length / learnt.range, 1, 0.1);
  }
}

}  // namespace
}  // namespace drape::test
