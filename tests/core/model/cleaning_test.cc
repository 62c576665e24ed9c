// What a fit does with missing, repeated and suspicious rows, with many fields, and with units.

#include "tests/support/scenes.h"

namespace drape::test {
namespace {

using core::kInfinity;
using core::kNaN;
using testing::AllOf;
using testing::Contains;
using testing::HasSubstr;

Scene WithoutRows(Scene scene, std::vector<double>& values) {
  Places kept;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!std::isnan(values[i])) kept.push_back(scene.sites[i]);
  }
  std::erase_if(values, [](double value) { return std::isnan(value); });
  scene.sites = kept;
  return scene;
}

TEST(Cleaning, OrdinarySamplesGetNoWarning) {
  for (const Scene& scene : AllScenes()) {
    EXPECT_THAT(scene.FitNoise()->report().warnings, testing::IsEmpty()) << scene.name;
  }
}

TEST(Cleaning, RowsAtOnePlaceAreAveragedAndCounted) {
  for (Scene scene : AllScenes()) {
    SCOPED_TRACE(scene.name);
    const auto count = std::ssize(scene.sites);
    std::vector<double> values = ValuesOf(SphereFunction, scene.sites);
    const double first = values[0];
    scene.sites.insert(scene.sites.end(), 3, scene.sites[0]);
    values.insert(values.end(), {first + 30, first + 60, kNaN});
    const ModelPtr model = scene.Fit(values);
    const FitReport& report = model->report();
    EXPECT_NEAR(Query(*model, {scene.sites[0]}).values[0], first + 30, 1e-11);
    EXPECT_EQ(report.row_count, count + 3);
    EXPECT_EQ(report.used_count, count);
    EXPECT_EQ(report.merged_count, 2);
    EXPECT_EQ(report.skipped_count, 1);
    EXPECT_THAT(report.warnings, Contains(HasSubstr(std::to_string(count + 2))));
  }
}

TEST(Cleaning, AMissingCodeIsNamedByRowOrDroppedOnRequest) {
  const Scene scene = Square();
  const Places places = scene.Inside(100);
  for (const double code : {-9999.0, -999.9, 1e20, 9.96921e36}) {
    SCOPED_TRACE(code);
    std::vector<double> values = ValuesOf(Franke, scene.sites), gaps = values;
    values[76] = code;
    gaps[76] = kNaN;
    EXPECT_THAT(scene.Fit(values)->report().warnings,
                Contains(AllOf(HasSubstr("77"), HasSubstr("missing"))));
    const ModelPtr dropped = scene.Fit(values, {.missing_values = {5, code}});
    EXPECT_EQ(dropped->report().skipped_count, 1);
    EXPECT_TRUE(SameBits(Query(*dropped, places), Query(*scene.Fit(gaps), places)));
  }
}

TEST(Cleaning, ImpossibleRowsAreRefusedByNumberOrSkippedOnRequest) {
  const Places sites = Globe().sites;
  const auto expect = [&](void (*spoil)(Samples&), const std::vector<std::string>& words) {
    Samples samples{.points = LonLatOf(sites), .fields = {{"rain", Noise(sites.size(), 1)}}};
    spoil(samples);
    EXPECT_TRUE(IsRefusal(Model::Fit(samples).status(), words));
    EXPECT_EQ(Must(Model::Fit(samples, {.skip_invalid = true}))->report().skipped_count, 1);
  };
  expect([](Samples& s) { s.points.lat[122] = 95; }, {"123", "95", "90"});
  expect([](Samples& s) { s.points.lon[122] = -361; }, {"123", "-361", "360"});
  expect([](Samples& s) { s.points.lon[122] = kInfinity; }, {"123", "inf"});
  expect([](Samples& s) { s.fields[0].values[122] = -kInfinity; }, {"123", "rain", "inf"});
}

TEST(Fields, EachIsFittedFromItsOwnRowsAsIfAlone) {
  for (const Scene& scene : AllScenes()) {
    SCOPED_TRACE(scene.name);
    Samples samples = scene.With({});
    samples.fields.clear();
    for (int field = 0; field < 7; ++field) {
      std::vector<double> values = Noise(scene.sites.size(), field);
      if (field % 2 == 1) values = ValuesOf(SphereFunction, scene.sites);
      // Fields 0, 3 and 6 have all rows; 1 and 4 lack the same ones, and so do 2 and 5.
      for (std::size_t row = field % 3; field % 3 != 0 && row < values.size(); row += 4) {
        values[row] = kNaN;
      }
      samples.fields.push_back({"f" + std::to_string(field), values});
    }
    const ModelPtr model = Must(Model::Fit(samples, scene.Options()));
    EXPECT_EQ(model->report().triangulation_count, 3);

    const Places places = scene.Inside(300);
    const QueryOptions query{.derivative_order = 1};
    std::vector<std::vector<double>> columns(7, std::vector<double>(places.size()));
    std::vector<FieldOutput> outputs;
    for (const std::size_t field : Random(1).Permutation(7)) {
      outputs.push_back({.field = field, .values = columns[field].data()});
    }
    ASSERT_TRUE(model->Evaluate(ColumnsOf(places, scene.domain).view(), {}, outputs).ok());

    for (std::size_t field = 0; field < 7; ++field) {
      std::vector<double> values = samples.fields[field].values;
      const Scene fewer = WithoutRows(scene, values);
      const ModelPtr alone = fewer.Fit(values);
      EXPECT_EQ(model->report().fields[field].used_count, std::ssize(values));
      EXPECT_TRUE(SameBits(Query(*model, places, query, field), Query(*alone, places, query)));
      EXPECT_TRUE(SameBits({columns[field]}, {Query(*alone, places).values})) << field;
    }
  }
}

