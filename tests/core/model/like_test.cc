// New values on old sites give what a fresh fit gives.

#include "tests/support/scenes.h"

namespace drape::test {
namespace {

Samples ValuesAlone(std::vector<double> values) { return {.fields = {{"f", std::move(values)}}}; }

void ExpectSameModel(const Scene& scene, const Model& like, const Model& fresh) {
  const Places places = scene.Inside(300);
  const QueryOptions query{.derivative_order = 1};
  EXPECT_TRUE(SameBits(Query(like, places, query), Query(fresh, places, query)));
  const auto summary = [](const FitReport& r) {
    return std::tuple(r.method, r.fields[0].estimator, r.used_count, r.skipped_count,
                      r.merged_count, r.triangle_count, r.warnings);
  };
  EXPECT_EQ(summary(like.report()), summary(fresh.report()));
}

TEST(FitLike, EqualsAFreshFitWithTheSameOptions) {
  std::vector<FitOptions> settings = AllVariants();
  for (const char* estimator : kEstimators) settings.push_back({.estimator = estimator});
  settings.insert(settings.end(),
                  {{.as_published = true}, {.min_value = -1}, {.vertex_count = 40}});
  for (Scene scene : AllScenes()) {
    scene.sites.push_back(scene.sites[3]);
    const std::vector<double> values = ValuesOf(SphereFunction, scene.sites);
    for (const FitOptions& options : settings) {
      if (options.min_value && std::ranges::min(values) < -1) continue;
      SCOPED_TRACE(Describe(scene.name, options));
      // The first model is gone before the second is asked anything.
      const ModelPtr like = Must(scene.FitNoise(options)->FitLike(ValuesAlone(values)));
      ExpectSameModel(scene, *like, *scene.Fit(values, options));
    }
  }
}

TEST(FitLike, EqualsAFreshFitWhenTheMissingRowsChange) {
  for (const Scene& scene : AllScenes()) {
    const auto lacking = [&](std::size_t first) {
      std::vector<double> values = Noise(scene.sites.size(), first);
      for (std::size_t row = first; row < values.size(); row += 7) values[row] = core::kNaN;
      return values;
    };
    ModelPtr model = scene.Fit(lacking(0));
    for (const std::size_t first : {0, 1, 1000, 0}) {
      SCOPED_TRACE(scene.name + " " + std::to_string(first));
      model = Must(model->FitLike(ValuesAlone(lacking(first))));
      ExpectSameModel(scene, *model, *scene.Fit(lacking(first)));
    }
  }
}

TEST(FitLike, EqualsAFreshFitWhenTheOptionsChange) {
  for (const Scene& scene : AllScenes()) {
    const std::vector<double> values = Noise(scene.sites.size(), 2);
    const std::vector<FitOptions> settings{{.method = "hybrid-cubic", .interior = "II"},
                                           {.method = "linear"},
                                           {.method = "hybrid-quintic"},
                                           {.method = "zhan", .as_published = true},
                                           {.method = "powell-sabin", .vertex_count = 60}};
    for (const char* earlier : {"hybrid-cubic", "nearest"}) {
      const ModelPtr model = scene.FitNoise({.method = earlier});
      for (const FitOptions& options : settings) {
        SCOPED_TRACE(Describe(scene.name, options) + " after " + earlier);
        ExpectSameModel(scene, *Must(model->FitLike(scene.With(values), options)),
                        *scene.Fit(values, options));
      }
    }
  }
}

TEST(FitLike, RefusesOtherRows) {
  const Scene scene = Square();
  const ModelPtr model = scene.FitNoise();
  EXPECT_TRUE(IsRefusal(model->FitLike(ValuesAlone(Noise(149, 1))).status(), {"149", "150"}));
  Samples moved = scene.With(Noise(150, 1));
  moved.points.y[98] += 1e-3;
  EXPECT_TRUE(IsRefusal(model->FitLike(moved).status(), {"99"}));
  EXPECT_TRUE(IsRefusal(
      model->FitLike(ValuesAlone(Noise(150, 1)), {.domain = Domain::kSphere}).status(), {"plane"}));
}

}  // namespace
}  // namespace drape::test
