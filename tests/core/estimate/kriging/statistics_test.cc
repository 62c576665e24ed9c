// On simulated fields, whose truth is known: what `smooth` learns, and whether its errors hold.

#include "tests/support/noisy.h"

namespace drape::test {
namespace {

const SmoothingReport& LearntBy(const ModelPtr& model) {
  return model->report().fields[0].smoothing.value();
}

ModelPtr FitWithSigma(const Scene& scene, std::vector<double> values, std::vector<double> sigma,
                      const FitOptions& options = {}) {
  Samples samples = scene.With(std::move(values));
  samples.fields[0].sigma = std::move(sigma);
  return Must(Model::Fit(std::move(samples), scene.Options(options)));
}

// The shares of the true field and of new samples that the 95% intervals hold, over some draws.
class Coverages {
 public:
  void Add(const Model& model, const Function& field, double noise, const Places& places) {
    const Answers answers = Query(model, places, {.errors = true});
    const std::vector<double> truth = ValuesOf(field, places);
    se_ += Coverage(answers.values, answers.se, truth);
    sd_ += Coverage(answers.values, answers.sd, WithNoise(truth, noise, 99));
    ++count_;
  }
  // They may be 90% to 99%, as on real data.
  void ExpectHonest() const {
    EXPECT_THAT(se_ / count_, IsBetween(0.9, 0.99)) << "se";
    EXPECT_THAT(sd_ / count_, IsBetween(0.9, 0.99)) << "sd";
  }

