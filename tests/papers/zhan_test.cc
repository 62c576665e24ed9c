// Zhan, "On triangular C1 schemes: a novel construction".

#include <gtest/gtest.h>

#include "tests/papers/entries.h"
#include "tests/support/fitting.h"

namespace drape::test {
namespace {

const FitOptions kZhanAsPublished{.method = "zhan", .as_published = true};
const FitOptions kGoodmanSaid{
    .method = "hybrid-cubic", .interior = "linear", .blend_exponent = 2, .as_published = true};

// The paper only draws its 36 points. The table's agreement is the evidence that these are they.
Places ZhansPoints() {
  constexpr int kHundredths[][2]{{0, 0},   {50, 0},   {100, 0},  {15, 15},   {70, 15},  {50, 20},
                                 {25, 30}, {40, 30},  {75, 40},  {85, 25},   {55, 45},  {0, 50},
                                 {20, 45}, {45, 55},  {60, 65},  {25, 70},   {40, 80},  {65, 75},
                                 {80, 85}, {85, 65},  {100, 50}, {100, 100}, {50, 100}, {10, 85},
                                 {0, 100}, {25, 0},   {75, 0},   {25, 100},  {0, 25},   {75, 100},
                                 {0, 75},  {100, 25}, {100, 75}, {19, 19},   {32, 75},  {79, 46}};
  Places places;
  for (const auto& [x, y] : kHundredths) places.push_back({x / 100.0, y / 100.0, 0});
  return places;
}

TEST(Zhan, Table1) {
  const Samples samples = HermiteSamplesOf(ZhansPoints(), Domain::kPlane, Franke);
  const ModelPtr zhan = Must(Model::Fit(samples, kZhanAsPublished));
  const ErrorSummary own = ErrorsOf(*zhan, Franke, SquareGrid(24));
  const ErrorSummary rational =
      ErrorsOf(*Must(Model::Fit(samples, kGoodmanSaid)), Franke, SquareGrid(24));

  const Table table("Zhan, Table 1: Franke's function on 36 points");
  table.Matches("Goodman-Said, largest error", "0.045273", rational.max_error);
  table.Matches("Goodman-Said, mean error", "0.004627", rational.mean_absolute_error);
  table.Matches("Zhan, largest error", "0.042543", own.max_error);
  table.Matches("Zhan, mean error", "0.004593", own.mean_absolute_error, 0.0002);

  // These figures come from a separate implementation.
  EXPECT_EQ(zhan->report().triangle_count, 54);
  EXPECT_NEAR(own.mean_absolute_error, 0.00459474, 1e-8);
  EXPECT_NEAR(Must(zhan->Integrate())[0].integral, 0.4060067096, 1e-10);
}

// Values and gradients at the corners of one triangle.
struct CornerData {
  Places p;
  std::vector<double> f;
  std::vector<Vec3> g;

  ModelPtr Fit(const FitOptions& options) const {
    Samples samples = SamplesOf(p, Domain::kPlane, f);
    samples.fields[0].dx = {g[0].x, g[1].x, g[2].x};
    samples.fields[0].dy = {g[0].y, g[1].y, g[2].y};
    return Must(Model::Fit(std::move(samples), options));
  }
};

// The expected figures come from a separate implementation of each element.
TEST(Zhan, EachPlanarElementGivesItsTestVector) {
  const CornerData data{
      {{0, 0, 0}, {4, 0, 0}, {1, 3, 0}}, {1, 2, -1}, {{1, 0, 0}, {0, 2, 0}, {-1, 1, 0}}};
  const auto published = [](const char* method) {
    return FitOptions{.method = method, .as_published = true};
  };
  FitOptions reduced_clough_tocher = published("clough-tocher");
  reduced_clough_tocher.interior = "linear";
  const std::pair<FitOptions, Jet> vectors[]{
      {kZhanAsPublished, {1.47692, {0.4444, -1.661133333333, 0}}},
      {kGoodmanSaid, {1.511354570637, {0.511166197313, -1.794300342999, 0}}},
      {reduced_clough_tocher, {1.4582, {0.452, -1.700333333333, 0}}},
      {published("powell-sabin-12"), {1.668, {0.6, -1.506666666667, 0}}},
      {published("powell-sabin"), {1.643032715390, {0.522990924326, -1.410203105462, 0}}}};
  for (const auto& [options, expected] : vectors) {
    const Answers answers = Query(*data.Fit(options), {{1.4, 0.6, 0}}, {.derivative_order = 1});
    EXPECT_NEAR(answers.values[0], expected.value, 1e-12) << options.method;
    EXPECT_LT(Norm(answers.gradients[0] - expected.gradient), 2e-12) << options.method;
  }
  EXPECT_NEAR(Must(data.Fit(kZhanAsPublished)->Integrate())[0].integral, 4.57, 1e-12);
}

// Goodman and Said's rational patch as Zhan prints it, with the interior ordinates of his (5').
double GoodmanSaid(const CornerData& data, const std::array<double, 3>& u) {
  const Places &p = data.p, &g = data.g;
  const std::vector<double>& f = data.f;
  const auto b = [&](int from, int to) { return f[from] + Dot(g[from], p[to] - p[from]) / 3; };
  double cubic = 0, above = 0, below = 0;
  for (int i = 0; i < 3; ++i) {
    const int j = (i + 1) % 3, k = (i + 2) % 3;
    cubic += u[i] * u[i] * (f[i] * u[i] + 3 * b(i, j) * u[j] + 3 * b(i, k) * u[k]);
    const double h = Dot(p[k] - p[j], p[j] - p[i]) / SquaredNorm(p[k] - p[j]);
    const double inner = (b(j, i) + b(k, i) + 2 * b(j, k) - f[j] - b(k, j) +
                          h * (3 * (b(j, k) - b(k, j)) + f[k] - f[j])) /
                         2;
    const double weight = u[j] * u[j] * u[k] * u[k];
    above += weight * inner;
    below += weight;
  }
  return cubic + 6 * u[0] * u[1] * u[2] * above / below;
}

TEST(Zhan, GoodmanAndSaidsPatchIsAHybridCubic) {
  for (int seed = 0; seed < 50; ++seed) {
    Random random(seed);
    const CornerData data{RandomInSquare(3, seed + 100), Noise(3, seed + 200),
                          RandomInSquare(3, seed + 300, -3, 3)};
    Places places;
    std::vector<double> expected;
    for (int i = 0; i < 20; ++i) {
      const double a = random.Uniform(), b = (1 - a) * random.Uniform(), c = 1 - a - b;
      places.push_back(data.p[0] * a + data.p[1] * b + data.p[2] * c);
      expected.push_back(GoodmanSaid(data, {a, b, c}));
    }
    const Answers answers = Query(*data.Fit(kGoodmanSaid), places);
    EXPECT_LT(ErrorsOf(answers.values, expected).max_error, 1e-11) << seed;
  }
}

}  // namespace
}  // namespace drape::test
