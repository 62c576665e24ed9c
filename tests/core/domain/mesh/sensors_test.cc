// Few samples on a mesh, and samples whose density varies: the bending fit, and its choice.

#include <gmock/gmock.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <cmath>

#include "tests/support/meshes.h"
#include "tests/support/noisy.h"

namespace drape::test {
namespace {

using testing::Contains;
using testing::HasSubstr;

// A long body with lobes, whose sides face each other across hollows.
Shape Lumpy() {
  Shape shape = Octahedron(4);
  for (Vec3& p : shape.vertices) {
    p = Vec3{0.5 * p.x, 0.7 * p.y, p.z} * (0.8 + 0.25 * std::cos(5 * p.x) * std::sin(4 * p.z));
  }
  return shape;
}

Shape ThinPlate(int cells) {
  Shape plate = CubeMesh(cells);
  for (Vec3& vertex : plate.vertices) vertex.z *= 0.01;
  return plate;
}

ModelPtr FitAt(const Shape& shape, const Places& sites, const Function& function,
               const FitOptions& options = {}) {
  return Must(Model::Fit(ScatteredSamples(shape, sites, function), options));
}

double RmseOverNearest(const Shape& shape, const Places& sites, const Function& function,
                       const Places& places) {
  return ErrorsOf(*FitAt(shape, sites, function), function, places).rmse /
         ErrorsOf(*FitAt(shape, sites, function, WithMethod("nearest")), function, places).rmse;
}

std::string EstimatorOf(const ModelPtr& model) { return model->report().fields[0].estimator; }

TEST(Sensors, HalveTheNearestSensorsError) {
  // Thirty sensors are too few for the wave, whose length is only three of their spacings.
  const Function gentle = [](const Vec3& p) { return Jet{std::sin(p.y + p.z) + p.x * p.x, {}}; };
  for (const Shape& shape : {Lumpy(), Octahedron(4), CurvedPatch(30, 0.3)}) {
    const Places places = RandomOnFaces(shape, 2000, 99);
    for (const std::size_t count : {30, 100, 300, 1000, 3000}) {
      // Few sensors may miss a whole crest, so their draws are averaged.
      const int draws = count <= 100 ? 5 : 1;
      const Function field = count == 30 ? gentle : Function(Wave);
      double mean = 0;
      for (int seed = 1; seed <= draws; ++seed) {
        mean += RmseOverNearest(shape, RandomOnFaces(shape, count, seed), field, places) / draws;
      }
      EXPECT_LT(mean, 0.5) << count << " on " << shape.vertices.size() << " vertices";
    }
  }
}

TEST(Sensors, AreMetAndLinearFieldsAreExact) {
  const Function linear = LinearFunction(20, {0, 10, 3});
  for (const Shape& shape : {Lumpy(), CubeMesh(12), FlatMesh(30, 0.3), CrumpledSphere()}) {
    const Places sites = RandomOnFaces(shape, 30, 1);
    const ModelPtr model = FitAt(shape, sites, linear);
    EXPECT_EQ(EstimatorOf(model), "bending");
    EXPECT_LT(ErrorsOf(*model, linear, shape.vertices).max_error, 1e-8);
    EXPECT_LT(FitAt(shape, sites, Wave)->report().fields[0].residual_rms.value(), 0.02);
  }
}

TEST(Sensors, GiveNoCliffs) {
  const Shape shape = Lumpy();
  const Places places = RandomOnFaces(shape, 5000, 99);
  double steepest = 0;
  for (const Vec3& p : places) steepest = std::max(steepest, Norm(Wave(p).gradient));
  const ModelPtr model = FitAt(shape, RandomOnFaces(shape, 30, 1), Wave);
  for (const Vec3& gradient : Query(*model, places, {.derivative_order = 1}).gradients) {
    ASSERT_LT(Norm(gradient), 1.5 * steepest);
  }
}

TEST(Sensors, InAClusterDontTiltTheWholeMesh) {
  const Shape flat = FlatMesh(50);
  const Function bowl = [](const Vec3& p) { return Jet{400 * SquaredNorm(p), {}}; };
  // The samples lie between 0 and 2, and their plane would reach 40.
  const ModelPtr model = FitAt(flat, RandomInSquare(10, 1, 0, 0.05), bowl);
  EXPECT_THAT(Query(*model, flat.vertices).values, testing::Each(IsBetween(-2, 6)));
}

TEST(Sensors, KeepTheSidesOfAThinPlateApart) {
  const Shape plate = ThinPlate(16);
  // The sides agree at the rim, and differ by 2 in the middle.
  const Function sides = [](const Vec3& p) {
    return Jet{100 * p.z * (1 - p.x * p.x) * (1 - p.y * p.y) + p.x, {}};
  };
  Places sites = RandomInSquare(80, 1, -1, 1), places = RandomInSquare(2000, 2, -1, 1);
  for (Places* list : {&sites, &places}) {
    for (std::size_t i = 0; i < list->size(); ++i) (*list)[i].z = i % 2 == 0 ? 0.01 : -0.01;
  }
  EXPECT_LT(ErrorsOf(*FitAt(plate, sites, sides), sides, places).rmse, 0.06);
}

TEST(Sensors, SpreadAmongSlivers) {
  Shape uneven = FlatMesh(40);
  // Every third vertex comes almost onto an edge.
  for (std::size_t v = 0; v < uneven.vertices.size(); v += 3) {
    Vec3& p = uneven.vertices[v];
    if (std::min({p.x, p.y, 1 - p.x, 1 - p.y}) > 0.01) p += Vec3{1, -1, 0} * (0.4999 / 40);
  }
  const Places sites = RandomInSquare(60, 1), places = RandomInSquare(2000, 2);
  EXPECT_LT(RmseOverNearest(uneven, sites, Wave, places), 0.5);
}

TEST(Sensors, SpreadPastAVertexOfManyEdges) {
  const Shape disc = Lathed({{0, 0}, {0.2, 0}, {0.4, 0}, {0.6, 0}, {0.8, 0}, {1, 0}}, 2000);
  EXPECT_LT(RmseOverNearest(disc, RandomOnFaces(disc, 60, 1), Wave, RandomOnFaces(disc, 2000, 2)),
            0.5);
}

TEST(Sensors, APartWithoutAnyBorrowsFromTheNearestAndWarns) {
  Shape both = FlatMesh(20);
  const Shape floor = both;
  Places above;
  above.reserve(floor.vertices.size());
  for (const Vec3& p : floor.vertices) above.push_back(p + Vec3{0, 0, 0.1});
  both.vertices.insert(both.vertices.end(), above.begin(), above.end());
  for (const auto& [a, b, c] : floor.triangles) {
    both.triangles.push_back({a + 441, b + 441, c + 441});
  }
  const Function level = [](const Vec3& p) { return Wave({p.x, p.y, 0}); };
  const Places sites = RandomInSquare(60, 1);
  const ModelPtr model = FitAt(both, sites, level), alone = FitAt(floor, sites, level);
  EXPECT_THAT(model->report().warnings,
              Contains(HasSubstr("441 of the mesh's 882 vertices are in parts")));
  EXPECT_THAT(alone->report().warnings, testing::Not(Contains(HasSubstr("in parts"))));
  EXPECT_LT(ErrorsOf(*model, level, above).rmse, 0.08);
  EXPECT_LT(ErrorsOf(*model, level, floor.vertices).rmse,
            1.1 * ErrorsOf(*alone, level, floor.vertices).rmse);
}

TEST(Sensors, ServeBoundsValidationAndHugeValues) {
  const Shape shape = Octahedron(3);
  const Places sites = RandomOnSphere(40, 1);
  const Function step = [](const Vec3& p) { return Jet{p.x > 0 ? 1.0 : 0.0, {}}; };
  const ModelPtr bounded =
      FitAt(shape, sites, step, {.method = "linear", .min_value = 0, .max_value = 1});
  EXPECT_THAT(Query(*bounded, RandomOnSphere(500, 2)).values, testing::Each(IsBetween(0, 1)));

  Samples samples = ScatteredSamples(shape, sites, Wave);
  const ModelPtr plain = Must(Model::Fit(samples));
  for (double& value : samples.fields[0].values) value *= 0x1p300;
  EXPECT_EQ(Query(*Must(Model::Fit(samples)), {{0, 0, 1}}).values[0],
            0x1p300 * Query(*plain, {{0, 0, 1}}).values[0]);
  samples.fields[0].values[7] += 0x1p302;
  const FieldValidation validation = Must(Must(Model::Fit(samples))->Validate(1))[0];
  EXPECT_EQ(validation.tested_count, 40);
  EXPECT_EQ(validation.worst[0].row, 8);
}

// Over 30,000 vertices, so that the equations are solved by iteration.
TEST(Sensors, ALargeMeshAgreesWithASmallOneOnAnyThreads) {
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 3);
  const Places sites = RandomInSquare(50, 1), places = RandomInSquare(2000, 2);
  const Shape large = FlatMesh(175, 0.2);
  const auto run = [&](int threads) {
    return tbb::task_arena(threads).execute(
        [&] { return Query(*FitAt(large, sites, Wave), places); });
  };
  const Answers one = run(1), small = Query(*FitAt(FlatMesh(80, 0.2), sites, Wave), places);
  EXPECT_TRUE(SameBits(one, run(3)));
  EXPECT_LT(ErrorsOf(one.values, small.values).rmse,
            0.2 * ErrorsOf(small.values, ValuesOf(Wave, places)).rmse);
}

TEST(Density, ChoosesTheFit) {
  const Shape flat = FlatMesh(30), fine = FlatMesh(120);
  EXPECT_EQ(EstimatorOf(FitAt(flat, RandomInSquare(100, 1), Wave)), "bending");
  EXPECT_EQ(EstimatorOf(FitAt(flat, RandomInSquare(4000, 1), Wave)), "two-stage");
  EXPECT_EQ(EstimatorOf(FitAt(flat, RandomInSquare(4000, 1, 0, 0.5), Wave)), "two-stage+bending");
  EXPECT_EQ(EstimatorOf(FitAt(flat, RandomInSquare(100, 1), Wave, {.as_published = true})),
            "two-stage");
  EXPECT_EQ(EstimatorOf(FitAt(flat, flat.vertices, Wave)), "adaptive");
  // Few for each vertex, but many for so plain a shape.
  EXPECT_THAT(EstimatorOf(FitAt(fine, RandomInSquare(6000, 1), Wave)),
              testing::StartsWith("two-stage"));
}

TEST(Density, LeavesNoSeamWhereItChanges) {
  const Shape flat = FlatMesh(50, 0.25);
  Places stepped = RandomInSquare(60, 1), graded;
  Random random(2);
  for (const Vec3& p : RandomInSquare(10000, 3)) {
    if (p.x < 0.4) stepped.push_back(p);
    if (random.Uniform() < std::exp(-5 * p.x)) graded.push_back(p);
  }
  const Places places = RandomInSquare(5000, 4, 0.1, 0.7);
  for (const Places& sites : {stepped, graded}) {
    const ModelPtr model = FitAt(flat, sites, Wave);
    EXPECT_EQ(EstimatorOf(model), "two-stage+bending");
    const Answers at = Query(*model, places, {.derivative_order = 1});
    for (std::size_t i = 0; i < places.size(); ++i) {
      const Jet truth = Wave(places[i]);
      ASSERT_NEAR(at.values[i], truth.value, 0.01);
      ASSERT_LT(Norm(at.gradients[i] - Tangential(truth.gradient, {0, 0, 1})), 0.1);
    }
  }
}

TEST(Density, AHoleIsBridged) {
  const Shape flat = FlatMesh(50, 0.25);
  const auto in_hole = [](const Vec3& p) { return Norm(p - Vec3{0.5, 0.5, 0}) < 0.25; };
  for (Places sites : {flat.vertices, RandomInSquare(8000, 1)}) {
    std::erase_if(sites, in_hole);
    const ModelPtr model = FitAt(flat, sites, Wave);
    EXPECT_THAT(EstimatorOf(model), testing::EndsWith("+bending"));
    EXPECT_LT(ErrorsOf(*model, Wave, RandomInSquare(2000, 2, 0.25, 0.75)).max_error, 0.01);
  }
}

TEST(Density, NoiseIsAveragedOnBothSidesOfTheChoice) {
  const Shape flat = FlatMesh(40, 0.25);
  for (const std::size_t count : {600, 900, 4000}) {
    Samples samples = ScatteredSamples(flat, RandomInSquare(count, 1), Wave);
    samples.fields[0].values = WithNoise(samples.fields[0].values, 0.1);
    EXPECT_LT(ErrorsOf(*Must(Model::Fit(samples)), Wave, RandomInSquare(2000, 2)).rmse, 0.07)
        << count;
  }
}

}  // namespace
}  // namespace drape::test
