// Cross-validation tells the truth about a fit, and finds the samples that are wrong.

#include "tests/support/scenes.h"

namespace drape::test {
namespace {

TEST(Validate, ItsErrorsAreThoseOfNewPoints) {
  const Function wave = [](const Vec3& p) { return Jet{std::sin(Dot(p, {2, 1, 3}))}; };
  for (const Scene& scene : {Globe(1500), Ellipsoid(1500)}) {
    SCOPED_TRACE(scene.name);
    const std::vector<double> values = ValuesOf(wave, scene.sites);
    const ModelPtr model = scene.Fit(values), linear = scene.Fit(values, {.method = "linear"});
    const FieldValidation result = Must(model->Validate(5))[0];
    const Places places = scene.Inside(5000);
    // Each fold lacks some of the samples, which makes its errors a little larger.
    const auto a_little_larger = testing::AllOf(testing::Gt(0.9), testing::Lt(1.6));
    EXPECT_EQ(result.tested_count, 1500);
    EXPECT_THAT(
        result.errors.mean_absolute_error / ErrorsOf(*model, wave, places).mean_absolute_error,
        a_little_larger);
    EXPECT_THAT(result.linear_errors.mean_absolute_error /
                    ErrorsOf(*linear, wave, places).mean_absolute_error,
                a_little_larger);
    EXPECT_GT(result.errors.rmse, result.errors.mean_absolute_error);

    ASSERT_EQ(result.worst.size(), 5U);
    double previous = result.errors.max_error;
    for (const Misfit& misfit : result.worst) {
      EXPECT_EQ(misfit.value, values[misfit.row - 1]);
      EXPECT_LE(std::abs(misfit.value - misfit.predicted), previous);
      previous = std::abs(misfit.value - misfit.predicted);
    }
  }
}

TEST(Validate, APlantedOutlierComesFirst) {
  for (const Scene& scene : {Square(300), Globe(), Cap(300), Ellipsoid()}) {
    // The site farthest from the cap's centre is on the hull of the cap and of the square.
    const auto reach = [](const Vec3& p) { return Norm(p - kCapCentre); };
    const std::size_t on_hull =
        std::ranges::max_element(scene.sites, {}, reach) - scene.sites.begin();
    std::vector<std::size_t> rows = Random(1).Permutation(scene.sites.size());
    rows.resize(2);
    rows.push_back(on_hull);
    for (const std::size_t row : rows) {
      std::vector<double> values = ValuesOf(LinearFunction(0, {1, 2, 3}), scene.sites);
      values[row] += 20;
      values[(row + 1) % values.size()] = core::kNaN;
      const FieldValidation result = Must(scene.Fit(values)->Validate(1))[0];
      ASSERT_EQ(result.worst.size(), 1U);
      EXPECT_EQ(result.worst[0].row, static_cast<std::int64_t>(row) + 1) << scene.name;
    }
  }
}

TEST(Validate, DoesNotDependOnTheOrderOfTheRows) {
  Scene scene = Square();
  std::vector<double> values = Noise(scene.sites.size(), 1);
  const FieldValidation forwards = Must(scene.Fit(values)->Validate(1))[0];
  std::ranges::reverse(scene.sites);
  std::ranges::reverse(values);
  const FieldValidation backwards = Must(scene.Fit(values)->Validate(1))[0];
  EXPECT_EQ(forwards.errors.rmse, backwards.errors.rmse);
  EXPECT_EQ(forwards.worst[0].row, 151 - backwards.worst[0].row);
}

// The errors at the square's inner samples, each from a fit of all the others.
ErrorSummary LeavingEachOut(const Scene& square, const FitOptions& options) {
  const Places inner(square.sites.begin(), square.sites.end() - 4);
  std::vector<double> predicted;
  for (std::size_t row = 0; row < inner.size(); ++row) {
    std::vector<double> values = ValuesOf(Franke, square.sites);
    values[row] = core::kNaN;
    predicted.push_back(Query(*square.Fit(values, options), {inner[row]}).values[0]);
  }
  return ErrorsOf(predicted, ValuesOf(Franke, inner));
}

TEST(Validate, OfFewSamplesIsLeavingEachOutWithAnyMethodAndOptions) {
  const std::vector<FitOptions> settings{{},
                                         {.method = "hybrid-quintic", .estimator = "polynomial"},
                                         {.method = "nearest"},
                                         {.interior = "II"},
                                         {.as_published = true},
                                         {.rescale = true},
                                         {.min_value = 0},
                                         {.vertex_count = 20}};
  const Scene scene = Square(60);
  for (const FitOptions& options : settings) {
    SCOPED_TRACE(Describe(scene.name, options));
    const FieldValidation result =
        Must(scene.Fit(ValuesOf(Franke, scene.sites), options)->Validate(0))[0];
    const ErrorSummary expected = LeavingEachOut(scene, options);
    EXPECT_EQ(result.tested_count, 56);
    EXPECT_NEAR(result.errors.rmse, expected.rmse, 1e-12);
    EXPECT_NEAR(result.errors.mean_absolute_error, expected.mean_absolute_error, 1e-12);
    EXPECT_NEAR(result.errors.max_error, expected.max_error, 1e-12);
    EXPECT_THAT(result.worst, testing::IsEmpty());
  }
}

TEST(Validate, InFoldsItsErrorsAreNearThoseOfLeavingEachOut) {
  const Scene scene = Square(150);
  for (const FitOptions& options : std::vector<FitOptions>{
           {.estimator = "adaptive"}, {.method = "nearest"}, {.vertex_count = 40}}) {
    const FieldValidation result =
        Must(scene.Fit(ValuesOf(Franke, scene.sites), options)->Validate(0))[0];
    EXPECT_THAT(result.tested_count, testing::AllOf(testing::Gt(120), testing::Le(146)));
    EXPECT_THAT(
        result.errors.mean_absolute_error / LeavingEachOut(scene, options).mean_absolute_error,
        testing::AllOf(testing::Gt(0.9), testing::Lt(1.6)))
        << Describe(scene.name, options);
  }
}

TEST(Validate, IsRefusedIfNoSampleCanBePredicted) {
  const Samples samples{{.x = {0, 1, 0}, .y = {0, 0, 1}}, {{"f", {1, 2, 3}}}};
  EXPECT_TRUE(absl::IsFailedPrecondition(Must(Model::Fit(samples))->Validate(3).status()));
}

}  // namespace
}  // namespace drape::test
