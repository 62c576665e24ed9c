// The two-stage fit by itself, on the plane.

#include "core/estimate/two_stage/vertex_fit.h"

#include <gtest/gtest.h>
#include <oneapi/tbb/task_arena.h>

#include <cmath>
#include <set>

#include "tests/support/meshes.h"

namespace drape::test {
namespace {

core::VertexData TwoStageOn(const Shape& mesh, const Places& sites,
                            const std::vector<double>& values) {
  std::vector<std::set<std::int32_t>> rings(mesh.vertices.size());
  for (const auto& triangle : mesh.triangles) {
    for (int i = 0; i < 3; ++i) {
      rings[triangle[i]].insert({triangle[core::Next(i)], triangle[core::Previous(i)]});
    }
  }
  std::vector<std::int32_t> first{0}, neighbors;
  for (const auto& ring : rings) {
    neighbors.insert(neighbors.end(), ring.begin(), ring.end());
    first.push_back(static_cast<std::int32_t>(neighbors.size()));
  }
  return core::FitTwoStage({mesh.vertices, mesh.normals, {first, neighbors}}, sites, {},
                           core::NearestPoints(sites), values, {});
}

ErrorSummary TwoStageErrors(const Shape& mesh, const Places& sites, const Function& function) {
  return ErrorsOf(TwoStageOn(mesh, sites, ValuesOf(function, sites)).values,
                  ValuesOf(function, mesh.vertices));
}

// Eleven lines a tenth apart, with sites a hundred times closer along them.
Places TrackSites(double wiggle) {
  Places sites;
  Random random(1);
  for (int line = 0; line <= 10; ++line) {
    for (int i = 0; i <= 1000; ++i) {
      sites.push_back({i / 1000.0, line / 10.0 + random.Uniform(-wiggle, wiggle), 0});
    }
  }
  return sites;
}

TEST(TwoStage, ReproducesLinearFields) {
  const Function linear = LinearFunction(5, {2, -3, 0});
  const Shape mesh = FlatMesh(10, 0.3);
  for (const Places& sites : {RandomInSquare(3, 1), RandomInSquare(12, 1), RandomInSquare(400, 1),
                              RandomInSquare(20000, 1), TrackSites(0), TrackSites(1e-4)}) {
    const core::VertexData jets = TwoStageOn(mesh, sites, ValuesOf(linear, sites));
    EXPECT_LT(ErrorsOf(jets.values, ValuesOf(linear, mesh.vertices)).max_error, 1e-12)
        << sites.size();
    for (const Vec3& gradient : jets.gradients) {
      ASSERT_LT(Norm(gradient - Vec3{2, -3, 0}), 1e-11) << sites.size();
    }
  }
}

TEST(TwoStage, ConvergesAtFourthOrderUpToTheBoundary) {
  const auto error = [](int cells) {
    return TwoStageErrors(FlatMesh(cells, 0.3), RandomInSquare(10 * cells * cells, 1), Wave).rmse;
  };
  EXPECT_GT(std::log2(error(10) / error(40)) / 2, 3.7);
}

TEST(TwoStage, AveragesNoiseOverAllTheSites) {
  const Shape mesh = FlatMesh(8, 0.3);
  const std::vector<double> zeros(mesh.vertices.size(), 0);
  const auto noise = [&](std::size_t count) {
    return ErrorsOf(TwoStageOn(mesh, RandomInSquare(count, 1), Noise(count, 2)).values, zeros).rmse;
  };
  EXPECT_NEAR(noise(1000) / noise(100000), 10, 4);
}

TEST(TwoStage, ReachesAcrossTracks) {
  const Shape mesh = FlatMesh(20);
  for (const double wiggle : {0.0, 1e-4, 3e-3}) {
    const Places sites = TrackSites(wiggle);
    EXPECT_LT(TwoStageErrors(mesh, sites, Wave).max_error, 3e-3) << wiggle;
    // Noise is not amplified between them.
    const core::VertexData jets = TwoStageOn(mesh, sites, Noise(sites.size(), 2));
    for (std::size_t v = 0; v < mesh.vertices.size(); ++v) {
      ASSERT_LT(std::abs(jets.values[v]) + Norm(jets.gradients[v]) / 60, 2) << wiggle << " " << v;
    }
  }
}

TEST(TwoStage, DependsOnNeitherTheUnitNorTheThreads) {
  Shape mesh = FlatMesh(30, 0.3);
  Places sites = RandomInSquare(5000, 1);
  const std::vector<double> values = Noise(sites.size(), 2);
  const core::VertexData plain = TwoStageOn(mesh, sites, values);
  for (Vec3& p : mesh.vertices) p = p * 0x1p-100;
  for (Vec3& p : sites) p = p * 0x1p-100;
  tbb::task_arena(1).execute(
      [&] { EXPECT_EQ(TwoStageOn(mesh, sites, values).values, plain.values); });
}

}  // namespace
}  // namespace drape::test
