// Law (4) of Model: what a result may not depend on.

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_arena.h>

#include <set>

#include "tests/support/only_target.h"
#include "tests/support/scenes.h"

namespace drape::test {
namespace {

// Smooth in part and rough in part, so that every branch of the estimator is taken.
std::vector<double> PartlyRough(const Places& sites) {
  std::vector<double> values = Noise(sites.size(), 1);
  for (std::size_t i = 0; i < sites.size(); ++i) {
    values[i] = SphereFunction(sites[i]).value + values[i] * std::max(0.0, sites[i].y - 0.4);
  }
  return values;
}

TEST(Determinism, TheNumberOfThreadsChangesNoBit) {
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 5);
  for (const Scene& scene : {Square(10'000), Globe(10'000)}) {
    const Places places = scene.Inside(40'000);
    for (const FitOptions& options : std::vector<FitOptions>{
             {}, {.estimator = "nielson"}, {.min_value = -100}, {.vertex_count = 500}}) {
      SCOPED_TRACE(Describe(scene.name, options));
      const auto run = [&](int threads) {
        return tbb::task_arena(threads).execute([&] {
          const ModelPtr model = scene.Fit(PartlyRough(scene.sites), options);
          Answers answers = Query(*model, places, {.derivative_order = 1});
          if (options.estimator.empty() && !options.min_value) return answers;
          answers.values.push_back(Must(model->Integrate())[0].integral);
          return answers;
        });
      };
      EXPECT_TRUE(SameBits(run(1), run(5)));
    }
  }
}

TEST(Determinism, TheRestOfTheBatchChangesNoBit) {
  for (const Scene& scene : AllScenes()) {
    // Sites and the middles of edges lie in several triangles, of which the same one must answer.
    Places places = scene.Inside(300);
    for (std::size_t i = 0; i < 100; ++i) {
      places.insert(places.end(), {scene.sites[i], scene.sites[i] * -1,
                                   scene.settle(scene.sites[i] * 0.5 + scene.sites[i + 1] * 0.5)});
    }
    places[17].x = core::kNaN;
    for (const FitOptions& options : AllVariants()) {
      const ModelPtr model = scene.FitNoise(options);
      const QueryOptions query{.derivative_order = 1};
      const Answers whole = Query(*model, places, query);
      Answers pieces = whole;
      Random random(1);
      const std::vector<std::size_t> order = random.Permutation(places.size());
      for (std::size_t first = 0, count = 0; first < order.size(); first += count) {
        count = std::min(1 + random.Below(20), order.size() - first);
        Places some;
        for (std::size_t i = 0; i < count; ++i) some.push_back(places[order[first + i]]);
        const Answers piece = Query(*model, some, query);
        for (std::size_t i = 0; i < count; ++i) {
          pieces.values[order[first + i]] = piece.values[i];
          pieces.gradients[order[first + i]] = piece.gradients[i];
          pieces.flags[order[first + i]] = piece.flags[i];
        }
      }
      EXPECT_TRUE(SameBits(whole, pieces)) << Describe(scene.name, options);
    }
  }
}

// Grids, whose cells have two Delaunay diagonals, show whether ties are broken by the row.
TEST(Determinism, TheOrderOfTheRowsChangesNeitherResultNorEstimator) {
  Scene grid = Square(), graticule = Globe(0);
  grid.sites = SquareGrid(20);
  for (int lat = -90; lat <= 90; lat += 10) {
    for (int lon = 0; lon <= 360; lon += 10) graticule.sites.push_back(Direction(lon, lat));
  }
  std::vector<Scene> scenes = AllScenes();
  scenes.insert(scenes.end(), {grid, graticule, Square(5000)});
  for (Scene& scene : scenes) {
    // Some places get three rows, whose mean must not depend on their order either.
    for (std::size_t i = 0; i < 60; ++i) scene.sites.push_back(scene.sites[i / 2]);
    const std::vector<double> values = PartlyRough(scene.sites);
    Scene shuffled = scene;
    std::vector<double> shuffled_values = values;
    const std::vector<std::size_t> order = Random(2).Permutation(values.size());
    for (std::size_t i = 0; i < order.size(); ++i) {
      shuffled.sites[i] = scene.sites[order[i]];
      shuffled_values[i] = values[order[i]];
    }
    const Places places = scene.Inside(1000);
    for (const FitOptions& options : std::vector<FitOptions>{
             {}, {.method = "linear"}, {.estimator = "published"}, {.vertex_count = 30}}) {
      SCOPED_TRACE(Describe(scene.name + " of " + std::to_string(values.size()), options));
      const ModelPtr a = scene.Fit(values, options), b = shuffled.Fit(shuffled_values, options);
      EXPECT_EQ(a->report().fields[0].estimator, b->report().fields[0].estimator);
      EXPECT_LT(ErrorsOf(Query(*a, places).values, Query(*b, places).values).max_error, 1e-11);
    }
  }
}

TEST(Determinism, EachInstructionSetAgreesWithTheScalarPath) {
  // The list ends with the plainest: Highway's portable scalar code.
  const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
  std::set<std::string_view> names;
  for (const Scene& scene : AllScenes()) {
    const Places places = scene.Inside(501);
    for (const FitOptions& options : AllVariants()) {
      const int order = scene.domain == Domain::kSphereLike ? 1 : OrderOf(options);
      const auto run = [&](std::int64_t target) {
        const OnlyTarget only(target);
        names.insert(InstructionSet());
        return Query(*scene.Fit(PartlyRough(scene.sites), options), places,
                     {.derivative_order = order});
      };
      const Answers scalar = run(targets.back());
      for (std::size_t t = 0; t + 1 < targets.size(); ++t) {
        SCOPED_TRACE(Describe(scene.name, options) + " " + hwy::TargetName(targets[t]));
        const Answers wide = run(targets[t]);
        EXPECT_LT(ErrorsOf(wide.values, scalar.values).max_error, 1e-9);
        EXPECT_LT(LargestDifference(wide.gradients, scalar.gradients), 1e-7);
        for (std::size_t i = 0; i < wide.hessians.size(); ++i) {
          ASSERT_LT(Norm(wide.hessians[i][0] - scalar.hessians[i][0]),
                    1e-7 * (1 + Norm(scalar.hessians[i][0])));
        }
      }
    }
  }
  EXPECT_EQ(names.size(), targets.size()) << "some instruction set never ran";
}

}  // namespace
}  // namespace drape::test
