// Rows on a mesh, and a surface model's life: refits, validation, saving and restoring.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <string>

#include "tests/support/meshes.h"

namespace drape::test {
namespace {

using testing::Contains;
using testing::HasSubstr;

class Shelf final : public SectionWriter, public SectionReader {
 public:
  absl::Status Write(std::string_view name, std::span<const std::byte> bytes) override {
    sections[std::string(name)].assign(bytes.begin(), bytes.end());
    return absl::OkStatus();
  }
  std::optional<std::size_t> Size(std::string_view name) const override {
    const auto found = sections.find(std::string(name));
    return found == sections.end() ? std::nullopt : std::optional(found->second.size());
  }
  absl::Status Read(std::string_view name, std::span<std::byte> bytes) override {
    std::ranges::copy(sections.at(std::string(name)), bytes.begin());
    return absl::OkStatus();
  }

  std::map<std::string, std::vector<std::byte>> sections;
};

void ExpectSameBits(const Model& a, const Model& b, const Places& places, std::size_t field = 0) {
  const QueryOptions options{1, Extrapolation::kNearest};
  const Answers first = Query(a, places, options, field), second = Query(b, places, options, field);
  EXPECT_EQ(first.values, second.values);
  EXPECT_TRUE(first.gradients == second.gradients);
}

TEST(SurfaceRows, VerticesMayComeShuffledAndRounded) {
  const Shape sphere = Octahedron(3);
  Places shuffled;
  for (const std::size_t v : Random(1).Permutation(sphere.vertices.size())) {
    shuffled.push_back(sphere.vertices[v]);
  }
  Samples samples = ScatteredSamples(sphere, shuffled, Wave);
  for (auto* column : {&samples.points.x, &samples.points.y, &samples.points.z}) {
    for (double& x : *column) x = std::round(x * 1e4) / 1e4;
  }
  const ModelPtr model = Must(Model::Fit(samples));
  EXPECT_FALSE(model->report().fields[0].residual_rms);
  ExpectSameBits(*model, *Must(Model::Fit(VertexSamples(sphere, Wave))), RandomOnSphere(200, 2));
}

TEST(SurfaceRows, VerticesWithoutAValueAreFilledIn) {
  const Shape sphere = Octahedron(4);
  Samples samples = VertexSamples(sphere, Wave);
  samples.fields.push_back(samples.fields[0]);
  samples.fields[1].name = "whole";
  std::vector<double>& values = samples.fields[0].values;
  for (std::size_t v = 0; v < values.size(); v += 11) values[v] = core::kNaN;
  for (const auto& [method, tolerance] : {std::pair{"zhan", 1e-3}, {"linear", 0.1}}) {
    const ModelPtr model = Must(Model::Fit(samples, WithMethod(method)));
    EXPECT_THAT(model->report().warnings, Contains(HasSubstr("no sample at 94 of")));
    const Answers at = Query(*model, sphere.vertices);
    for (std::size_t v = 0; v < values.size(); ++v) {
      ASSERT_NEAR(at.values[v], Wave(sphere.vertices[v]).value, v % 11 == 0 ? tolerance : 0) << v;
    }
    EXPECT_EQ(Query(*model, sphere.vertices, {}, 1).values, samples.fields[1].values);
  }
}

TEST(SurfaceRows, AFewSampledVerticesGetABendingFit) {
  const Shape flat = FlatMesh(40);
  Places sensors;
  for (std::size_t v = 0; v < flat.vertices.size(); v += 47) sensors.push_back(flat.vertices[v]);
  const ModelPtr model = Must(Model::Fit(ScatteredSamples(flat, sensors, Wave)));
  EXPECT_EQ(model->report().fields[0].estimator, "bending");
  EXPECT_LT(model->report().fields[0].residual_max.value(), 0.05);
  EXPECT_THAT(model->report().warnings, Contains(HasSubstr("max_gap")));
  EXPECT_LT(ErrorsOf(*model, Wave, RandomInSquare(2000, 1, 0.1, 0.9)).max_error, 0.05);
}

TEST(SurfaceRows, OneSampleGivesAConstant) {
  const ModelPtr model = Must(Model::Fit(ScatteredSamples(Octahedron(2), {{0.6, 0, 0.8}}, Wave)));
  EXPECT_THAT(Query(*model, RandomOnSphere(100, 1)).values,
              testing::Each(Wave({0.6, 0, 0.8}).value));
}

TEST(SurfaceRows, ASampleFarFromTheMeshIsAnError) {
  Places sites = RandomOnSphere(300, 1);
  sites[41] = sites[41] * 1.6;
  const Samples samples = ScatteredSamples(Octahedron(3), sites, Wave);
  EXPECT_THAT(RefusalOf(samples), testing::AllOf(HasSubstr("row 42:"), HasSubstr("max_distance")));
  EXPECT_TRUE(Model::Fit(samples, {.max_distance = 0.7}).ok());
  EXPECT_THAT(RefusalOf(samples, {.max_distance = 1e-9}), HasSubstr("row 1:"));
}

TEST(SurfaceRows, ATwoStageFitRefusesKnownDerivatives) {
  Samples samples = HermiteSamplesOf(RandomOnSphere(300, 1), Domain::kSurface, Wave);
  samples.mesh = MeshOf(Octahedron(2), false);
  EXPECT_THAT(RefusalOf(samples), HasSubstr("two-stage"));
}

TEST(SurfaceModel, FitLikeGivesTheSameAsFit) {
  const Shape sphere = Octahedron(2);
  for (const Places& sites : {sphere.vertices, RandomOnSphere(300, 1), RandomOnSphere(20, 1)}) {
    const ModelPtr first = Must(Model::Fit(ScatteredSamples(sphere, sites, SphereFunction)));
    Samples second = ScatteredSamples(sphere, sites, Wave);
    for (const bool with_gap : {false, true}) {
      if (with_gap) second.fields[0].values[5] = core::kNaN;
      const FitOptions options = WithMethod("powell-sabin");
      ExpectSameBits(*Must(first->FitLike({.fields = second.fields}, options)),
                     *Must(Model::Fit(second, options)), RandomOnSphere(200, 2));
    }
  }
}

TEST(SurfaceModel, ValidationFindsABlunder) {
  const Shape sphere = Octahedron(3);
  for (const Places& sites : {sphere.vertices, RandomOnSphere(800, 1)}) {
    Samples samples = ScatteredSamples(sphere, sites, Wave);
    const FieldValidation clean = Must(Must(Model::Fit(samples))->Validate(1))[0];
    EXPECT_EQ(clean.tested_count, std::ssize(sites));
    EXPECT_LT(clean.errors.rmse, clean.linear_errors.rmse / 2);
    samples.fields[0].values[77] += 1;
    EXPECT_EQ(Must(Must(Model::Fit(samples))->Validate(1))[0].worst[0].row, 78);
  }
}

TEST(SurfaceModel, RestoresBitForBit) {
  const Shape shape = CrumpledSphere();
  for (const Places& sites :
       {shape.vertices, RandomOnFaces(shape, 700, 1), RandomOnFaces(shape, 30, 1)}) {
    Samples samples = ScatteredSamples(shape, sites, Wave);
    samples.fields.push_back({.name = "g", .values = Noise(sites.size(), 2)});
    samples.fields[1].values[3] = core::kNaN;
    for (const std::string_view method : {"zhan", "powell-sabin", "linear", "nearest"}) {
      const ModelPtr model = Must(Model::Fit(samples, WithMethod(method)));
      Shelf shelf;
      ASSERT_TRUE(model->Save(shelf).ok());
      const ModelPtr restored = Must(Model::Restore(shelf));
      for (const std::size_t field : {0, 1}) {
        ExpectSameBits(*model, *restored, RandomOnSphere(300, 3), field);
      }
      ExpectSameBits(*model, *Must(restored->FitLike({.fields = samples.fields})), sites);
    }
  }
}

TEST(SurfaceModel, DamageIsRefusedOrHarmless) {
  Shape shape = CubeMesh(2);
  shape.triangles.resize(40);
  const Places places = RandomOnSphere(30, 1);
  int refused = 0, accepted = 0;
  for (const Places& sites : {shape.vertices, RandomOnFaces(shape, 60, 2)}) {
    Shelf whole;
    ASSERT_TRUE(Must(Model::Fit(ScatteredSamples(shape, sites, Wave)))->Save(whole).ok());
    Random random(1);
    for (const auto& [name, bytes] : whole.sections) {
      for (int trial = 0; trial < 40 && !bytes.empty(); ++trial) {
        Shelf shelf = whole;
        std::vector<std::byte>& damaged = shelf.sections[name];
        if (trial < 4) {
          damaged.resize(bytes.size() * trial / 2 + (trial == 2 ? 24 : 0));
        } else {
          damaged[random.Below(bytes.size())] ^= std::byte{1} << random.Below(8);
        }
        const auto model = Model::Restore(shelf);
        if (!model.ok()) {
          EXPECT_EQ(model.status().code(), absl::StatusCode::kDataLoss) << name;
          ++refused;
          continue;
        }
        ++accepted;
        const Points points = ColumnsOf(places, Domain::kSurface);
        TryQuery(**model, points.view(), {1, Extrapolation::kLinear, 5}).IgnoreError();
        (*model)->FitLike({.fields = {{"f", ValuesOf(Wave, sites)}}}).IgnoreError();
      }
    }
  }
  EXPECT_GT(refused, 100);
  EXPECT_GT(accepted, 100);
}

}  // namespace
}  // namespace drape::test
