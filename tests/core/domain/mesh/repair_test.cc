// Meshes as files bring them: what is repaired, and what is refused.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>

#include "tests/support/meshes.h"

namespace drape::test {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::HasSubstr;

ModelPtr WaveOn(const Shape& shape) { return Must(Model::Fit(VertexSamples(shape, Wave))); }

double Difference(const Model& a, const Model& b, const Places& places) {
  return ErrorsOf(Query(a, places).values, Query(b, places).values).max_error;
}

// Gives each face vertices of its own, with the face's normal.
Shape Soup(const Shape& shape) {
  Shape soup;
  for (const auto& [a, b, c] : shape.triangles) {
    const Places& v = shape.vertices;
    const auto first = static_cast<std::int32_t>(soup.vertices.size());
    soup.vertices.insert(soup.vertices.end(), {v[a], v[b], v[c]});
    soup.normals.insert(soup.normals.end(), 3, Cross(v[b] - v[a], v[c] - v[a]));
    soup.triangles.push_back({first, first + 1, first + 2});
  }
  return soup;
}

TEST(MeshRepair, ACleanMeshIsLeftAlone) {
  const Shape sphere = Octahedron(3);
  const ModelPtr model = WaveOn(sphere);
  const FitReport& report = model->report();
  EXPECT_EQ(report.method, "zhan");
  EXPECT_EQ(report.triangle_count, 512);
  EXPECT_EQ(report.mesh->vertex_count, 258);
  EXPECT_EQ(report.mesh->crease_edge_count + report.mesh->boundary_edge_count, 0);
  EXPECT_GT(report.mesh->margin, 0.9);
  EXPECT_NEAR(report.mesh->reach, 1, 0.1);
  EXPECT_EQ(report.extent.z->min, -1);
  EXPECT_THAT(report.warnings, testing::IsEmpty());
  EXPECT_FALSE(report.fields[0].residual_rms);
  EXPECT_EQ(model->CleanedMesh().triangles, MeshOf(sphere, false).triangles);
  EXPECT_EQ(model->CleanedMesh().vertices.y, MeshOf(sphere, false).vertices.y);
}

TEST(MeshRepair, FindsCreasesAndBoundaries) {
  const MeshReport cube = *WaveOn(CubeMesh(5))->report().mesh;
  EXPECT_EQ(cube.crease_edge_count, 12 * 5);
  EXPECT_EQ(cube.boundary_edge_count, 0);
  EXPECT_NEAR(cube.margin, 1, 1e-12);
  const MeshReport flat = *WaveOn(FlatMesh(5))->report().mesh;
  EXPECT_EQ(flat.boundary_edge_count, 4 * 5);
  EXPECT_EQ(flat.reach, core::kInfinity);
  const ModelPtr crumpled = WaveOn(CrumpledSphere());
  EXPECT_GE(crumpled->report().mesh->margin, 0.2);
  EXPECT_GT(crumpled->report().mesh->crease_edge_count, 50);
  EXPECT_THAT(WaveOn(Octahedron(0))->report().warnings, Contains(HasSubstr("creases")));
}

TEST(MeshRepair, JoinsVerticesThatDifferByRounding) {
  const Shape sphere = Octahedron(2);
  Shape soup = Soup(sphere);
  Random random(1);
  for (Vec3& vertex : soup.vertices) vertex += random.Direction() * 1e-15;
  Samples samples = VertexSamples(soup, Wave);
  samples.mesh = MeshOf(soup, true);
  const ModelPtr model = Must(Model::Fit(samples));
  EXPECT_EQ(model->report().mesh->vertex_count, 66);
  EXPECT_EQ(model->report().merged_count, 3 * 128 - 66);
  EXPECT_LT(Difference(*model, *WaveOn(sphere), RandomOnSphere(500, 2)), 1e-12);
}

TEST(MeshRepair, DropsAndTurnsFacesAndSkipsUnusedVertices) {
  const Shape sphere = Octahedron(2);
  Shape messy = sphere;
  for (const int face : {0, 7, 8, 100})
    std::swap(messy.triangles[face][0], messy.triangles[face][1]);
  const auto [a, b, c] = sphere.triangles[20];
  messy.vertices.insert(
      messy.vertices.end(),
      {{50, 0, 0}, {core::kNaN, 0, 0}, (sphere.vertices[a] + sphere.vertices[b]) * 0.5});
  messy.triangles.insert(messy.triangles.end(), {{b, c, a}, {b, a, c}, {a, a, b}, {a, b, 68}});
  const ModelPtr model = WaveOn(messy);
  const FitReport& report = model->report();
  EXPECT_EQ(report.mesh->flipped_face_count, 4);
  EXPECT_EQ(report.mesh->dropped_face_count, 4);
  EXPECT_EQ(report.used_count, 66);
  EXPECT_EQ(report.skipped_count, 3);
  EXPECT_THAT(report.warnings,
              AllOf(Contains(HasSubstr("dropped 4")), Contains(HasSubstr("turned over 4"))));
  EXPECT_LT(Difference(*model, *WaveOn(sphere), RandomOnSphere(500, 2)), 1e-12);
}

TEST(MeshRepair, ClosesTheCrackThatFacesWithoutAreaLeave) {
  // Two vertices are put on one face's side of an edge, and two flat faces join them to the other.
  Shape sphere = Octahedron(2);
  const auto [a, b, c] = sphere.triangles[20];
  const Vec3 from = sphere.vertices[a], step = sphere.vertices[b] - from;
  sphere.vertices.insert(sphere.vertices.end(), {from + step * 0.3, from + step * 0.6});
  sphere.triangles[20] = {a, 66, c};
  sphere.triangles.insert(sphere.triangles.end(),
                          {{66, 67, c}, {67, b, c}, {a, 67, 66}, {a, b, 67}});
  const ModelPtr model = WaveOn(sphere);
  EXPECT_EQ(model->report().mesh->dropped_face_count, 2);
  EXPECT_EQ(model->report().mesh->boundary_edge_count, 0);
  EXPECT_EQ(model->report().triangle_count, 132);
}

TEST(MeshRepair, TakesPartsThatTouchAtAVertex) {
  const Shape bow{
      {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {-1, 0, 0}, {-1, 0, 1}}, {}, {{0, 1, 2}, {0, 3, 4}}};
  const Function linear = LinearFunction(1, {1, 2, 3});
  EXPECT_LT(
      ErrorsOf(*Must(Model::Fit(VertexSamples(bow, linear))), linear, RandomOnFaces(bow, 50, 1))
          .max_error,
      1e-14);
}

TEST(MeshRepair, UsesGivenNormalsOfAnyLengthAndSense) {
  Shape sphere = Octahedron(2);
  const auto with_normals = [](const Shape& shape) {
    Samples samples = VertexSamples(shape, Wave);
    samples.mesh = MeshOf(shape, true);
    return Must(Model::Fit(samples));
  };
  const ModelPtr given = with_normals(sphere);
  const Places places = RandomOnSphere(300, 1);
  const Answers at = Query(*given, sphere.vertices, {.derivative_order = 1});
  for (std::size_t v = 0; v < sphere.vertices.size(); ++v) {
    EXPECT_NEAR(Dot(at.gradients[v], sphere.normals[v]), 0, 1e-14);
  }
  for (Vec3& normal : sphere.normals) normal = normal * -1e-200;
  EXPECT_LT(Difference(*given, *with_normals(sphere), places), 1e-13);
  sphere.normals[9] = {0, 0, 0};
  EXPECT_THAT(with_normals(sphere)->report().warnings, Contains(HasSubstr("normals given for 1 ")));
}

TEST(MeshRepair, ReplacesNormalsThatRoundOffACrease) {
  Shape cube = CubeMesh(2);
  cube.normals = cube.vertices;
  const Function linear = LinearFunction(1, {1, 2, 3});
  Samples samples = VertexSamples(cube, linear);
  samples.mesh = MeshOf(cube, true);
  EXPECT_LT(ErrorsOf(*Must(Model::Fit(samples)), linear, RandomOnFaces(cube, 300, 1)).max_error,
            1e-13);
}

TEST(MeshRefusal, NamesTheFaceOrTheVertex) {
  const Shape flat = FlatMesh(1);
  const auto refusal = [&](const auto& spoil) {
    Samples samples = VertexSamples(flat, Wave);
    samples.mesh = MeshOf(flat, true);
    spoil(*samples.mesh);
    return RefusalOf(samples);
  };
  EXPECT_THAT(refusal([](Mesh& m) { m.triangles[4] = 4; }), HasSubstr("face 2 "));
  EXPECT_THAT(refusal([](Mesh& m) { m.triangles[0] = -1; }), HasSubstr("face 1 "));
  EXPECT_THAT(refusal([](Mesh& m) { m.triangles.pop_back(); }), HasSubstr("three"));
  EXPECT_THAT(refusal([](Mesh& m) { m.triangles.clear(); }), HasSubstr("no faces"));
  EXPECT_THAT(refusal([](Mesh& m) { m.vertices.z[2] = core::kNaN; }), HasSubstr("vertex 3 "));
  EXPECT_THAT(refusal([](Mesh& m) { m.normals.x[1] = core::kNaN; }), HasSubstr("vertex 2 "));
  EXPECT_THAT(refusal([](Mesh& m) { m.normals.y.pop_back(); }), HasSubstr("normals"));
  EXPECT_THAT(refusal([](Mesh& m) { m.vertices.y.assign(4, 0); }), HasSubstr("area"));
}

TEST(MeshRefusal, AnEdgeWithThreeFaces) {
  Shape fin = FlatMesh(1);
  fin.vertices.push_back({0.5, 0.5, 1});
  fin.triangles.push_back({0, 3, 4});
  EXPECT_THAT(RefusalOf(VertexSamples(fin, Wave)),
              AllOf(HasSubstr("not manifold: face 3 "), HasSubstr("vertices 1 and 4")));
}

TEST(MeshRefusal, AMoebiusStrip) {
  Shape strip = FlatMesh(12);
  for (Vec3& p : strip.vertices) {
    const double round = 2 * kPi * p.x, width = p.y - 0.5, radius = 2 + width * std::cos(round / 2);
    p = {radius * std::cos(round), radius * std::sin(round), width * std::sin(round / 2)};
  }
  EXPECT_THAT(RefusalOf(VertexSamples(strip, Wave)), HasSubstr("not orientable: face "));
}

TEST(MeshRepair, RandomFacesAreRefusedOrInterpolated) {
  int fitted = 0;
  for (std::uint64_t seed = 0; seed < 1000; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const auto below = [&](int count) { return static_cast<std::int32_t>(random.Below(count)); };
    Shape shape;
    for (int v = 0; v < 8; ++v)
      shape.vertices.push_back({1.0 * below(4), 1.0 * below(2), 1.0 * below(2)});
    for (int f = below(12); f >= 0; --f) shape.triangles.push_back({below(8), below(8), below(8)});
    const auto model =
        Model::Fit(VertexSamples(shape, Wave), WithMethod(kSmoothMeshMethods[seed % 5]));
    if (!model.ok()) {
      EXPECT_EQ(model.status().code(), absl::StatusCode::kInvalidArgument);
      continue;
    }
    ++fitted;
    const Points sites = (*model)->Sites();
    Places places;
    for (std::size_t i = 0; i < sites.size(); ++i)
      places.push_back({sites.x[i], sites.y[i], sites.z[i]});
    EXPECT_LT(ErrorsOf(**model, Wave, places).max_error, 1e-13);
    for (Vec3& place : places) place += random.Direction() * random.Uniform(0, 2);
    const Answers around = Query(**model, places, {1, Extrapolation::kLinear});
    for (std::size_t i = 0; i < places.size(); ++i) {
      EXPECT_TRUE(std::isfinite(around.values[i]) && IsFinite(around.gradients[i]));
    }
  }
  EXPECT_GT(fitted, 500);
}

}  // namespace
}  // namespace drape::test