TEST(Rescale, GivesTheUnitSquaresResultInTheUsersUnits) {
  const Vec3 size{9e5, 2e-3, 0};
  const auto stretched = [&](Places places) {
    for (Vec3& p : places) p = {1e6 + p.x * size.x, p.y * size.y - 1e-3, 0};
    return places;
  };
  const Scene square = Square();
  Scene wide = square;
  wide.sites = stretched(square.sites);
  const Places places = square.Inside(300);
  const std::vector<double> values = ValuesOf(Franke, square.sites);
  EXPECT_THAT(wide.Fit(values)->report().warnings, Contains(HasSubstr("rescale")));

  for (FitOptions options : AllVariants()) {
    SCOPED_TRACE(Describe(square.name, options));
    const QueryOptions query{.derivative_order = OrderOf(options)};
    const ModelPtr unit = square.Fit(values, options);
    options.rescale = true;
    const ModelPtr model = wide.Fit(values, options);
    const Answers expected = Query(*unit, places, query);
    Answers answers = Query(*model, stretched(places), query);
    for (Vec3& g : answers.gradients) g = {g.x * size.x, g.y * size.y, 0};
    EXPECT_THAT(model->report().warnings, testing::IsEmpty());
    EXPECT_LT(ErrorsOf(answers.values, expected.values).max_error, 1e-9);
    EXPECT_LT(LargestDifference(answers.gradients, expected.gradients), 1e-7);
    if (query.derivative_order == 2) {
      EXPECT_NEAR(answers.hessians[0][0].y * size.x * size.y, expected.hessians[0][0].y, 1e-6);
      EXPECT_NEAR(answers.hessians[0][1].y * size.y * size.y, expected.hessians[0][1].y, 1e-6);
    }
    EXPECT_NEAR(Must(model->Integrate())[0].integral / (size.x * size.y),
                Must(unit->Integrate())[0].integral, 1e-9);
  }
}

TEST(Units, EastAndNorthAreTheGradientOnASphereOfTheRadius) {
  constexpr double kRadius = 6371;
  const Scene scene = Globe();
  const ModelPtr unit = scene.FitNoise({.method = "hybrid-quintic"});
  const ModelPtr earth = scene.FitNoise({.method = "hybrid-quintic", .radius = kRadius});
  Points points = LonLatOf(scene.Inside(50));
  points.lon.insert(points.lon.end(), {0, 130, -360, 270});
  points.lat.insert(points.lat.end(), {90, 90, -90, 10});
  const Answers answers = Must(TryQuery(*earth, points.view(), {.derivative_order = 2}));
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Vec3 p = Direction(points.lon[i], points.lat[i]);
    const Vec3 east = Direction(points.lon[i] + 90, 0), north = Cross(p, east);
    const Answers in_space = Query(*unit, {p * 3}, {.derivative_order = 2});
    const auto& [x, y, z] = in_space.hessians[0];
    EXPECT_NEAR(answers.values[i], in_space.values[0], 1e-11);
    EXPECT_NEAR(answers.gradients[i].x * kRadius, Dot(in_space.gradients[0], east), 1e-8);
    EXPECT_NEAR(answers.gradients[i].y * kRadius, Dot(in_space.gradients[0], north), 1e-8);
    EXPECT_NEAR(answers.hessians[i][0].y * kRadius * kRadius,
                Dot({Dot(x, east), Dot(y, east), Dot(z, east)}, north), 1e-6);
  }
}

TEST(Units, ABodyMayLieAnywhereAndHaveAnySize) {
  const Scene scene = Ellipsoid();
  const Vec3 centre{500, -2000, 30};
  const auto moved = [&](Places places) {
    for (Vec3& p : places) p = centre + p * 17;
    return places;
  };
  const Places places = scene.Inside(200);
  const std::vector<double> values = ValuesOf(SphereFunction, scene.sites);
  const ModelPtr model =
      Must(Model::Fit(SamplesOf(moved(scene.sites), scene.domain, values),
                      {.domain = scene.domain, .center = {{centre.x, centre.y, centre.z}}}));
  const Answers expected = Query(*scene.Fit(values), places, {.derivative_order = 1});
  Answers answers = Query(*model, moved(places), {.derivative_order = 1});
  for (Vec3& gradient : answers.gradients) gradient = gradient * 17;
  EXPECT_LT(ErrorsOf(answers.values, expected.values).max_error, 1e-9);
  EXPECT_LT(LargestDifference(answers.gradients, expected.gradients), 1e-8);
  const Answers by_angles = Must(TryQuery(*model, LonLatOf(places).view()));
  EXPECT_LT(ErrorsOf(by_angles.values, expected.values).max_error, 1e-9);
}

}  // namespace
}  // namespace drape::test
