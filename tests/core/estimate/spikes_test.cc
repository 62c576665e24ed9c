// Noise must not be magnified: not by close pairs, by clusters and tracks, or by wide gaps.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>

#include "tests/support/scenes.h"

namespace drape::test {
namespace {

Jet Swell(const Vec3& p) { return {std::sin(3 * p.x) * std::cos(2 * p.y)}; }

// Swell, give or take 0.1.
std::vector<double> NoisySwell(const Places& sites) {
  std::vector<double> values = ValuesOf(Swell, sites);
  Random random(1);
  for (double& value : values) value += random.Uniform(-0.1, 0.1);
  return values;
}

double LargestSize(const Model& model, const Places& places) {
  return ErrorsOf(Query(model, places).values, std::vector(places.size(), 0.0)).max_error;
}

// Places all over the two needles of a pair: on the way to each other site, from beside the pair's
// middle, and from ever nearer to it.
Places InNeedles(const Scene& scene, const Vec3& middle) {
  Places places;
  for (const Vec3& p : scene.sites) {
    for (int halvings = 1; halvings < 30; ++halvings) {
      places.push_back(scene.settle(middle + (p - middle) * std::ldexp(1.0, -halvings)));
    }
  }
  return places;
}

TEST(Spikes, ClosePairsThatDisagreeMakeNoneOrAreNamed) {
  const Function linear = LinearFunction(0, {0.3, 0.2, 0.1});
  const std::vector<FitOptions> tame{{},
                                     {.interior = "III"},
                                     {.blend_exponent = 3},
                                     {.estimator = "nielson"},
                                     {.estimator = "nielson-tension"},
                                     {.estimator = "polynomial"},
                                     {.method = "hybrid-quintic"},
                                     {.method = "hybrid-quintic", .estimator = "polynomial"},
                                     {.method = "powell-sabin"},
                                     {.method = "powell-sabin-12"},
                                     {.method = "clough-tocher"},
                                     {.method = "zhan"},
                                     {.interior = "linear"}};
  const std::vector<FitOptions> wild{{.as_published = true},
                                     {.method = "clough-tocher", .as_published = true}};
  for (const double gap : {1e-5, 1e-7}) {
    for (Scene scene : AllScenes()) {
      const Vec3 site = scene.sites[16];
      scene.sites.push_back(scene.settle(site + Vec3{gap, 2 * gap, 0}));
      const Places places = InNeedles(scene, (site + scene.sites.back()) * 0.5);
      const std::vector<double> agreeing = ValuesOf(linear, scene.sites);
      std::vector<double> values = agreeing;
      values.back() += 0.1;
      for (const FitOptions& options : tame) {
        SCOPED_TRACE(Describe(scene.name, options));
        const ModelPtr model = scene.Fit(values, options);
        EXPECT_THAT(model->report().warnings, testing::IsEmpty());
        EXPECT_LT(ErrorsOf(*model, linear, places).max_error, 0.2) << gap;
      }
      if (gap > 1e-6) continue;
      for (const FitOptions& options : wild) {
        SCOPED_TRACE(Describe(scene.name, options));
        EXPECT_THAT(scene.Fit(agreeing, options)->report().warnings, testing::IsEmpty());
        EXPECT_THAT(scene.Fit(values, options)->report().warnings,
                    testing::ElementsAre(
                        testing::HasSubstr("rows 17 and " + std::to_string(values.size()))));
      }
    }
  }
}

// Six straight tracks that cross, with coordinates rounded to four decimals. Parts of them form the
// hull, where a sample has only slivers beside it.
Scene CrossingTracks(std::uint64_t seed) {
  Scene scene = Square();
  scene.sites.clear();
  const Places ends = RandomInSquare(12, seed);
  for (int i = 0; i < 1800; ++i) {
    const Vec3 p = (ends[i % 6] + (ends[6 + i % 6] - ends[i % 6]) * (i / 1800.0)) * 1e4;
    scene.sites.push_back(Vec3{std::round(p.x), std::round(p.y), 0} * 1e-4);
  }
  return scene;
}

// Random places inside the samples' hull. Only from outside it is one sample the rightmost of all.
Places InHull(const Scene& scene) {
  Places places = scene.Inside(4000);
  std::erase_if(places, [&](const Vec3& place) {
    const auto turn = [](const Vec3& a, const Vec3& b) { return a.x * b.y - a.y * b.x; };
    Vec3 rightmost = scene.sites[0] - place;
    for (const Vec3& site : scene.sites) {
      if (turn(rightmost, site - place) < 0) rightmost = site - place;
    }
    return std::ranges::none_of(
        scene.sites, [&](const Vec3& site) { return turn(rightmost, site - place) < 0; });
  });
  return places;
}

// How far the field leaves the range of its values, in multiples of that range. It is NaN if the
// field is, anywhere between the samples.
double Overshoot(const Scene& scene, const std::vector<double>& values, const FitOptions& options) {
  const auto [low, high] = std::ranges::minmax(values);
  const std::vector<double> found = Query(*scene.Fit(values, options), InHull(scene)).values;
  std::vector<double> clamped = found;
  for (double& value : clamped) value = std::clamp(value, low, high);
  return ErrorsOf(found, clamped).max_error / (high - low);
}

TEST(Spikes, NoisyTracksAlongTheHullMakeNone) {
  for (std::uint64_t seed = 1; seed <= 8; ++seed) {
    const Scene scene = CrossingTracks(seed);
    for (const char* method : {"hybrid-cubic", "powell-sabin"}) {
      EXPECT_LT(Overshoot(scene, NoisySwell(scene.sites), {.method = method}), 0.25) << seed;
    }
  }
}

TEST(Spikes, NoEstimatorCarriesAnOutlierFar) {
  for (std::uint64_t seed = 1; seed <= 4; ++seed) {
    const Scene scene = CrossingTracks(seed);
    std::vector<double> values = ValuesOf(Swell, scene.sites);
    values.back() += 3;
    for (const char* estimator : {"auto", "adaptive", "nielson", "nielson-tension"}) {
      EXPECT_LT(Overshoot(scene, values, {.estimator = estimator}), 1) << estimator << seed;
    }
  }
}

TEST(Spikes, TheGuardsLeavePolynomialsAloneUpToTheHull) {
  for (std::uint64_t seed = 1; seed <= 40; ++seed) {
    const std::vector<double> c = Noise(5, seed);
    const Function quadratic = [&](const Vec3& p) {
      const double x = 2 * p.x - 1, y = 2 * p.y - 1;
      return Jet{c[0] * x + c[1] * y + c[2] * x * x + c[3] * x * y + c[4] * y * y};
    };
    const Scene scene = Square(100, seed);
    for (const auto& [estimator, tolerance] :
         {std::pair{"polynomial", 1e-11}, {"published", 1e-11}, {"adaptive", 1e-4}}) {
      const ModelPtr model = scene.Fit(ValuesOf(quadratic, scene.sites), {.estimator = estimator});
      EXPECT_LT(ErrorsOf(*model, quadratic, SquareGrid(40)).max_error, tolerance)
          << estimator << seed;
    }
  }
}

TEST(Spikes, SmoothingClustersOrTracksMakesNone) {
  Scene cluster = Square(60), tracks = Square(4);
  Random random(2);
  for (int i = 0; i < 1000; ++i) {
    cluster.sites.push_back({random.Uniform(0.5, 0.501), random.Uniform(0.5, 0.501), 0});
    const double x = random.Uniform();
    tracks.sites.push_back({x, 0.05 + 0.15 * (i % 6) + 0.1 * x + random.Uniform(0, 1e-3), 0});
  }
  for (const Scene& scene : {cluster, tracks}) {
    for (const int count : {30, 80, 120, 160, 200}) {
      const ModelPtr model = scene.Fit(NoisySwell(scene.sites), {.vertex_count = count});
      EXPECT_LT(LargestSize(*model, scene.Inside(3000)), 1.3) << count;
    }
  }
}

// Such samples surround the sphere, by triangles that are each nearly a hemisphere.
TEST(Spikes, SamplesThatJustPassAHemisphereMakeNone) {
  const std::vector<FitOptions> variants{{},
                                         {.method = "hybrid-quintic"},
                                         {.method = "clough-tocher"},
                                         {.method = "powell-sabin"},
                                         {.min_value = -1.1, .max_value = 1.1},
                                         {.vertex_count = 80}};
  for (const double rim : {-0.01, -0.05, -0.2}) {
    Scene scene = Globe(2000);
    std::erase_if(scene.sites, [&](const Vec3& p) { return p.z < rim; });
    const std::vector<double> values = NoisySwell(scene.sites);
    for (const FitOptions& options : variants) {
      SCOPED_TRACE(Describe(std::to_string(rim), options));
      const ModelPtr model = scene.Fit(values, options);
      EXPECT_LT(LargestSize(*model, scene.Inside(3000)), 2);
      EXPECT_THAT(model->report().warnings, testing::Contains(testing::HasSubstr("over 90")));
    }
  }
}

}  // namespace
}  // namespace drape::test
