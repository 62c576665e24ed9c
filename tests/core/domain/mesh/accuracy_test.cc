// How close fields on meshes come to known values.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>

#include "tests/support/meshes.h"

namespace drape::test {
namespace {

double LargestError(Samples samples, const Function& function, const Places& places,
                    const FitOptions& options = {}) {
  return ErrorsOf(*Must(Model::Fit(std::move(samples), options)), function, places).max_error;
}

// The order of the root mean square error, from a mesh to the one with edges half as long.
double OrderOnRing(const FitOptions& options, std::size_t sites_per_vertex) {
  static const Places places = RandomOnRing(4000, 1);
  const auto error = [&](int level) {
    const Shape ring = Ring(level, 0.25);
    Samples samples =
        sites_per_vertex == 0
            ? VertexSamples(ring, RingFunction)
            : ScatteredSamples(ring, RandomOnRing(sites_per_vertex * ring.vertices.size(), 2),
                               RingFunction);
    return ErrorsOf(*Must(Model::Fit(std::move(samples), options)), RingFunction, places).rmse;
  };
  return std::log2(error(2) / error(3));
}

TEST(SurfaceAccuracy, MatchesAnIndependentCalculationOnAnOctant) {
  const Places axes{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  Samples samples{
      .fields =
          {{.name = "f", .values = {1, 2, -1}, .dx = {0, 1, -1}, .dy = {1, 0, 1}, .dz = {0, 2, 0}}},
      .mesh = MeshOf({axes, axes, {{0, 1, 2}}}, true)};
  const ModelPtr model = Must(Model::Fit(samples, {.as_published = true}));
  const Answers at = Query(*model, {{0.6, 0.36, 0.24}, axes[1]}, {.derivative_order = 1});
  EXPECT_NEAR(at.values[0], 1.5300648756, 1e-10);
  EXPECT_LT(Norm(at.gradients[0] - Vec3{-0.4431426156, 2.0007174143, -1.8932195826}), 1e-10);
  EXPECT_EQ(at.values[1], 2);
  EXPECT_LT(Norm(at.gradients[1] - Vec3{1, 0, 2}), 1e-7);
}

TEST(SurfaceAccuracy, MeetsItsTargetsOnTheBareJitteredRing) {
  const Places places = RandomOnRing(20000, 1);
  for (const std::uint64_t seed : {1, 2}) {
    const Shape ring = Ring(3, 0.25, seed);
    EXPECT_LT(LargestError(VertexSamples(ring, RingFunction), RingFunction, places),
              1e-3 * kRingFunctionMax);
    const Places sites = RandomOnRing(3 * ring.vertices.size(), seed + 1);
    EXPECT_LT(LargestError(ScatteredSamples(ring, sites, RingFunction), RingFunction, places),
              2e-3 * kRingFunctionMax);
  }
}

TEST(SurfaceAccuracy, EachMethodConvergesAtItsOrder) {
  for (const std::string_view method : kSmoothMeshMethods) {
    const double order = method.starts_with("powell") ? 3 : 4;
    EXPECT_GT(OrderOnRing(WithMethod(method), 0), order - 0.4) << method;
    EXPECT_GT(OrderOnRing(WithMethod(method), 3), order - 0.4) << method << " in two stages";
  }
  EXPECT_GT(OrderOnRing({.as_published = true}, 0), 2.6);
  EXPECT_NEAR(OrderOnRing(WithMethod("linear"), 0), 2, 0.2);
  EXPECT_NEAR(OrderOnRing(WithMethod("linear"), 3), 2, 0.2);
  EXPECT_NEAR(OrderOnRing(WithMethod("nearest"), 0), 1, 0.2);
}

TEST(SurfaceAccuracy, TheEdgeTermLowersTheError) {
  const Shape ring = Ring(3, 0.25);
  const Places places = RandomOnRing(5000, 1);
  const auto rmse = [&](const Samples& samples, const FitOptions& options) {
    return ErrorsOf(*Must(Model::Fit(samples, options)), RingFunction, places).rmse;
  };
  const Samples bare = VertexSamples(ring, RingFunction);
  EXPECT_LT(rmse(bare, {}), rmse(bare, {.as_published = true}));
  EXPECT_EQ(rmse(bare, {.method = "hybrid-cubic", .interior = "linear"}),
            rmse(bare, {.method = "hybrid-cubic", .as_published = true}));
}

TEST(SurfaceAccuracy, TheEdgeTermRaisesTheOrder) {
  const Places places = RandomOnSphere(3000, 1);
  const auto rmse = [&](int level, bool as_published) {
    const Shape sphere = Octahedron(level);
    Samples samples = HermiteSamplesOf(sphere.vertices, Domain::kSurface, Wave);
    samples.mesh = MeshOf(sphere, true);
    return ErrorsOf(*Must(Model::Fit(samples, {.as_published = as_published})), Wave, places).rmse;
  };
  EXPECT_NEAR(std::log2(rmse(5, false) / rmse(6, false)), 4, 0.25);
  EXPECT_NEAR(std::log2(rmse(5, true) / rmse(6, true)), 3, 0.25);
}

TEST(SurfaceAccuracy, StackedSheetsStayApart) {
  const Shape floor = FlatMesh(10);
  Shape both = floor;
  for (const Vec3& p : floor.vertices) both.vertices.push_back(p + Vec3{0, 0, 0.2});
  for (const auto& [a, b, c] : floor.triangles)
    both.triangles.push_back({a + 121, b + 121, c + 121});
  const Function level = [](const Vec3& p) { return Jet{5 * p.z + p.x, {}}; };
  EXPECT_LT(LargestError(ScatteredSamples(both, RandomOnFaces(both, 600, 2), level), level,
                         RandomOnFaces(both, 2000, 1)),
            1e-12);
}

TEST(SurfaceAccuracy, ReproducesCubicsOnAFlatMesh) {
  const Function cubic = [](const Vec3& p) {
    return Jet{1 + p.x * p.y - 2 * p.x * p.x * p.y + p.y * p.y * p.y + p.x * p.x * p.x, {}};
  };
  EXPECT_LT(LargestError(VertexSamples(FlatMesh(12, 0.25), cubic), cubic,
                         RandomInSquare(2000, 1, 0.1, 0.9)),
            1e-12);
}

TEST(SurfaceAccuracy, TakesItsValuesAndKnownGradientsAtTheVertices) {
  const Shape sphere = Octahedron(3);
  Samples samples = HermiteSamplesOf(sphere.vertices, Domain::kSurface, Wave);
  samples.mesh = MeshOf(sphere, true);
  Field& field = samples.fields[0];
  for (std::size_t v = 1; v < sphere.vertices.size(); v += 2) {
    field.dx[v] = field.dy[v] = field.dz[v] = core::kNaN;
  }
  for (const std::string_view method : kSmoothMeshMethods) {
    const Answers at = Query(*Must(Model::Fit(samples, WithMethod(method))), sphere.vertices,
                             {.derivative_order = 1});
    EXPECT_EQ(at.values, field.values) << method;
    for (std::size_t v = 0; v < sphere.vertices.size(); ++v) {
      const Vec3 wanted = Tangential(Wave(sphere.vertices[v]).gradient, sphere.normals[v]);
      ASSERT_LT(Norm(at.gradients[v] - wanted), v % 2 == 0 ? 1e-10 : 0.05) << method << " " << v;
    }
  }
}

TEST(SurfaceAccuracy, ConstantsAreExact) {
  const Function constant = LinearFunction(101325.7, {0, 0, 0});
  const Shape shape = CrumpledSphere();
  const Places places = RandomOnFaces(shape, 1000, 1);
  for (const std::string_view method : kSmoothMeshMethods) {
    EXPECT_EQ(LargestError(VertexSamples(shape, constant), constant, places, WithMethod(method)),
              0);
  }
  const Places sites = RandomOnFaces(shape, 500, 2);
  EXPECT_EQ(LargestError(ScatteredSamples(shape, sites, constant), constant, places), 0);
}

TEST(SurfaceAccuracy, LinearFieldsAreExactOnACube) {
  const Function linear = LinearFunction(1, {1, 2, 3});
  for (const int cells : {1, 4}) {
    const Shape cube = CubeMesh(cells);
    const Places places = RandomOnFaces(cube, 500, 1);
    for (const std::string_view method : kSmoothMeshMethods) {
      const ModelPtr model = Must(Model::Fit(VertexSamples(cube, linear), WithMethod(method)));
      EXPECT_LT(ErrorsOf(*model, linear, places).max_error, 1e-13) << method;
      const Answers top = Query(*model, {{0.9, -0.95, 1}}, {.derivative_order = 1});
      EXPECT_LT(Norm(top.gradients[0] - Vec3{1, 2, 0}), 1e-12) << method;
    }
    const Places sites = RandomOnFaces(cube, 1000, 2);
    EXPECT_LT(LargestError(ScatteredSamples(cube, sites, linear), linear, places), 1e-12);
  }
}

TEST(SurfaceAccuracy, CreasesAndBoundariesKeepTheOrder) {
  const auto on_cube = [](int cells) {
    const Shape cube = CubeMesh(cells);
    return LargestError(VertexSamples(cube, Wave), Wave, RandomOnFaces(cube, 20000, 1));
  };
  EXPECT_GT(on_cube(8) / on_cube(16), 8);
  Places places = RandomInSquare(20000, 1);
  for (Vec3& place : places) place = OnCurvedPatch(place);
  const auto on_patch = [&](int cells) {
    return LargestError(VertexSamples(CurvedPatch(cells, 0.2), Wave), Wave, places);
  };
  EXPECT_GT(on_patch(12) / on_patch(24), 8);
}

TEST(SurfaceAccuracy, AVertexOfManyEdgesGetsACubicToo) {
  Shape disc = FlatMesh(300);
  disc.vertices.resize(5 * 301);
  disc.triangles.resize(4 * 600);
  for (Vec3& p : disc.vertices) p = Direction(360 * p.x, 0) * (p.y * 75);
  const Function cubic = [](const Vec3& p) { return Jet{p.x + p.x * p.x * p.x - p.y * p.y, {}}; };
  const ModelPtr model = Must(Model::Fit(VertexSamples(disc, cubic)));
  EXPECT_LT(Norm(Query(*model, {{0, 0, 0}}, {.derivative_order = 1}).gradients[0] - Vec3{1, 0, 0}),
            1e-10);
}

TEST(SurfaceAccuracy, TheSidesOfAThinPlateStayApart) {
  Shape plate = CubeMesh(8);
  for (Vec3& vertex : plate.vertices) vertex.z *= 1e-3;
  const Function side = [](const Vec3& p) { return Jet{p.z * 1e3 + p.x, {}}; };
  const Places places = RandomOnFaces(plate, 2000, 1);
  EXPECT_LT(LargestError(VertexSamples(plate, side), side, places), 1e-10);
  EXPECT_LT(
      LargestError(ScatteredSamples(plate, RandomOnFaces(plate, 3000, 2), side), side, places),
      1e-10);
}

TEST(SurfaceAccuracy, ARoundedRimDoesNotTiltAThinPlatesSides) {
  for (const int steps : {16, 32, 100}) {
    std::vector<core::Vec2> profile{{0, -0.01}, {0.25, -0.01}, {0.5, -0.01}, {0.75, -0.01}};
    for (const double lat : {-90, -45, 0, 45, 90}) {
      profile.push_back({1 + 0.01 * Direction(0, lat).x, 0.01 * Direction(0, lat).z});
    }
    profile.insert(profile.end(), {{0.75, 0.01}, {0.5, 0.01}, {0.25, 0.01}, {0, 0.01}});
    const Shape plate = Lathed(profile, steps);
    Places places = RandomOnFaces(plate, 3000, 1);
    std::erase_if(places, [](const Vec3& p) { return std::abs(p.z) < 0.01 - 1e-12; });
    const Function side = [](const Vec3& p) { return Jet{100 * p.z + p.x, {}}; };
    EXPECT_LT(LargestError(VertexSamples(plate, side), side, places), 0.1) << steps;
  }
}

TEST(SurfaceAccuracy, AConeKeepsItsTip) {
  const Function height = LinearFunction(0, {0, 0, 1});
  const Shape cone = Lathed({{0, 0}, {1, 0}, {0, 0.5}}, 32);
  EXPECT_NEAR(
      Query(*Must(Model::Fit(VertexSamples(cone, height))), {{0.5546, 0.0546, 0.22}}).values[0],
      0.22, 0.001);
  Random random(1);
  for (int trial = 0; trial < 20; ++trial) {
    const double top = random.Uniform(0.3, 2);
    const int steps = 12 + static_cast<int>(random.Below(100)), rings = 1 + trial % 3;
    std::vector<core::Vec2> profile{{0, 0}};
    for (int ring = rings; ring >= 0; --ring) {
      profile.push_back({1.0 * ring / rings, top * (rings - ring) / rings});
    }
    const Shape shape = Lathed(profile, steps);
    EXPECT_LT(LargestError(VertexSamples(shape, height), height, RandomOnFaces(shape, 1000, 1)),
              0.02 * top)
        << top << " high, " << steps << " around, " << rings << " rings";
  }
}

TEST(SurfaceAccuracy, ASpheresPoleIsNoTip) {
  std::vector<core::Vec2> profile{{0, -1}};
  for (int lat = -60; lat <= 60; lat += 30)
    profile.push_back({Direction(0, lat).x, Direction(0, lat).z});
  profile.push_back({0, 1});
  const ModelPtr model = Must(Model::Fit(VertexSamples(Lathed(profile, 24), Wave)));
  EXPECT_EQ(model->report().mesh.value().crease_edge_count, 0);
}

TEST(SurfaceAccuracy, IntegratesOverTheFaces) {
  const Function square = [](const Vec3& p) { return Jet{p.x * p.x + p.y, {}}; };
  for (const std::string_view method : kSmoothMeshMethods) {
    const ModelPtr model = Must(Model::Fit(VertexSamples(CubeMesh(6), square), WithMethod(method)));
    const FieldIntegral sum = Must(model->Integrate())[0];
    EXPECT_NEAR(sum.area, 24, 1e-12) << method;
    EXPECT_NEAR(sum.integral, 8 + 16.0 / 3, 1e-11) << method;
  }
  for (const std::string_view method : {"linear", "nearest"}) {
    const Samples samples = VertexSamples(FlatMesh(4), LinearFunction(1, {2, 4, 0}));
    EXPECT_NEAR(Must(Must(Model::Fit(samples, WithMethod(method)))->Integrate())[0].integral, 4,
                1e-3);
  }
}

TEST(SurfaceAccuracy, DoesNotDependOnPlaceOrSize) {
  const Shape sphere = Octahedron(3);
  const Places places = RandomOnSphere(300, 1), sites = RandomOnSphere(800, 2);
  const auto answers = [&](double scale, const Vec3& offset, bool scattered) {
    const auto moved = [&](Places list) {
      for (Vec3& p : list) p = p * scale + offset;
      return list;
    };
    Samples samples = VertexSamples({moved(sphere.vertices), {}, sphere.triangles},
                                    ValuesOf(Wave, scattered ? sites : sphere.vertices));
    if (scattered) samples.points = ColumnsOf(moved(sites), Domain::kSurface);
    return Query(*Must(Model::Fit(samples)), moved(places), {.derivative_order = 1});
  };
  for (const bool scattered : {false, true}) {
    const Answers plain = answers(1, {0, 0, 0}, scattered);
    for (const auto& [scale, offset] :
         {std::pair{1e-200, Vec3{0, 0, 0}}, {1e200, Vec3{0, 0, 0}}, {10.0, Vec3{5e5, 6e6, 100}}}) {
      const Answers other = answers(scale, offset, scattered);
      EXPECT_LT(ErrorsOf(other.values, plain.values).max_error, 1e-8) << scale;
      EXPECT_LT(Norm(other.gradients[0] * scale - plain.gradients[0]), 1e-7) << scale;
    }
  }
}

TEST(SurfaceAccuracy, ASlopeInARefinedPatchIsNotCarriedAlongLongEdges) {
  Shape shape = FlatMesh(12, 0.2);
  for (Vec3& v : shape.vertices) {
    const Vec3 offset = v - Vec3{0.5, 0.5, 0};
    if (std::max(std::abs(offset.x), std::abs(offset.y)) < 0.3) v = v - offset * 0.999;
  }
  const Function step = [](const Vec3& p) { return Jet{p.x > 0.5 ? 0.5 : -0.5}; };
  const Places places = RandomOnFaces(shape, 20000, 1);
  for (const Samples& samples :
       {VertexSamples(shape, step), ScatteredSamples(shape, RandomOnFaces(shape, 3000, 2), step)}) {
    EXPECT_LT(ErrorsOf(*Must(Model::Fit(samples)), LinearFunction(0, {}), places).max_error, 1.5);
  }
}

TEST(SurfaceAccuracy, NeedleFacesDoNotMagnifyNoise) {
  constexpr int kCells = 16;
  Shape shape = FlatMesh(kCells);
  for (std::size_t v = 0; v + 1 < shape.vertices.size(); v += 5) {
    const Vec3 step = shape.vertices[v + 1] - shape.vertices[v];
    if (Norm(step) < 1.1 / kCells) shape.vertices[v] += step * 0.999;
  }
  std::vector<double> values = ValuesOf(Wave, shape.vertices);
  Random random(1);
  for (double& value : values) value += random.Uniform(-0.05, 0.05);
  const Places places = RandomOnFaces(shape, 20000, 1);
  for (const char* method : {"zhan", "clough-tocher", "hybrid-cubic", "powell-sabin"}) {
    const ModelPtr model = Must(Model::Fit(VertexSamples(shape, values), WithMethod(method)));
    EXPECT_LT(ErrorsOf(*model, Wave, places).max_error, 0.2) << method;
  }
}

}  // namespace
}  // namespace drape::test
