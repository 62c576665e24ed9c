// Continuity on meshes, and what becomes of points off them.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "core/domain/mesh/clean.h"
#include "core/domain/mesh/face_tree.h"
#include "tests/support/meshes.h"

namespace drape::test {
namespace {

struct Jumps {
  double value = 0, gradient = 0;
};

// The largest differences between points just inside each face and those beside them on its edges.
// Both faces of an edge are compared with one point, so neither can jump unnoticed.
Jumps JumpsAtEdges(const Model& model, const Shape& shape, double lift = 0) {
  Places places;
  for (const auto& triangle : shape.triangles) {
    for (int i = 0; i < 3; ++i) {
      const auto at = [&](int v) { return shape.vertices[v] + shape.normals[v] * lift; };
      const auto [low, high] = std::minmax(triangle[core::Next(i)], triangle[core::Previous(i)]);
      const Vec3 on_edge = at(low) * 0.37 + at(high) * 0.63;
      places.push_back(on_edge);
      places.push_back(on_edge + (at(triangle[i]) - on_edge) * 1e-10);
    }
  }
  const Answers at = Query(model, places, {.derivative_order = 1});
  EXPECT_THAT(at.flags, testing::Each(0));
  Jumps jumps;
  for (std::size_t i = 0; i < places.size(); i += 2) {
    const double value = std::abs(at.values[i] - at.values[i + 1]);
    const double gradient = Norm(at.gradients[i] - at.gradients[i + 1]);
    EXPECT_TRUE(std::isfinite(value + gradient));
    jumps = {std::max(jumps.value, value), std::max(jumps.gradient, gradient)};
  }
  return jumps;
}

ModelPtr NoiseOn(const Shape& shape, const FitOptions& options) {
  return Must(Model::Fit(VertexSamples(shape, Noise(shape.vertices.size(), 3)), options));
}

// The largest step of the values along a straight path.
double LargestStep(const Model& model, const Vec3& from, const Vec3& to,
                   const QueryOptions& options) {
  constexpr int kSteps = 4000;
  Places path;
  for (int i = 0; i <= kSteps; ++i) path.push_back(from + (to - from) * (1.0 * i / kSteps));
  const std::vector<double> values = Query(model, path, options).values;
  return ErrorsOf(std::span(values).first(kSteps), std::span(values).last(kSteps)).max_error;
}

TEST(SurfaceSmoothness, ValuesAreContinuousAcrossEdgesAndCreases) {
  for (const Shape& shape : {Ring(1, 0.25), CubeMesh(3), CrumpledSphere(), CurvedPatch(6, 0.3)}) {
    for (const std::string_view method : kSmoothMeshMethods) {
      EXPECT_LT(JumpsAtEdges(*NoiseOn(shape, WithMethod(method)), shape).value, 2e-8)
          << method << " on " << shape.triangles.size() << " faces";
    }
  }
}

TEST(SurfaceSmoothness, ValuesAreContinuousOffTheMesh) {
  const Shape sphere = Octahedron(2);
  Samples samples = VertexSamples(sphere, Noise(sphere.vertices.size(), 3));
  samples.mesh = MeshOf(sphere, true);
  const ModelPtr model = Must(Model::Fit(samples));
  for (const double lift : {-0.15, 0.15}) EXPECT_LT(JumpsAtEdges(*model, sphere, lift).value, 2e-8);

  const ModelPtr cube = Must(Model::Fit(VertexSamples(CubeMesh(4), Wave)));
  EXPECT_LT(LargestStep(*cube, {0.7, 0.1, 1.3}, {1.3, 0.2, 0.8}, {}), 1e-3);
  EXPECT_LT(LargestStep(*cube, {0.7, 0.1, 0.95}, {0.95, 0.2, 0.7}, {}), 1e-3);
}

TEST(SurfaceSmoothness, TheGradientIsContinuousOnAFlatMesh) {
  const Shape flat = FlatMesh(6, 0.3);
  for (const std::string_view method : kSmoothMeshMethods) {
    EXPECT_LT(JumpsAtEdges(*NoiseOn(flat, WithMethod(method)), flat).gradient, 1e-6) << method;
  }
}

TEST(SurfaceSmoothness, TheGradientsJumpShrinksWithTheMesh) {
  const Shape coarse = Ring(2, 0.25), fine = Ring(3, 0.25);
  for (const std::string_view method : kSmoothMeshMethods) {
    const auto jump = [&](const Shape& ring) {
      const ModelPtr model =
          Must(Model::Fit(VertexSamples(ring, RingFunction), WithMethod(method)));
      return JumpsAtEdges(*model, ring).gradient;
    };
    EXPECT_GT(jump(coarse) / jump(fine), 3) << method;
  }
}

TEST(SurfaceSmoothness, TheGradientIsTheSlopeOfTheValues) {
  std::vector<FitOptions> choices{
      WithMethod("linear"), {.method = "hybrid-cubic", .interior = "linear", .blend_exponent = 3}};
  for (const std::string_view method : kSmoothMeshMethods) choices.push_back(WithMethod(method));
  const Shape ring = Ring(2, 0.25), crumpled = CrumpledSphere();
  const auto expect_slope = [](const Model& model, const Vec3& p, const Vec3& direction) {
    constexpr double kStep = 1e-7;
    const Answers at =
        Query(model, {p, p + direction * kStep, p - direction * kStep}, {.derivative_order = 1});
    EXPECT_EQ(at.values[0], Query(model, {p}).values[0]);
    EXPECT_NEAR(Dot(at.gradients[0], direction), (at.values[1] - at.values[2]) / (2 * kStep), 1e-5);
  };
  for (const FitOptions& options : choices) {
    SCOPED_TRACE(options.method);
    Random random(4);
    const ModelPtr on_ring = NoiseOn(ring, options), on_crumpled = NoiseOn(crumpled, options);
    for (const Vec3& p : RandomOnRing(100, 1)) {
      expect_slope(*on_ring, p + random.Direction() * 0.05, random.Direction());
    }
    // Beside a crease the gradient is that along the surface.
    for (const auto& [a, b, c] : crumpled.triangles) {
      const Places& v = crumpled.vertices;
      expect_slope(*on_crumpled, v[a] * 0.23 + v[b] * 0.31 + v[c] * 0.46, v[b] - v[a]);
    }
  }
}

TEST(SurfaceOutside, BeginsOneLocalEdgeAwayUnlessToldOtherwise) {
  const Samples samples = VertexSamples(FlatMesh(10), LinearFunction(1, {2, 3, 0}));
  const Places places{{0.5, 0.5, 0.1},    {0.5, 0.5, -0.13},       {1.1, 0.5, 0}, {1.13, 0.5, 0},
                      {core::kNaN, 0, 0}, {0, core::kInfinity, 0}, {1e300, 0, 0}};
  const ModelPtr model = Must(Model::Fit(samples));
  const Answers at = Query(*model, places, {.derivative_order = 1});
  EXPECT_THAT(at.flags,
              testing::ElementsAre(0, kOutside, 0, kOutside, kOutside, kOutside, kOutside));
  EXPECT_NEAR(at.values[0], 3.5, 1e-13);
  EXPECT_NEAR(at.values[2], 4.7, 1e-13);
  EXPECT_TRUE(std::isnan(at.values[1]) && std::isnan(at.gradients[1].z));

  const Places near(places.begin(), places.begin() + 4);
  EXPECT_THAT(Query(*model, near, {.max_distance = 0.2}).flags, testing::Each(0));
  const ModelPtr strict = Must(Model::Fit(samples, {.max_distance = 0.01}));
  EXPECT_THAT(Query(*strict, near).flags, testing::Each(kOutside));
  EXPECT_THAT(Query(*strict, near, {.max_distance = 0.2}).flags, testing::Each(0));
}

TEST(SurfaceOutside, ExtrapolatesOnRequest) {
  const ModelPtr model =
      Must(Model::Fit(VertexSamples(FlatMesh(10), LinearFunction(1, {2, 3, 0}))));
  const Places places{{0.52, 0.5, 7}, {3, 0.52, 1}, {-2, -1, 0}};
  const Answers nearest = Query(*model, places, {1, Extrapolation::kNearest});
  EXPECT_THAT(nearest.flags, testing::Each(kExtrapolated));
  EXPECT_LT(ErrorsOf(nearest.values, std::vector{3.54, 4.56, 1.0}).max_error, 1e-13);
  EXPECT_LT(Norm(nearest.gradients[1] - Vec3{0, 3, 0}) + Norm(nearest.gradients[2]), 1e-12);
  const Answers linear = Query(*model, places, {1, Extrapolation::kLinear});
  EXPECT_LT(ErrorsOf(linear.values, std::vector{3.54, 8.56, -6.0}).max_error, 1e-12);
  EXPECT_LT(Norm(linear.gradients[2] - Vec3{2, 3, 0}), 1e-12);
  EXPECT_LT(LargestStep(*model, {0.9, 0.5, 0}, {1.5, 0.5, 0}, {0, Extrapolation::kNearest}), 1e-3);
}

TEST(SurfaceOutside, PathsOverAConvexBoundaryDontJump) {
  const auto on_sphere = [](double x, double y) { return Unit(Vec3{x - 0.5, y - 0.5, 1}); };
  Shape patch = FlatMesh(6, 0.3);
  for (Vec3& p : patch.vertices) p = on_sphere(p.x, p.y);
  patch.normals = patch.vertices;
  Samples samples = VertexSamples(patch, Wave);
  samples.mesh = MeshOf(patch, true);
  const ModelPtr model = Must(Model::Fit(samples));
  const QueryOptions wide{.max_distance = 0.5};
  const auto at = [&](double x, double y) { return on_sphere(x, y) * 1.05; };
  EXPECT_LT(LargestStep(*model, at(0.8, 0.3), at(1.15, 0.5), wide), 1e-3);
  EXPECT_LT(LargestStep(*model, at(1.1, 0.5), at(1.1, 1.1), wide), 1e-3);
  EXPECT_LT(LargestStep(*model, at(0.7, 1.2), at(1.2, 0.8), wide), 1e-3);
}

TEST(SurfaceOutside, MaxGapBlanksPlacesFarFromSamples) {
  const ModelPtr model = Must(Model::Fit(VertexSamples(FlatMesh(2), Wave)));
  const Answers at = Query(*model, {{0.55, 0.5, 0}, {0.7, 0.7, 0}}, {.max_gap = 0.1});
  EXPECT_THAT(at.flags, testing::ElementsAre(0, kOutside));
  EXPECT_TRUE(std::isnan(at.values[1]));
}

TEST(SurfaceOutside, BoundsHoldPastTheBoundary) {
  const ModelPtr model = Must(Model::Fit(VertexSamples(FlatMesh(2), LinearFunction(0, {1, 0, 0})),
                                         {.method = "linear", .min_value = 0, .max_value = 1}));
  EXPECT_THAT(Query(*model, {{-0.1, 0.5, 0}, {9, 0.5, 0}}, {0, Extrapolation::kNearest}).values,
              testing::ElementsAre(0, 1));
}

void ExpectTreeAgreesWithEachFace(const Shape& shape) {
  namespace surface = core::surface;
  const surface::CleanMesh whole = Must(surface::Clean(MeshOf(shape, false), {}));
  const surface::FaceTree tree(whole.mesh);
  Random random(1);
  Places places = RandomOnFaces(shape, 100, 2);
  for (int i = 0; i < 200; ++i) places.push_back(random.Direction() * random.Uniform(0, 1.5));
  std::vector<double> least(places.size(), core::kInfinity);
  for (const surface::Face& face : whole.mesh.faces) {
    const surface::SurfaceMesh single{.faces = {face}, .points = whole.mesh.points};
    const surface::FaceTree leaf(single);
    for (std::size_t i = 0; i < places.size(); ++i) {
      least[i] = std::min(least[i], leaf.Closest(places[i], core::kInfinity).squared_distance);
    }
  }
  for (std::size_t i = 0; i < places.size(); ++i) {
    const surface::MeshPoint found = tree.Closest(places[i], core::kInfinity);
    EXPECT_NEAR(found.squared_distance, least[i], 1e-14);
    EXPECT_NEAR(SquaredNorm(whole.mesh.PointAt(found.face, found.u) - places[i]), least[i], 1e-14);
  }
}

TEST(FaceTree, AgreesWithTryingEachFace) { ExpectTreeAgreesWithEachFace(CrumpledSphere()); }

TEST(FaceTree, AgreesAroundAVertexOfManyEdges) {
  ExpectTreeAgreesWithEachFace(Lathed({{0, 0}, {1, 0}}, 1500));
  ExpectTreeAgreesWithEachFace(Lathed({{0, 0}, {1, 0}, {0, 0.5}}, 700));
}

}  // namespace
}  // namespace drape::test
