// The laws of Model, and its options, with `smooth`.

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_arena.h>

#include "tests/support/meshes.h"
#include "tests/support/noisy.h"
#include "tests/support/only_target.h"
#include "tests/support/probes.h"

namespace drape::test {
namespace {

ModelPtr SmoothHills(const Scene& scene, FitOptions options = {}) {
  options.smooth = true;
  return scene.Fit(NoisyHills(scene.sites), options);
}

// Scenes whose random points fall both inside and outside the hull.
Scene AroundSquare() {
  Scene scene = Square();
  scene.random_inside = [](Random& random) {
    return Vec3{random.Uniform(-0.4, 1.4), random.Uniform(-0.4, 1.4), 0};
  };
  return scene;
}

// These reach past the added vertices too.
Scene FarAroundSquare() {
  Scene scene = Square();
  scene.random_inside = [](Random& random) {
    return Vec3{random.Uniform(-4, 5), random.Uniform(-4, 5), 0};
  };
  return scene;
}

Scene AroundCap() {
  Scene scene = Cap();
  scene.random_inside = [](Random& random) { return Unit(kCapCentre + random.Direction() * 1.05); };
  return scene;
}

void ExpectC1(const Scene& scene, const ModelPtr& model) {
  const Oracle oracle =
      OracleOf(model, {.derivative_order = 1, .extrapolation = Extrapolation::kSmooth});
  const std::array<double, 3> jumps = LargestJumps(scene, oracle);
  EXPECT_LT(jumps[0], 1e-8);
  EXPECT_LT(jumps[1], 1e-6);
  // A body's own shape is only near the ellipsoid, along which the differences are taken.
  if (scene.domain != Domain::kSphereLike) {
    EXPECT_LT(LargestSlopeErrors(scene, oracle)[0], 2e-6);
  }
  EXPECT_LT(ErrorsOf(*model, Hills(), scene.sites).rmse, 0.2);
}

TEST(SmoothLaws, TheFieldIsC1AndItsErrorsContinuousInsideAcrossTheHullAndFarAway) {
  for (const Scene& scene :
       {AroundSquare(), FarAroundSquare(), AroundCap(), Globe(), Ellipsoid()}) {
    SCOPED_TRACE(scene.name);
    const ModelPtr model = SmoothHills(scene);
    ExpectC1(scene, model);
    EXPECT_TRUE(IsSane(Query(*model, scene.Inside(5000), kAllOfSmooth)));
    for (const auto column : {&Answers::se, &Answers::sd}) {
      const auto errors = [&](const Places& places) {
        return Answers{.values = Query(*model, places, kAllOfSmooth).*column};
      };
      EXPECT_LT(LargestJumps(scene, errors)[0], 1e-8);
    }
  }
}

TEST(SmoothLaws, EveryOtherC1MethodServesToo) {
  for (const Scene& scene : {AroundSquare(), AroundCap()}) {
    for (const std::string method : kSmoothMethods) {
      if (method.starts_with("hybrid")) continue;
      SCOPED_TRACE(scene.name + " " + method);
      ExpectC1(scene, SmoothHills(scene, {.method = method}));
    }
  }
}

TEST(SmoothLaws, FarAwayATrendLevelsOffToTheMean) {
  const Scene scene = Square();
  const ModelPtr model = scene.Fit(
      WithNoise(ValuesOf(LinearFunction(10, {4, 0, 0}), scene.sites), 0.1), {.smooth = true});
  const Answers far =
      Query(*model, {{2.7, 0, 0}, {-9, 3, 0}, {0, 1e9, 0}, {1e30, -1e30, 0}}, kAllOfSmooth);
  EXPECT_TRUE(IsSane(far));
  EXPECT_THAT(far.values, testing::Each(testing::DoubleNear(12, 0.2)));
  EXPECT_LT(LargestDifference(far.gradients, Places(4)), 1e-3);
  EXPECT_THAT(far.se, testing::Each(testing::Gt(1)));
  EXPECT_THAT(far.flags, testing::Each(kExtrapolated));
  EXPECT_NEAR(Query(*model, {{1.05, 0.5, 0}}, kAllOfSmooth).values[0], 14.2, 0.15);
}

TEST(SmoothLaws, TheNumberOfThreadsChangesNoBit) {
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 5);
  for (const Scene& scene : {Square(9000), Cap()}) {
    const std::vector<double> values = WithNoise(ValuesOf(SphereFunction, scene.sites), 0.01);
    const auto run = [&](int threads) {
      return tbb::task_arena(threads).execute([&] {
        const ModelPtr model = scene.Fit(values, {.smooth = true});
        Answers answers = Query(*model, scene.Inside(40'000), kAllOfSmooth);
        answers.values.push_back(Must(model->Integrate())[0].integral);
        return answers;
      });
    };
    EXPECT_TRUE(SameBits(run(1), run(5))) << scene.name;
  }
}

// With a grid's ties, and with repeated rows that differ in their sigmas and their covariate.
TEST(SmoothLaws, TheOrderOfTheRowsChangesNoBit) {
  Scene grid = Square();
  grid.sites = SquareGrid(8);
  for (Scene scene : {Cap(60), grid}) {
    for (std::size_t i = 0; i < 60; ++i) scene.sites.push_back(scene.sites[i / 2]);
    const std::size_t count = scene.sites.size();
    const std::vector<double> values = NoisyHills(scene.sites), extra = Noise(count, 3), zeros(200);
    for (const std::size_t covariate_count : {0, 1}) {
      const std::vector covariates(covariate_count, Covariate{"c", zeros, {zeros, zeros, zeros}});
      const auto run = [&](std::uint64_t shuffle) {
        Places sites;
        Field field{"f"}, column{"c"};
        for (const std::size_t row : Random(shuffle).Permutation(count)) {
          sites.push_back(scene.sites[row]);
          field.values.push_back(values[row]);
          field.sigma.push_back(0.1 + 0.05 * extra[row]);
          column.values.push_back(extra[row]);
        }
        const ModelPtr model = Must(Model::Fit(
            {ColumnsOf(sites, scene.domain), {field}, {}, std::vector(covariate_count, column)},
            scene.Options()));
        return Query(*model, scene.Inside(zeros.size()), kAllOfSmooth, 0, covariates);
      };
      EXPECT_TRUE(SameBits(run(1), run(2))) << scene.name << ", covariates: " << covariate_count;
    }
  }
}

TEST(SmoothLaws, EachInstructionSetAgreesWithTheScalarPath) {
  const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
  const Scene scene = AroundCap();
  const auto run = [&](std::int64_t target) {
    const OnlyTarget only(target);
    return Query(*SmoothHills(scene), scene.Inside(501), kAllOfSmooth);
  };
  const Answers scalar = run(targets.back());
  for (const std::int64_t target : targets) {
    const Answers wide = run(target);
    EXPECT_LT(ErrorsOf(wide.values, scalar.values).max_error, 1e-6) << hwy::TargetName(target);
    EXPECT_LT(ErrorsOf(wide.se, scalar.se).max_error, 1e-5) << hwy::TargetName(target);
  }
}

TEST(SmoothLaws, LikeEqualsAFreshFitWhateverTheEarlierModel) {
  for (const Scene& scene : {AroundSquare(), Ellipsoid(100)}) {
    const Samples next{.fields = {{"g", NoisyHills(scene.sites, 2)}}};
    const Places places = scene.Inside(300);
    const auto answers = [&](const ModelPtr& model) { return Query(*model, places, kAllOfSmooth); };
    const Answers fresh = answers(scene.Fit(next.fields[0].values, {.smooth = true}));
    EXPECT_TRUE(SameBits(fresh, answers(Must(SmoothHills(scene)->FitLike(next)))));
    EXPECT_TRUE(SameBits(fresh, answers(Must(scene.FitNoise()->FitLike(next, {.smooth = true})))));
  }
}

TEST(SmoothLaws, EachOfManyFieldsWithGapsIsAsIfAlone) {
  const Scene scene = AroundSquare();
  Samples samples = scene.With(NoisyHills(scene.sites));
  samples.fields.push_back({"west", NoisyHills(scene.sites, 2)});
  samples.fields.push_back({.name = "weighed",
                            .values = NoisyHills(scene.sites, 3),
                            .sigma = std::vector(scene.sites.size(), 0.1)});
  for (std::size_t row = 0; row < scene.sites.size(); ++row) {
    if (scene.sites[row].x > 0.6) samples.fields[1].values[row] = core::kNaN;
  }
  const ModelPtr all = Must(Model::Fit(samples));
  EXPECT_EQ(all->report().triangulation_count, 2);
  const Places places = scene.Inside(300);
  for (std::size_t field = 0; field < 3; ++field) {
    const ModelPtr alone =
        Must(Model::Fit({samples.points, {samples.fields[field]}}, {.smooth = true}));
    EXPECT_TRUE(
        SameBits(Query(*all, places, kAllOfSmooth, field), Query(*alone, places, kAllOfSmooth)));
  }
}

// A linear model of the same samples has the same hull.
TEST(SmoothLaws, TheModelCoversTheHullOfItsSamplesAndNoMore) {
  Scene polygon = AroundSquare();
  polygon.sites = RandomInSquare(60, 2);
  for (const Scene& scene : {polygon, AroundCap(), Globe(60), Ellipsoid()}) {
    SCOPED_TRACE(scene.name);
    const ModelPtr model = SmoothHills(scene), linear = scene.FitNoise({.method = "linear"});
    Places places = scene.Inside(5000);
    places.insert(places.end(), scene.sites.begin(), scene.sites.end());
    const Answers answers = Query(*model, places, {.derivative_order = 1, .errors = true});
    EXPECT_EQ(answers.flags, Query(*linear, places).flags);
    for (std::size_t i = 0; i < places.size(); ++i) {
      for (const double it :
           {answers.values[i], answers.gradients[i].x, answers.se[i], answers.sd[i]}) {
        ASSERT_EQ(std::isnan(it), answers.flags[i] == kOutside) << i;
      }
    }
    EXPECT_EQ(model->Sites().size(), scene.sites.size());
    for (const auto axis : {&Extent::x, &Extent::y, &Extent::lon, &Extent::lat}) {
      const auto ours = model->report().extent.*axis, theirs = linear->report().extent.*axis;
      ASSERT_EQ(ours.has_value(), theirs.has_value());
      EXPECT_NEAR(ours.value_or(Interval()).min, theirs.value_or(Interval()).min, 1e-9);
      EXPECT_NEAR(ours.value_or(Interval()).max, theirs.value_or(Interval()).max, 1e-9);
    }
    // A body's shape depends on the method.
    EXPECT_NEAR(Must(model->Integrate())[0].area / Must(linear->Integrate())[0].area, 1,
                scene.domain == Domain::kSphereLike ? 0.02 : 1e-8);
    EXPECT_EQ(Query(*model, places, {.max_gap = 0.1}).flags,
              Query(*linear, places, {.max_gap = 0.1}).flags);
  }
}

TEST(SmoothLaws, TheIntegralIsThatOfTheValues) {
  const ModelPtr model = SmoothHills(Square());
  Places middles;
  for (int i = 0; i < 300; ++i) {
    for (int j = 0; j < 300; ++j) middles.push_back({(i + 0.5) / 300, (j + 0.5) / 300, 0});
  }
  double sum = 0;
  for (const double value : Query(*model, middles).values) sum += value / (300 * 300);
  EXPECT_NEAR(Must(model->Integrate())[0].integral, sum, 2e-5);
}

TEST(SmoothLaws, NearestAndLinearExtrapolationStartFromTheHull) {
  const ModelPtr model = SmoothHills(Square());
  const Places outside{{1.3, 0.4, 0}, {-0.2, -0.1, 0}, {0.7, 90, 0}};
  const Places feet{{1, 0.4, 0}, {0, 0, 0}, {0.7, 1, 0}};
  const Answers at = Query(*model, feet, kAllOfSmooth);
  const Answers nearest =
      Query(*model, outside, {.extrapolation = Extrapolation::kNearest, .errors = true});
  const Answers linear =
      Query(*model, outside, {.extrapolation = Extrapolation::kLinear, .errors = true});
  for (std::size_t i = 0; i < feet.size(); ++i) {
    EXPECT_NEAR(nearest.values[i], at.values[i], 1e-9);
    EXPECT_NEAR(linear.values[i], at.values[i] + Dot(at.gradients[i], outside[i] - feet[i]), 1e-7);
    EXPECT_GT(nearest.se[i], at.se[i]);
    EXPECT_GT(linear.se[i], at.se[i]);
  }
}

TEST(SmoothLaws, BoundsAreKeptWithoutACrease) {
  for (const Scene& scene : {AroundSquare(), AroundCap()}) {
    std::vector<double> values = NoisyHills(scene.sites);
    for (double& value : values) value = std::clamp(value, -0.5, 0.5);
    const ModelPtr model = scene.Fit(values, {.min_value = -0.5, .max_value = 0.5, .smooth = true});
    const Answers answers = Query(*model, scene.Inside(20'000), kAllOfSmooth);
    EXPECT_THAT(answers.values, testing::Each(IsBetween(-0.5, 0.5))) << scene.name;
    EXPECT_LT(ErrorsOf(Query(*model, scene.sites).values, values).rmse, 0.12) << scene.name;
    EXPECT_LT(LargestJumps(scene, OracleOf(model, kAllOfSmooth))[1], 1e-6) << scene.name;
  }
}

TEST(SmoothLaws, RescaleUndoesAStretch) {
  Scene scene = AroundSquare();
  const std::vector<double> values = NoisyHills(scene.sites);
  Places places = scene.Inside(300);
  const Answers usual = Query(*scene.Fit(values, {.smooth = true}), places, kAllOfSmooth);
  for (Places* all : {&scene.sites, &places}) {
    for (Vec3& p : *all) p.y *= 1024;
  }
  Answers answers =
      Query(*scene.Fit(values, {.rescale = true, .smooth = true}), places, kAllOfSmooth);
  for (Vec3& gradient : answers.gradients) gradient.y *= 1024;
  EXPECT_LT(ErrorsOf(answers.values, usual.values).max_error, 1e-6);
  EXPECT_LT(ErrorsOf(answers.se, usual.se).max_error, 1e-6);
  EXPECT_LT(LargestDifference(answers.gradients, usual.gradients), 1e-5);
}

TEST(SmoothLaws, WhatHasNoMeaningIsRefusedWithTheReason) {
  const Scene scene = Square(30);
  const Samples samples = scene.With(NoisyHills(scene.sites));
  for (auto [options, word] :
       std::vector<std::pair<FitOptions, std::string>>{{{.method = "linear"}, "C1"},
                                                       {{.method = "nearest"}, "C1"},
                                                       {{.method = "hybrid-quintic"}, "C1"},
                                                       {{.estimator = "nielson"}, "`estimator`"},
                                                       {{.as_published = true}, "`as_published`"},
                                                       {{.vertex_count = 10}, "`vertex_count`"}}) {
    options.smooth = true;
    EXPECT_TRUE(IsRefusal(Model::Fit(samples, options).status(), {"`smooth`", word}));
  }
  const auto refusal_of = [](const Samples& it) {
    return Model::Fit(it, {.smooth = true}).status();
  };
  EXPECT_TRUE(IsRefusal(refusal_of(VertexSamples(Ring(1), RingFunction)), {"`smooth`", "mesh"}));
  EXPECT_TRUE(IsRefusal(refusal_of(HermiteSamplesOf(scene.sites, Domain::kPlane, Franke)),
                        {"`smooth`", "derivative"}));
  EXPECT_TRUE(
      IsRefusal(refusal_of(SamplesOf({{0, 0, 0}, {1, 1, 0}, {2, 2, 0}}, Domain::kPlane, {1, 2, 3})),
                {"line"}));

  const ModelPtr plain = scene.FitNoise();
  EXPECT_TRUE(IsRefusal(TryQuery(*plain, samples.points.view(), {.errors = true}).status(),
                        {"fit it with `smooth`"}));
}

}  // namespace
}  // namespace drape::test
