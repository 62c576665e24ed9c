// A program written against the engine's headers of release 1.0. It must compile and pass as it is,
// for ever. Structs are initialised by position, so a member can only be added at the end.

#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <tuple>

#include "drape/model.h"
#include "drape/options.h"
#include "drape/report.h"
#include "drape/samples.h"
#include "drape/sections.h"
#include "drape/version.h"

namespace drape {
namespace {

using Column = std::vector<double>;

static_assert(kOutside == 1 && kExtrapolated == 2 && kVersion[0] != '\0');
static_assert(Domain::kPlane == Domain{0} && Domain::kSphere == Domain{1} &&
              Domain::kSphereLike == Domain{2} && Domain::kSurface == Domain{3});
static_assert(Extrapolation::kNone == Extrapolation{0} &&
              Extrapolation::kNearest == Extrapolation{1} &&
              Extrapolation::kLinear == Extrapolation{2});

TEST(Engine10, OptionsKeepTheirOrder) {
  const std::array<double, 3> center{6, 7, 8};
  const FitOptions o{Domain::kSphere, "m",       "e",  "i", 1, true, false, 2.5, 3.5, 4, 5.5,
                     center,          Column{9}, true, 10.5};
  EXPECT_EQ(std::tie(o.domain, o.method, o.estimator, o.interior, o.blend_exponent),
            std::tuple(Domain::kSphere, "m", "e", "i", 1));
  EXPECT_EQ(std::tie(o.as_published, o.rescale, o.min_value, o.max_value, o.vertex_count),
            std::tuple(true, false, 2.5, 3.5, 4));
  EXPECT_EQ(std::tie(o.radius, o.center, o.missing_values, o.skip_invalid, o.max_distance),
            std::tuple(5.5, center, Column{9}, true, 10.5));

  const QueryOptions q{2, Extrapolation::kLinear, 1.5, 2.5};
  EXPECT_EQ(std::tie(q.derivative_order, q.extrapolation, q.max_gap, q.max_distance),
            std::tuple(2, Extrapolation::kLinear, 1.5, 2.5));

  const Monitor monitor{[] { return true; }, [](std::string_view) {}};
  EXPECT_TRUE(monitor.cancelled() && monitor.on_stage);

  const FitSize s{1, 2, 3, 4, Domain::kSurface};
  EXPECT_EQ(
      std::tie(s.row_count, s.field_count, s.triangulation_count, s.mesh_face_count, s.domain),
      std::tuple(1, 2, 3, 4, Domain::kSurface));
}

TEST(Engine10, ColumnsKeepTheirOrder) {
  const Column a{1}, b{2}, c{3}, d{4}, e{5}, f{6};
  const Points p{a, b, c, d, e};
  EXPECT_EQ(std::tie(p.x, p.y, p.z, p.lon, p.lat), std::tie(a, b, c, d, e));
  const PointsView v = PointsView{a, b, c, d, e}.Slice(0, p.size());
  EXPECT_EQ(std::tuple(v.x[0], v.y[0], v.z[0], v.lon[0], v.lat[0], v.size()),
            std::tuple(1, 2, 3, 4, 5, 1U));

  const Field g{"g", a, b, c, d, e, f};
  EXPECT_EQ(std::tie(g.values, g.dx, g.dy, g.dz, g.east, g.north), std::tie(a, b, c, d, e, f));
  const Mesh mesh{p, std::vector<std::int32_t>{7}, Points{f}};
  EXPECT_EQ(std::tie(mesh.vertices.x, mesh.triangles.at(0), mesh.normals.x), std::tuple(a, 7, f));
  const Samples s{p, std::vector{g}, mesh};
  EXPECT_EQ(std::tie(s.points.x, s.fields.at(0).name, s.mesh->normals.x), std::tuple(a, "g", f));

  double value = 0, slope = 0, curvature = 0;
  const FieldOutput out{1, &value, std::array<double*, 3>{&slope},
                        std::array<double*, 6>{&curvature}};
  EXPECT_EQ(std::tie(out.field, out.values, out.gradient[0], out.hessian[0]),
            std::tuple(1U, &value, &slope, &curvature));
}

TEST(Engine10, ReportsKeepTheirOrder) {
  const Extent e{Interval{1, 2}, Interval{3}, Interval{4}, Interval{5}, Interval{6}};
  EXPECT_EQ(std::tie(e.x->min, e.x->max, e.y->min, e.z->min, e.lon->min, e.lat->min),
            std::tuple(1, 2, 3, 4, 5, 6));

  const FieldReport f{"f", 1, 2, 3, Interval{4}, "e", 5, 6.5, 7.5};
  EXPECT_EQ(std::tie(f.name, f.used_count, f.skipped_count, f.merged_count, f.range.min),
            std::tuple("f", 1, 2, 3, 4));
  EXPECT_EQ(std::tie(f.estimator, f.fallback_edge_count, f.residual_rms, f.residual_max),
            std::tuple("e", 5, 6.5, 7.5));

  const MeshReport m{1, 2, 3, 4, 5, 6.5, 7.5};
  EXPECT_EQ(std::tie(m.vertex_count, m.flipped_face_count, m.dropped_face_count,
                     m.crease_edge_count, m.boundary_edge_count, m.margin, m.reach),
            std::tuple(1, 2, 3, 4, 5, 6.5, 7.5));

  const FitReport r{Domain::kSphere,
                    "m",
                    FitOptions{.method = "o"},
                    1,
                    2,
                    3,
                    4,
                    5,
                    6,
                    e,
                    std::vector{f},
                    m,
                    7,
                    8.5,
                    std::vector<std::string>{"w"}};
  EXPECT_EQ(std::tie(r.domain, r.method, r.options.method, r.row_count, r.used_count),
            std::tuple(Domain::kSphere, "m", "o", 1, 2));
  EXPECT_EQ(std::tie(r.skipped_count, r.merged_count, r.triangle_count, r.triangulation_count),
            std::tuple(3, 4, 5, 6));
  EXPECT_EQ(std::tie(r.extent.x->min, r.fields.at(0).name, r.mesh->reach, r.memory_bytes,
                     r.fit_seconds, r.warnings.at(0)),
            std::tuple(1, "f", 7.5, 7, 8.5, "w"));

  const FieldIntegral i{1, 2};
  EXPECT_EQ(std::tie(i.integral, i.area), std::tuple(1, 2));
  const FieldValidation v{1, ErrorSummary{2, 3, 4}, ErrorSummary{5}, std::vector{Misfit{6, 7, 8}}};
  EXPECT_EQ(std::tie(v.tested_count, v.errors.rmse, v.errors.mean_absolute_error,
                     v.errors.max_error, v.linear_errors.rmse),
            std::tuple(1, 2, 3, 4, 5));
  const Misfit& worst = v.worst.at(0);
  EXPECT_EQ(std::tie(worst.row, worst.value, worst.predicted), std::tuple(6, 7, 8));
}

struct OwnSections : SectionWriter, SectionReader {
  absl::Status Write(std::string_view name, std::span<const std::byte> bytes) override {
    sections[std::string(name)].assign(bytes.begin(), bytes.end());
    return absl::OkStatus();
  }
  std::optional<std::size_t> Size(std::string_view name) const override {
    const auto found = sections.find(name);
    return found == sections.end() ? std::nullopt : std::optional(found->second.size());
  }
  absl::Status Read(std::string_view name, std::span<std::byte> bytes) override {
    std::ranges::copy(sections.find(name)->second, bytes.begin());
    return absl::OkStatus();
  }

