// The default where there are no samples: in gaps, along the rim and outside.

#include <gtest/gtest.h>

#include "tests/support/clouds.h"
#include "tests/support/scenes.h"
#include "tests/support/surveys.h"

namespace drape::test {
namespace {

ModelPtr FitOf(const Places& sites, std::vector<double> values, const FitOptions& options = {}) {
  return Must(Model::Fit(SamplesOf(sites, Domain::kPlane, std::move(values)), options));
}

template <class Body>
void ForSurveys(const Body& body) {
  for (const std::uint64_t seed : CloudSeeds(3)) {
    for (const Survey& survey : Surveys(seed)) {
      SCOPED_TRACE(survey.name + ", seed " + std::to_string(seed));
      body(survey);
    }
  }
}

// Points all along the hull, moved outwards by a distance.
Places AlongRim(const Places& sites, double outwards) {
  const Places hull = HullOf(sites);
  Places places;
  for (std::size_t k = 0; k < hull.size(); ++k) {
    const Vec3 edge = hull[(k + 1) % hull.size()] - hull[k];
    const int steps = 1 + static_cast<int>(2000 * Norm(edge));
    for (int i = 0; i < steps; ++i) {
      places.push_back(hull[k] + edge * ((i + 0.5) / steps) + Turned(Unit(edge), -90) * outwards);
    }
  }
  return places;
}

// NaN if any slope is.
double Steepest(const Model& model, const Places& places) {
  const Answers answers = Query(model, places, {.derivative_order = 1});
  return LargestDifference(answers.gradients, std::vector(places.size(), Vec3{}));
}

// How far the values pass the range of the samples, over that range.
double Overshoot(std::span<const double> found, std::span<const double> samples) {
  const auto [low, high] = std::ranges::minmax(samples);
  std::vector<double> clamped(found.begin(), found.end());
  for (double& value : clamped) value = std::clamp(value, low, high);
  return ErrorsOf(found, clamped).max_error / (high - low);
}

TEST(Everywhere, NoSlopeAlongTheRimPassesThreeTimesTheSteepestAtASample) {
  ForSurveys([](const Survey& survey) {
    const ModelPtr model = FitOf(survey.sites, survey.values);
    const double at_samples = Steepest(*model, survey.sites);
    for (const double inwards : {1e-9, 1e-4, 3e-3}) {
      Places places = AlongRim(survey.sites, -inwards);
      const Answers covered = Query(*model, places);
      std::size_t i = 0;  // Beside a sharp corner, a step inwards leaves the hull again.
      const auto gone = std::erase_if(places, [&](auto&&) { return covered.flags[i++] != 0; });
      ASSERT_LT(gone, places.size() / 20);
      EXPECT_LT(Steepest(*model, places), 3 * at_samples) << inwards;
    }
  });
}

TEST(Everywhere, OneSpacingOutsideNoValuePassesTheSamplesByHalfTheirRange) {
  ForSurveys([](const Survey& survey) {
    const ModelPtr model = FitOf(survey.sites, survey.values);
    const double spacing = std::sqrt(Must(model->Integrate())[0].area / survey.sites.size());
    for (const Extrapolation kind :
         {Extrapolation::kNearest, Extrapolation::kLinear, Extrapolation::kSmooth}) {
      const Answers found = Query(*model, AlongRim(survey.sites, spacing), {.extrapolation = kind});
      EXPECT_LT(Overshoot(found.values, survey.values), 0.5) << static_cast<int>(kind);
    }
  });
}

TEST(Everywhere, InHolesTheErrorIsNoMoreThanLinearInterpolations) {
  ForSurveys([](const Survey& survey) {
    // Each set of holes is one draw, so several are pooled.
    double own = 0, linear = 0;
    for (std::uint64_t draw = 0; draw < 4; ++draw) {
      const Places middles = RandomInSquare(6, draw, 0.2, 0.8);
      Places kept, cut;
      std::vector<double> values;
      for (std::size_t i = 0; i < survey.sites.size(); ++i) {
        const auto covers = [&](const Vec3& p) { return Norm(p - survey.sites[i]) < 0.07; };
        const bool in_hole = std::ranges::any_of(middles, covers);
        (in_hole ? cut : kept).push_back(survey.sites[i]);
        if (!in_hole) values.push_back(survey.values[i]);
      }
      const auto squares = [&](const FitOptions& options) {
        const Answers found =
            Query(*FitOf(kept, values, options), cut, {.extrapolation = Extrapolation::kNearest});
        return std::pow(ErrorsOf(found.values, ValuesOf(survey.truth, cut)).rmse, 2) * cut.size();
      };
      own += squares({});
      linear += squares({.method = "linear"});
    }
    EXPECT_LT(std::sqrt(own / linear), 1.05);
  });
}

TEST(Everywhere, NoSmoothMethodSpikes) {
  for (const Survey& survey : Surveys(1)) {
    std::vector<FitOptions> variants = SmoothVariants();
    variants.insert(variants.end(), {{.vertex_count = 100}, {.vertex_count = 600}});
    for (FitOptions options : variants) {
      options.estimator = "";
      if (options.interior == "II" || options.interior == "III") continue;  // They aim at C2 alone.
      SCOPED_TRACE(Describe(survey.name, options));
      Places places = SquareGrid(120, 0.4);
      // On land a lake's field goes on rising.
      std::erase_if(places, [&](const Vec3& p) {
        return survey.name == "shore" && survey.truth(p).value < 0;
      });
      const Answers found = Query(*FitOf(survey.sites, survey.values, options), places,
                                  {.extrapolation = Extrapolation::kNearest});
      EXPECT_LT(Overshoot(found.values, survey.values), 0.3);
    }
  }
}

TEST(Gaps, ALakeIsRightBetweenItsLinesAndSlopesAtItsShore) {
  for (const std::uint64_t seed : CloudSeeds(3)) {
    const Survey lake = Lake(seed);
    Places water = RandomInSquare(20'000, seed, -1250, 1250);
    std::erase_if(water, [&](const Vec3& p) { return lake.truth(p).value < 0; });
    const ModelPtr model = FitOf(lake.sites, lake.values);
    const ModelPtr linear = FitOf(lake.sites, lake.values, {.method = "linear"});
    EXPECT_LT(ErrorsOf(*model, lake.truth, water).rmse,
              0.8 * ErrorsOf(*linear, lake.truth, water).rmse);

    const Places shore(lake.sites.begin(), lake.sites.begin() + 1500);
    const Answers found = Query(*model, shore, {.derivative_order = 1});
    std::size_t right = 0;
    for (std::size_t i = 0; i < shore.size(); ++i) {
      const Vec3 way = Unit(shore[i]);
      const double slope =
          lake.truth(shore[i] + way * 0.5).value - lake.truth(shore[i] - way * 0.5).value;
      if (std::abs(Dot(found.gradients[i], way) / slope - 1) < 0.3) ++right;
    }
    EXPECT_GT(right, 0.85 * shore.size());
  }
}

// The hull's sides are nearly straight, so it has slivers of every size.
TEST(Rim, RoundedCoordinatesOfATurnedGridCostLittle) {
  for (const double degrees : {37.0, 3.0, 58.0}) {
    const Function wall = [&](const Vec3& p) {
      const Vec3 u = Turned(p, -degrees) * (kPi / 1000);
      return Jet{100 * std::sin(u.x) * std::sin(u.y)};
    };
    const auto placed = [&](Places places) {
      for (Vec3& p : places) p = Turned(p * 1000, degrees);
      return places;
    };
    const Places exact = placed(SquareGrid(29));
    for (const bool single : {false, true}) {
      const auto rounded = [&](double x) {
        return single ? static_cast<float>(x) : std::round(x * 100) / 100;
      };
      Places sites = exact;
      for (Vec3& p : sites) p = {rounded(p.x), rounded(p.y), 0};
      const ModelPtr model = FitOf(sites, ValuesOf(wall, exact));
      EXPECT_LT(ErrorsOf(*model, wall, placed(RandomInSquare(30'000, 1, 2e-5, 1 - 2e-5))).max_error,
                0.01);
    }
  }
}

TEST(Rim, AQuadraticWithKnownDerivativesIsExactUpToTheHull) {
  const Function parabola = [](const Vec3& p) {
    return Jet{std::pow(p.x - 0.5, 2), {2 * p.x - 1, 0, 0}};
  };
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    Places sites = SquareGrid(1);
    std::ranges::copy(seed == 0 ? Places{{0.4, 0.8, 0}} : RandomInSquare(seed * seed, seed),
                      std::back_inserter(sites));
    for (const char* method : kSmoothMethods) {
      if (method == std::string("hybrid-quintic")) continue;  // It needs second derivatives too.
      const ModelPtr model =
          Must(Model::Fit(HermiteSamplesOf(sites, Domain::kPlane, parabola), {.method = method}));
      EXPECT_LT(ErrorsOf(*model, parabola, SquareGrid(20)).max_error, 1e-8) << method << seed;
    }
  }
}

TEST(Rim, FrankesFunctionIsNearlyAsAccurateThereAsInside) {
  const Places sites = RandomInSquare(10'000, 1);
  const ModelPtr model = FitOf(sites, ValuesOf(Franke, sites));
  // SciPy's Clough-Tocher has 3.7e-5 and 2.9e-4 on such draws: these are a 35th and a 60th.
  EXPECT_LT(ErrorsOf(*model, Franke, RandomInSquare(30'000, 2, 0.1, 0.9)).rmse, 1.05e-6);
  Places places = RandomInSquare(50'000, 3);
  const Answers covered = Query(*model, places);
  std::size_t i = 0;
  ASSERT_LT(std::erase_if(places, [&](auto&&) { return covered.flags[i++] != 0; }), 300U);
  EXPECT_LT(ErrorsOf(*model, Franke, places).rmse, 4.8e-6);
}

TEST(Turning, TheAxesChangesNothing) {
  for (const std::uint64_t seed : CloudSeeds(3)) {
    for (const Scene& scene : {Square(400, seed), Cap(400, seed), Globe(400, seed)}) {
      Scene turned = scene;
      // The square's own corners would tie.
      turned.sites.erase(turned.sites.begin(), turned.sites.begin() + 4);
      std::vector<double> values = Noise(turned.sites.size(), seed);
      for (double& value : values) value = std::copysign(1, value);
      Places places = scene.Inside(500);
      for (const Vec3& p : scene.Inside(500, 2))
        places.push_back(scene.settle(p * 3 - places[0] * 1.5));
      const QueryOptions everywhere{.extrapolation = Extrapolation::kSmooth};
      const Answers before = Query(*turned.Fit(values), places, everywhere);
      const auto turn = [&](const Vec3& p) {
        const Vec3 q = Turned(p, 37);
        return scene.domain == Domain::kPlane ? q : Vec3{q.z, q.x, q.y};
      };
      std::ranges::transform(turned.sites, turned.sites.begin(), turn);
      std::ranges::transform(places, places.begin(), turn);
      const Answers after = Query(*turned.Fit(values), places, everywhere);
      EXPECT_LT(ErrorsOf(after.values, before.values).max_error, 1e-5) << scene.name << seed;
    }
  }
}

TEST(Outside, TheSmoothFieldLeavesTheHullWithoutACreaseAndLevelsOff) {
  const Survey survey = Surveys(1)[2];
  for (const char* method : kSmoothMethods) {
    SCOPED_TRACE(method);
    const ModelPtr model = FitOf(survey.sites, survey.values, {.method = method});
    const QueryOptions options{.derivative_order = 1, .extrapolation = Extrapolation::kSmooth};
    const Answers inner = Query(*model, AlongRim(survey.sites, -1e-9), options);
    const Answers outer = Query(*model, AlongRim(survey.sites, 1e-9), options);
    EXPECT_THAT(inner.flags, testing::Each(0));
    EXPECT_THAT(outer.flags, testing::Each(kExtrapolated));
    EXPECT_LT(LargestDifference(inner.gradients, outer.gradients),
              1e-5 * Steepest(*model, survey.sites));
    EXPECT_LT(
        Overshoot(Query(*model, RandomInSquare(5000, 1, -5, 6), options).values, survey.values),
        0.1);

    std::vector<double> sorted = survey.values;
    std::ranges::sort(sorted);
    const Answers far = Query(*model, {{9, 0, 0}, {-30, 70, 0}, {1e9, -1e9, 0}}, options);
    EXPECT_THAT(far.values, testing::Each(testing::DoubleNear(sorted[sorted.size() / 2], 1e-12)));
    EXPECT_LT(LargestDifference(far.gradients, std::vector(3, Vec3{})), 1e-12);
  }
}

TEST(Outside, AModelWithoutAddedVerticesSaysHowToGetThem) {
  const Scene scene = Square();
  const Points point = ColumnsOf({{2, 2, 0}}, Domain::kPlane);
  const auto status = [&](const FitOptions& options) {
    return TryQuery(*scene.FitNoise(options), point.view(),
                    {.extrapolation = Extrapolation::kSmooth})
        .status();
  };
  EXPECT_TRUE(IsRefusal(status({.method = "linear"}), {"the default `method`"}));
  EXPECT_TRUE(IsRefusal(status({.as_published = true}), {"without `as_published`"}));
  EXPECT_TRUE(status({.vertex_count = 40}).ok());
}

}  // namespace
}  // namespace drape::test
