// Settings and columns that have no meaning are refused with the reason, never ignored.

#include "tests/support/scenes.h"

namespace drape::test {
namespace {

using core::kInfinity;
using core::kNaN;

struct BadOptions {
  FitOptions options;
  std::vector<std::string> words;
};

void ExpectRefused(const Scene& scene, const std::vector<BadOptions>& cases) {
  for (auto [options, words] : cases) {
    options.domain = scene.domain;
    EXPECT_TRUE(
        IsRefusal(Model::Fit(scene.With(Noise(scene.sites.size(), 1)), options).status(), words))
        << Describe(scene.name, options) << ' ' << words[0];
  }
}

TEST(Refusals, UnknownNamesListTheChoices) {
  ExpectRefused(Square(), {{{.method = "cubic"}, {"cubic", "powell-sabin-12"}},
                           {{.estimator = "best"}, {"best", "star-plane"}},
                           {{.interior = "IV"}, {"IV", "III"}}});
}

TEST(Refusals, OptionsThatTheMethodWouldIgnore) {
  ExpectRefused(
      Square(),
      {{{.method = "linear", .estimator = "adaptive"}, {"estimator", "linear"}},
       {{.method = "nearest", .interior = "I"}, {"interior", "nearest"}},
       {{.method = "powell-sabin", .interior = "linear"}, {"interior", "powell-sabin"}},
       {{.method = "clough-tocher", .interior = "II"}, {"II", "clough-tocher"}},
       {{.method = "hybrid-quintic", .interior = "III"}, {"interior", "hybrid-quintic"}},
       {{.method = "zhan", .blend_exponent = 2}, {"blend", "zhan"}},
       {{.method = "hybrid-cubic", .min_value = -5}, {"bounds", "powell-sabin"}},
       {{.as_published = true, .min_value = -5}, {"as_published", "bounds"}},
       {{.method = "hybrid-quintic", .vertex_count = 20}, {"vertex_count", "hybrid-quintic"}},
       {{.estimator = "nielson", .vertex_count = 20}, {"estimator"}}});
}

TEST(Refusals, OptionsThatTheDomainWouldIgnore) {
  ExpectRefused(Square(), {{{.radius = 2}, {"radius"}},
                           {{.center = {{0, 0, 0}}}, {"center"}},
                           {{.max_distance = 1}, {"distance"}}});
  ExpectRefused(Globe(), {{{.rescale = true}, {"rescale"}}, {{.center = {{0, 0, 0}}}, {"center"}}});
  ExpectRefused(Ellipsoid(), {{{.rescale = true}, {"rescale"}}, {{.radius = 2}, {"radius"}}});
}

TEST(Refusals, NumbersOutOfRange) {
  ExpectRefused(Globe(), {{{.blend_exponent = 0}, {"blend", "0"}},
                          {{.method = "hybrid-quintic", .blend_exponent = 1}, {"blend", "2"}},
                          {{.min_value = 5, .max_value = -5}, {"bounds"}},
                          {{.min_value = kNaN}, {"bounds"}},
                          {{.vertex_count = 2}, {"vert", "2"}},
                          {{.radius = 0}, {"radius"}},
                          {{.radius = kNaN}, {"radius"}},
                          {{.radius = kInfinity}, {"radius"}}});
  ExpectRefused(Ellipsoid(), {{{.center = {{0, kNaN, 0}}}, {"center"}}});
}

TEST(Refusals, ProjectedElementsTakeEveryEdgeUnderSixtyDegrees) {
  const auto status = [](const char* method, double degrees, bool as_published = true) {
    // An equilateral triangle about the pole, with edges of that length.
    const double lat = std::acos(2 * std::sin(degrees * kPi / 360) / std::sqrt(3.0)) * 180 / kPi;
    const Samples samples{{.lon = {0, 120, 240}, .lat = {lat, lat, lat}}, {{"f", {1, 2, 3}}}};
    return Model::Fit(samples, {.method = method, .as_published = as_published}).status();
  };
  for (const char* method : {"zhan", "powell-sabin-12"}) {
    EXPECT_TRUE(status(method, 59.99).ok());
    EXPECT_TRUE(status(method, 100, false).ok()) << "added vertices shorten the edges";
    EXPECT_TRUE(IsRefusal(status(method, 100), {method, "hybrid-cubic"}));
  }
}

TEST(Refusals, ColumnsThatDoNotFitTogether) {
  const auto status = [](void (*spoil)(Samples&), const FitOptions& options = {}) {
    Samples samples = Square().With(Noise(150, 1));
    spoil(samples);
    return Model::Fit(samples, options).status();
  };
  const auto add_slopes = [](Samples& s) { s.fields[0].dx = s.fields[0].dy = Noise(150, 2); };
  EXPECT_TRUE(IsRefusal(status([](Samples& s) { s.points.y.pop_back(); }), {"149", "150"}));
  EXPECT_TRUE(IsRefusal(status([](Samples& s) { s.fields[0].values.pop_back(); }), {"149", "150"}));
  EXPECT_TRUE(IsRefusal(status([](Samples& s) { s.points.lat.swap(s.points.y); }), {"lat"}));
  EXPECT_TRUE(IsRefusal(status([](Samples& s) { s.points.z = s.points.x; }), {"domain"}));
  EXPECT_TRUE(IsRefusal(status([](Samples& s) { s.fields.clear(); }), {"field"}));
  EXPECT_TRUE(IsRefusal(status([](Samples& s) { s.fields.push_back(s.fields[0]); }), {"f"}));
  EXPECT_TRUE(IsRefusal(status([](Samples& s) { s = {}; }), {"no samples"}));
  EXPECT_TRUE(IsRefusal(status([](Samples& s) { s.fields[0].dx = Noise(150, 2); }), {"dy"}));
  EXPECT_TRUE(IsRefusal(
      status([](Samples& s) { s.fields[0].east = s.fields[0].north = s.points.x; }), {"east"}));
  EXPECT_TRUE(IsRefusal(status([](Samples&) {}, {.domain = Domain::kSphere}), {"sphere"}));
  EXPECT_TRUE(IsRefusal(status([](Samples&) {}, {.domain = Domain::kSurface}), {"mesh"}));
  EXPECT_TRUE(IsRefusal(status(add_slopes, {.method = "linear"}), {"derivative", "linear"}));
  EXPECT_TRUE(IsRefusal(status(add_slopes, {.vertex_count = 20}), {"derivative"}));
}

TEST(Refusals, QueriesThatDoNotSuitTheModel) {
  const ModelPtr model = Square().FitNoise();
  const Points point{.x = {0.5}, .y = {0.5}};
  const auto status = [&](const Points& points, const QueryOptions& options,
                          std::size_t field = 0) {
    return TryQuery(*model, points.view(), options, field).status();
  };
  EXPECT_TRUE(IsRefusal(status({.lon = {0}, .lat = {0}}, {}), {"plane"}));
  EXPECT_TRUE(IsRefusal(status({.x = {0, 1}, .y = {0}}, {}), {"2", "1"}));
  EXPECT_TRUE(IsRefusal(status(point, {.derivative_order = 2}), {"hybrid-quintic"}));
  EXPECT_TRUE(IsRefusal(status(point, {.max_gap = -1}), {"gap"}));
  EXPECT_TRUE(IsRefusal(status({}, {.max_gap = kNaN}), {"gap"}));
  EXPECT_TRUE(IsRefusal(status(point, {.max_distance = 1}), {"distance"}));
  EXPECT_TRUE(IsRefusal(status(point, {}, 1), {"field"}));
  for (const FitOptions& options :
       std::vector<FitOptions>{{.min_value = -1}, {.method = "linear"}}) {
    const QueryOptions linear{.extrapolation = Extrapolation::kLinear};
    EXPECT_TRUE(IsRefusal(TryQuery(*Square().FitNoise(options), point.view(), linear).status(),
                          {"nearest"}));
  }
  EXPECT_TRUE(IsRefusal(TryQuery(*Globe().FitNoise(), point.view()).status(), {"lon"}));
}

}  // namespace
}  // namespace drape::test
