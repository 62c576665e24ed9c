// Integrals and areas, against known ones.

#include "tests/support/scenes.h"

namespace drape::test {
namespace {

FieldIntegral IntegralOf(const Scene& scene, double (*function)(const Vec3&),
                         const FitOptions& options = {}) {
  std::vector<double> values;
  for (const Vec3& p : scene.sites) values.push_back(function(p));
  return Must(scene.Fit(values, options)->Integrate())[0];
}

TEST(Integrate, OnThePlane) {
  Scene scene = Square(2000);
  for (Vec3& p : scene.sites) p = {1000 + 3 * p.x, 2 * p.y, 0};
  for (const FitOptions& options : AllVariants()) {
    SCOPED_TRACE(Describe(scene.name, options));
    const bool smooth = options.method != "linear" && options.method != "nearest";
    const FieldIntegral result = IntegralOf(
        scene, [](const Vec3& p) { return std::sin(p.x - 1000) * std::exp(p.y / 2); }, options);
    EXPECT_NEAR(result.area, 6, 1e-11);
    EXPECT_NEAR(result.integral, (1 - std::cos(3)) * 2 * (std::exp(1) - 1), smooth ? 1e-4 : 0.1);
  }
}

// The integral is the field's own, also where that is far from any smooth function.
TEST(Integrate, AgreesWithASumOverAFineGrid) {
  constexpr int kCells = 400;
  Scene scene = Square();
  scene.sites = SquareGrid(5, 0.3);
  Places centres;
  for (int i = 0; i < kCells; ++i) {
    for (int j = 0; j < kCells; ++j) centres.push_back({(i + 0.5) / kCells, (j + 0.5) / kCells, 0});
  }
  for (const FitOptions& options : AllVariants()) {
    const ModelPtr model = scene.FitNoise(options);
    double sum = 0;
    for (const double value : Query(*model, centres).values) sum += value;
    EXPECT_NEAR(Must(model->Integrate())[0].integral, sum / (kCells * kCells),
                options.method == "nearest" ? 1e-3 : 1e-5)
        << Describe(scene.name, options);
  }
}

// The field's integral over a triangle, by the centroid rule on each of 6 n^2 pieces.
double CentroidSum(const Model& model, const Places& corners, int n) {
  const Vec3 centre = (corners[0] + corners[1] + corners[2]) * (1.0 / 3);
  Places centroids;
  for (int piece = 0; piece < 6; ++piece) {
    const Vec3 &corner = corners[piece / 2], &other = corners[(piece / 2 + 1 + piece % 2) % 3];
    const Vec3 u = (corner - centre) * (1.0 / n), v = ((corner + other) * 0.5 - centre) * (1.0 / n);
    for (int i = 0; i < n; ++i) {
      for (int j = 0; i + j < n; ++j) {
        centroids.push_back(centre + u * (i + 1.0 / 3) + v * (j + 1.0 / 3));
        if (i + j < n - 1) centroids.push_back(centre + u * (i + 2.0 / 3) + v * (j + 2.0 / 3));
      }
    }
  }
  long double sum = 0;
  for (const double value : Query(model, centroids).values) sum += value;
  const double area = Norm(Cross(corners[1] - corners[0], corners[2] - corners[0])) / 2;
  return static_cast<double>(sum / centroids.size()) * area;
}

// The hybrid cubic's blend is rational. It cancels in the integral only where it treats the three
// edges alike, which in a needle it does not.
TEST(Integrate, CoversExactlyTheHullThoughTrianglesCrossIt) {
  const Scene scene = Square(300);
  const Function cubic = [](const Vec3& p) { return Jet{p.x * p.x * p.y + 3 * p.y * p.y * p.y}; };
  const ModelPtr model = scene.Fit(ValuesOf(cubic, scene.sites),
                                   {.method = "clough-tocher", .estimator = "polynomial"});
  ASSERT_GT(model->report().added_vertex_count, 50);
  EXPECT_NEAR(Must(model->Integrate())[0].area, 1, 1e-13);
  EXPECT_NEAR(Must(model->Integrate())[0].integral, 1.0 / 6 + 0.75, 1e-11);
}

TEST(Integrate, IsExactForPlanarCubicsButTheHybridsNeedles) {
  for (const double width : {0.9, 0.01}) {
    const Places corners{{0, 0, 0}, {width, 0, 0}, {0.3 * width, 1, 0}};
    for (const std::string method : {"hybrid-cubic", "clough-tocher", "zhan", "linear"}) {
      Samples samples = SamplesOf(corners, Domain::kPlane, {1, 2, 0.5});
      if (method != "linear") samples.fields[0] = {"f", {1, 2, 0.5}, {1, -2, 3}, {2, 1, -3}};
      // As published, the triangle is one patch.
      const ModelPtr model =
          Must(Model::Fit(samples, {.method = method, .as_published = method != "linear"}));
      // Richardson's extrapolation leaves an error of about 1e-13.
      const double exact =
          (4 * CentroidSum(*model, corners, 256) - CentroidSum(*model, corners, 128)) / 3;
      EXPECT_NEAR(Must(model->Integrate())[0].integral / exact, 1,
                  method == "hybrid-cubic" && width < 0.3 ? 1e-8 : 1e-12)
          << method << ", width " << width;
    }
  }
}

TEST(Integrate, OnTheWholeSphereInTheRadiusUnit) {
  const Scene scene = Globe(2000);
  for (FitOptions options : AllVariants()) {
    SCOPED_TRACE(Describe(scene.name, options));
    const bool smooth = options.method != "linear" && options.method != "nearest";
    options.radius = 10;
    const FieldIntegral result =
        IntegralOf(scene, [](const Vec3& p) { return p.z * p.z + p.x; }, options);
    EXPECT_NEAR(result.area / (400 * kPi), 1, 1e-11);
    EXPECT_NEAR(result.integral / result.area, 1.0 / 3, smooth ? 1e-5 : 2e-3);
  }
}

TEST(Integrate, OnHugeAndTinySphericalTriangles) {
  const auto expect_area = [](const Places& sites, double area) {
    Scene scene = Globe(0);
    scene.sites = sites;
    const FieldIntegral result = IntegralOf(scene, [](const Vec3&) { return 7.0; });
    EXPECT_NEAR(result.area / area, 1, 1e-9) << area;
    EXPECT_NEAR(result.integral / result.area, 7, 1e-12) << area;
  };
  expect_area({{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, kPi / 2);
  expect_area({{1, 1, 1}, {1, -1, -1}, {-1, 1, -1}, {-1, -1, 1}}, 4 * kPi);
  expect_area({Direction(0, 0), Direction(179, 0), {0, 0, 1}}, 179 * kPi / 180);
  expect_area({{1, 0, 0}, {1, 1e-7, 0}, {1, 0, 1e-7}}, 0.5e-14);
}

TEST(Integrate, OnABodyByItsOwnArea) {
  Scene scene = Globe(3000);
  scene.domain = Domain::kSphereLike;
  for (Vec3& p : scene.sites) p = {2 * p.x, 2 * p.y, p.z};
  const double eccentricity = std::sqrt(0.75);
  const double area = 8 * kPi + 2 * kPi * std::atanh(eccentricity) / eccentricity;
  // The integral of z^2 over the spheroid is that of 4 pi z^2 sqrt(1 + 3 z^2) over [-1, 1].
  const double integral = kPi * (14 - std::asinh(std::sqrt(3.0)) / std::sqrt(3.0)) / 3;
  const FieldIntegral result = IntegralOf(scene, [](const Vec3& p) { return p.z * p.z; });
  EXPECT_NEAR(result.area / area, 1, 1e-4);
  EXPECT_NEAR(result.integral / integral, 1, 1e-4);
}

TEST(Integrate, EachFieldOverItsOwnHull) {
  const Samples samples{{.x = {0, 2, 0, 2}, .y = {0, 0, 1, 1}},
                        {{"whole", {0, 2, 0, 2}}, {"half", {3, 3, 3, core::kNaN}}}};
  const std::vector<FieldIntegral> results = Must(Must(Model::Fit(samples))->Integrate());
  EXPECT_NEAR(results[0].area, 2, 1e-13);
  EXPECT_NEAR(results[0].integral, 2, 1e-13);
  EXPECT_NEAR(results[1].area, 1, 1e-13);
  EXPECT_NEAR(results[1].integral, 3, 1e-13);
}

}  // namespace
}  // namespace drape::test