  std::map<std::string, std::vector<std::byte>, std::less<>> sections;
};

// Each call is made with its defaults and without.
TEST(Engine10, EveryCallWorks) {
  using Fitted = absl::StatusOr<std::shared_ptr<const Model>>;
  const Samples ramp{{{0, 1, 0, 1, 0.5}, {0, 0, 1, 1, 0.5}}, {{"f", {0, 1, 2, 3, 1.5}}}};
  const Fitted first = Model::Fit(ramp);
  ASSERT_TRUE(first.ok() && Model::Fit(ramp, {}, {}).ok() && (*first)->FitLike(ramp).ok());
  const Fitted second = (*first)->FitLike(ramp, {}, {});
  ASSERT_TRUE(second.ok());

  OwnSections sections;
  ASSERT_TRUE((*second)->Save(sections).ok());
  EXPECT_EQ(Model::RestoreReport(sections).value().row_count, 5);
  const Fitted restored = Model::Restore(sections);
  const Model& model = *restored.value();

  const Points places{{0.25, 9}, {0.5, 9}};
  std::array<double, 2> values{};
  std::array<std::uint8_t, 2> flags{};
  const std::vector<FieldOutput> outputs{{0, values.data()}};
  ASSERT_TRUE(model.Evaluate(places.view(), {}, outputs).ok());
  ASSERT_TRUE(model.Evaluate({places.x, places.y}, {}, outputs, flags).ok());
  ASSERT_TRUE(model.Evaluate({}, {}, {}, {}).ok());
  EXPECT_NEAR(values[0], 1.25, 1e-12);
  EXPECT_EQ(flags[1], kOutside);

  EXPECT_NEAR(model.Integrate().value().at(0).integral, 1.5, 1e-12);
  EXPECT_EQ(model.Validate(1).value().at(0).tested_count, 1);
  EXPECT_TRUE(model.Integrate({}).ok() && model.Validate(1, {}).ok());
  EXPECT_EQ(model.Sites().size(), 5U);
  EXPECT_TRUE(model.CleanedMesh().triangles.empty());
  EXPECT_EQ(DomainName(model.report().domain), "plane");
  EXPECT_GT(EstimateFitBytes({5}, {}), 0);
  EXPECT_FALSE(InstructionSet().empty());
}

}  // namespace
}  // namespace drape