 private:
  double se_ = 0, sd_ = 0, count_ = 0;
};

void ExpectHonestErrors(const Model& model, const Function& field, double noise,
                        const Places& places) {
  Coverages coverages;
  coverages.Add(model, field, noise, places);
  coverages.ExpectHonest();
}

TEST(SimulatedFields, TheNoiseIsLearntAndBothIntervalsCover) {
  int seed = 0;
  // Under noise as large as the field, one draw can't tell a rough field from a smooth one, and
  // the coverage of `se` runs from 83% to 99% between draws.
  for (const auto& [scene, smoothness, noise, draws] : {std::tuple(Square(2000), 0.5, 0.3, 1),
                                                        {Globe(2000), 0.5, 1, 6},
                                                        {Square(2000), 1.5, 0.5, 1},
                                                        {Globe(2000), 1.5, 0.1, 1},
                                                        {Square(2000), 2.5, 0.02, 1},
                                                        {Globe(2000), 2.5, 0.3, 1}}) {
    SCOPED_TRACE(testing::Message() << scene.name << ", nu " << smoothness << ", noise " << noise);
    Coverages coverages;
    for (int draw = ++seed; draw < seed + 10 * draws; draw += 10) {
      const Function field =
          MaternField(smoothness, scene.domain == Domain::kPlane ? 0.2 : 0.7, draw);
      const ModelPtr model =
          scene.Fit(WithNoise(ValuesOf(field, scene.sites), noise, draw), {.smooth = true});
      EXPECT_NEAR(LearntBy(model).noise / noise, 1, 0.15);
      coverages.Add(*model, field, noise, scene.Inside(2000));
    }
    coverages.ExpectHonest();
  }
}

TEST(SimulatedFields, TheSmoothnessAndTheRangeAreToldApart) {
  const Scene scene = Square(1000);
  const auto learn = [&](double smoothness, double range) {
    const std::vector<double> truth = ValuesOf(MaternField(smoothness, range, 1), scene.sites);
    return LearntBy(scene.Fit(WithNoise(truth, 0.01), {.smooth = true}));
  };
  EXPECT_THAT(learn(0.5, 0.2).smoothness, IsBetween(0.3, 0.8));
  EXPECT_GT(learn(2.5, 0.2).smoothness, 1.7);
  // The variogram is then within a tenth of its sill at 2.2 rho, which is 0.09.
  EXPECT_THAT(learn(1.5, 0.04).range, IsBetween(0.045, 0.18));
}

// The errors within one gap are so alike that it takes many gaps to tell their coverage.
TEST(SimulatedFields, IntervalsCoverInGaps) {
  const auto in_gap = [](const Vec3& p) {
    return std::hypot(std::fmod(p.x, 0.25) - 0.125, std::fmod(p.y, 0.25) - 0.125) < 0.09;
  };
  Scene scene = Square(4000);
  std::erase_if(scene.sites, in_gap);
  Places places = scene.Inside(5000);
  std::erase_if(places, std::not_fn(in_gap));
  for (const double smoothness : {0.5, 1.5}) {
    SCOPED_TRACE(smoothness);
    const Function field = MaternField(smoothness, 0.1, 20);
    const ModelPtr model =
        scene.Fit(WithNoise(ValuesOf(field, scene.sites), 0.1), {.smooth = true});
    ExpectHonestErrors(*model, field, 0.1, places);
  }
}

TEST(SimulatedFields, SmoothingBeatsInterpolationAndReportsItsMisfit) {
  const Scene scene = Square(500);
  const std::vector<double> values = NoisyHills(scene.sites);
  const ModelPtr model = scene.Fit(values, {.smooth = true});
  const Places places = scene.Inside(1000);
  EXPECT_LT(ErrorsOf(*model, Hills(), places).rmse,
            0.6 * ErrorsOf(*scene.Fit(values, {.method = "linear"}), Hills(), places).rmse);
  const ErrorSummary misfit = ErrorsOf(Query(*model, scene.sites).values, values);
  EXPECT_NEAR(model->report().fields[0].residual_rms.value(), misfit.rmse, 1e-9);
  EXPECT_NEAR(model->report().fields[0].residual_max.value(), misfit.max_error, 1e-9);
}

TEST(StandardErrors, GrowInAGapAndOutside) {
  Scene scene = Square(1000);
  std::erase_if(scene.sites, [](const Vec3& p) { return Norm(p - Vec3{0.5, 0.5, 0}) < 0.25; });
  const ModelPtr model = scene.Fit(NoisyHills(scene.sites), {.smooth = true});
  const auto se_on_circle = [&](double radius) {
    Places places;
    for (int i = 0; i < 40; ++i) {
      places.push_back({0.5 + radius * std::cos(i), 0.5 + radius * std::sin(i), 0});
    }
    return Rms(Query(*model, places, kAllOfSmooth).se);
  };
  for (const auto& radii : {std::array{0.35, 0.22, 0.15, 0.0}, {0.35, 0.65, 0.9, 1.5}}) {
    for (int i = 1; i < 4; ++i) EXPECT_GT(se_on_circle(radii[i]), se_on_circle(radii[i - 1])) << i;
    EXPECT_GT(se_on_circle(radii.back()), 2 * se_on_circle(radii.front()));
  }
}

TEST(StandardErrors, AreLargerWhereTheDataAreRougher) {
  const Scene scene = Square(2000);
  const Function rough = MaternField(0.8, 0.1, 3);
  const Function field = [&](const Vec3& p) {
    return Jet{rough(p).value * (p.x < 0.5 ? 1 : 5), {}};
  };
  const ModelPtr model = scene.Fit(WithNoise(ValuesOf(field, scene.sites), 0.02), {.smooth = true});
  std::vector<double> se;
  for (const double middle : {0.2, 0.8}) {
    SCOPED_TRACE(middle);
    Places places = scene.Inside(3000);
    std::erase_if(places, [&](const Vec3& p) { return std::abs(p.x - middle) > 0.2; });
    ExpectHonestErrors(*model, field, 0.02, places);
    se.push_back(Rms(Query(*model, places, {.errors = true}).se));
  }
  EXPECT_THAT(se[1] / se[0], IsBetween(3, 7));
}

// So few sites can't tell this field from noise. Only the repeats can.
TEST(RepeatedRows, AreEvidenceOfTheNoise) {
  Scene scene = Square(100);
  for (std::size_t row = 0; row < 300; ++row) scene.sites.push_back(scene.sites[row]);
  const Function field = MaternField(0.5, 0.02, 4);
  for (const double noise : {0.05, 0.5}) {
    const ModelPtr model =
        scene.Fit(WithNoise(ValuesOf(field, scene.sites), noise), {.smooth = true});
    EXPECT_NEAR(LearntBy(model).noise / noise, 1, 0.2) << noise;
  }
}

TEST(RepeatedRows, AreNoEvidenceIfTheyAreExactCopies) {
  const Scene once = Square(300);
  Scene twice = once;
  std::vector<double> values = NoisyHills(once.sites);
  const ModelPtr single = once.Fit(values, {.smooth = true});
  for (std::size_t row = 0; row < once.sites.size(); ++row) {
    twice.sites.push_back(once.sites[row]);
    values.push_back(values[row]);
  }
  const Places places = once.Inside(200);
  EXPECT_TRUE(SameBits(Query(*single, places, kAllOfSmooth),
                       Query(*twice.Fit(values, {.smooth = true}), places, kAllOfSmooth)));
}

TEST(Sigmas, MakeGoodSamplesCountForMore) {
  const Scene scene = Square(1200);
  std::vector<double> values = ValuesOf(Hills(), scene.sites), sigma;
  Random random(77);
  for (double& value : values) {
    value += sigma.emplace_back(sigma.size() % 3 == 0 ? 1 : 0.05) * random.Normal();
  }
  const ModelPtr told = FitWithSigma(scene, values, sigma);
  EXPECT_TRUE(told->report().options.smooth);
  const Places places = scene.Inside(2000);
  EXPECT_LT(ErrorsOf(*told, Hills(), places).rmse,
            0.4 * ErrorsOf(*scene.Fit(values, {.smooth = true}), Hills(), places).rmse);
  EXPECT_NEAR(LearntBy(told).noise / 0.05, 1, 0.2) << "that of the median sigma";
  ExpectHonestErrors(*told, Hills(), 0.05, places);
}

TEST(Sigmas, ThatAreZeroOrTooSmallLeaveTheRestToBeLearnt) {
  const Scene scene = Square(800);
  for (const double sigma : {0.0, 1e-200, 0.02}) {
    const ModelPtr model = FitWithSigma(scene, NoisyHills(scene.sites), std::vector(800, sigma));
    EXPECT_NEAR(LearntBy(model).noise, 0.1, 0.015) << sigma;
  }
}

TEST(Sigmas, AHugeOneSilencesItsSample) {
  const Scene scene = Square(300);
  std::vector<double> values = NoisyHills(scene.sites), sigma(300, 0.1);
  values[5] += 100;
  sigma[5] = 1e200;
  const ModelPtr model = FitWithSigma(scene, values, sigma);
  EXPECT_LT(ErrorsOf(*model, Hills(), {scene.sites[5]}).max_error, 0.3);
}

TEST(Sigmas, AMissingOneIsTheMedianWithAWarning) {
  const Scene scene = Square(60);
  const std::vector<double> values = NoisyHills(scene.sites);
  std::vector<double> sigma(60, 0.1);
  std::fill_n(sigma.begin(), 5, 0.3);
  const ModelPtr whole = FitWithSigma(scene, values, sigma);
  sigma[9] = core::kNaN;
  const ModelPtr lacking = FitWithSigma(scene, values, sigma);
  EXPECT_THAT(lacking->report().warnings, testing::Contains(testing::HasSubstr("row 10")));
  const Places places = scene.Inside(100);
  EXPECT_TRUE(SameBits(Query(*whole, places, kAllOfSmooth), Query(*lacking, places, kAllOfSmooth)));
}

TEST(Sigmas, ANegativeOrInfiniteOneIsRefusedOrSkipped) {
  const Scene scene = Square(30);
  Samples samples = scene.With(NoisyHills(scene.sites));
  samples.fields[0].sigma.assign(30, 0.1);
  for (const double bad : {-0.1, core::kInfinity}) {
    samples.fields[0].sigma[6] = bad;
    EXPECT_TRUE(IsRefusal(Model::Fit(samples).status(), {"sigma", "row 7", "`skip_invalid`"}));
    EXPECT_EQ(Must(Model::Fit(samples, {.skip_invalid = true}))->report().used_count, 29);
  }
  samples.fields[0].sigma.assign(29, 0.1);
  EXPECT_TRUE(IsRefusal(Model::Fit(samples).status(), {"sigma", "29"}));
}

TEST(SmoothValidation, GivesCoverageAndCrpsAndShowsAnInterpolantWhatItMisses) {
  const Scene scene = Square(400);
  const std::vector<double> values = NoisyHills(scene.sites);
  const FieldValidation smooth = Must(scene.Fit(values, {.smooth = true})->Validate(0))[0];
  EXPECT_NEAR(smooth.coverage.value(), 0.95, 0.03);
  // A true Gaussian forecast's mean CRPS is its deviation over the root of pi.
  EXPECT_NEAR(smooth.crps.value() * std::sqrt(kPi) / smooth.errors.rmse, 1, 0.05);
  EXPECT_LT(smooth.errors.rmse, smooth.linear_errors.rmse);
  EXPECT_FALSE(smooth.smooth_errors);

  const FieldValidation plain = Must(scene.Fit(values)->Validate(0))[0];
  EXPECT_FALSE(plain.coverage || plain.crps);
  EXPECT_NEAR(plain.smooth_errors.value().rmse / smooth.errors.rmse, 1, 0.05);
}

TEST(SmoothValidation, JudgesEachSampleByItsOwnSigma) {
  const Scene scene = Square();
  std::vector<double> values = ValuesOf(Hills(), scene.sites), sigma;
  Random random(77);
  for (double& value : values) {
    value += sigma.emplace_back(sigma.size() % 3 == 0 ? 2 : 0.05) * random.Normal();
  }
  EXPECT_GT(Must(FitWithSigma(scene, values, sigma)->Validate(0))[0].coverage.value(), 0.88);
}

}  // namespace
}  // namespace drape::test
