#include "core/domain/body/geometry.h"

#include "core/base/status.h"
#include "core/domain/body/fields.h"
#include "core/domain/plane_sphere/geometry.h"
#include "core/estimate/adaptive/adaptive.h"

namespace drape::core {
namespace {

// Above the first share of steep edges a body gets a warning, and above the second a refusal.
constexpr double kSomeSteep = 0.01, kManySteep = 0.1;

// The centre itself has no direction, and gets NaN.
Array<Vec3> Directions(std::span<const Vec3> places, const Vec3& center) {
  Array<Vec3> directions(places.size());
  for (std::size_t i = 0; i < places.size(); ++i) directions[i] = Direction(places[i] - center);
  return directions;
}

Array<double> MeanRadii(std::span<const Vec3> places, const Vec3& center,
                        std::span<const std::int32_t> site_of_row, std::size_t site_count) {
  Array<double> radii(site_count, 0.0), counts(site_count, 0.0);
  for (std::size_t row = 0; row < places.size(); ++row) {
    const std::int32_t site = site_of_row[row];
    if (site < 0) continue;
    const Vec3 offset = places[row] - center;
    radii[site] += (Dot(offset, Direction(offset)) - radii[site]) / ++counts[site];
  }
  return radii;
}

// The share of edges that climb at over 80 degrees. Where two sheets of a surface lie in the same
// directions their samples mingle, and about half of the edges do.
double SteepShare(std::span<const Vec3> places, const Vec3& center, const Monitor& monitor) {
  const auto sites = Triangulate(Directions(places, center), true, false, monitor);
  if (!sites.ok()) return kNaN;
  const Triangulation& triangulation = sites->triangulation;
  const Array<double> radii =
      MeanRadii(places, center, sites->site_of_row, triangulation.points.size());
  double steep = 0;
  for (const Triangle& triangle : triangulation.triangles) {
    for (int i = 0; i < 3; ++i) {
      const std::int32_t a = triangle.corner[i], b = triangle.corner[Next(i)];
      const double run =
          Norm(triangulation.points[a] - triangulation.points[b]) * std::max(radii[a], radii[b]);
      if (std::abs(radii[a] - radii[b]) > 6 * run) ++steep;
    }
  }
  return steep / static_cast<double>(3 * triangulation.triangles.size());
}

std::string NotStarShaped(const Vec3& center, double steep_share) {
  return absl::StrCat("the samples are not star-shaped about (", center.x, ", ", center.y, ", ",
                      center.z, "): ", std::lround(100 * steep_share),
                      "% of neighbouring directions have very different radii; give another ",
                      "`center`, or a `mesh`");
}

// The radius is always a smooth field, since the surface's normal comes from it.
Settings RadiusSettings(const Settings& settings) {
  const Method* cubic = FindMethod("hybrid-cubic", Domain::kSphere);
  return {.domain = Domain::kSphere,
          .method = cubic,
          .estimator = &kAdaptiveEstimator,
          .blend_exponent = cubic->least_blend_exponent,
          .vertex_count = settings.vertex_count,
          .smooth = settings.smooth};
}

class BodyGeometry final : public Geometry {
 public:
  std::span<const std::int32_t> site_of_row() const override { return sphere->site_of_row(); }
  std::size_t site_count() const override { return sphere->site_count(); }
  Vec3 Place(std::size_t site) const override {
    return center + sphere->Place(site) * radii->values[site];
  }
  bool ReusableFor(const Settings& settings) const override {
    return settings.center == center && sphere->ReusableFor(settings);
  }
  bool interpolates() const override { return sphere->interpolates(); }

  absl::StatusOr<std::unique_ptr<const FittedFields>> Fit(std::span<const FieldToFit> fields,
                                                          const Settings& settings,
                                                          const Monitor& monitor) const override {
    std::vector<FieldToFit> on_sphere(fields.begin(), fields.end());
    for (FieldToFit& field : on_sphere) {
      if (!field.samples->gradients.empty()) field.samples = OnSphere(*field.samples);
    }
    return Wrap(sphere->Fit(on_sphere, settings, monitor));
  }
  absl::StatusOr<std::unique_ptr<const FittedFields>> RestoreFields(
      const Loader& loader, std::span<const std::shared_ptr<const SiteField>> fields,
      const Settings& settings) const override {
    return Wrap(sphere->RestoreFields(loader, fields, settings));
  }

  void Describe(FitReport& report) const override {
    sphere->Describe(report);
    Box box;
    for (std::size_t site = 0; site < site_count(); ++site) box.Add(Place(site));
    report.extent.x = {box.low.x, box.high.x};
    report.extent.y = {box.low.y, box.high.y};
    report.extent.z = {box.low.z, box.high.z};
    if (steep_share > kSomeSteep) {
      report.warnings.push_back("in places " + NotStarShaped(center, steep_share));
    }
  }
  const SiteTriangulation* triangulated() const override { return sphere->triangulated(); }
  Points Sites() const override { return sphere->Sites(); }
  absl::StatusOr<std::shared_ptr<const Geometry>> RebuildOn(std::span<const Vec3> places,
                                                            const Settings& settings,
                                                            const Monitor& monitor) const override {
    return BuildBodyGeometry(places, settings, monitor);
  }

  void Save(const Saver& saver) const override {
    sphere->Save(saver);
    saver.One("steep_share", steep_share);
    saver.List("radius/values", radii->values);
    radius->Save(saver.Within("radius"));
  }
  std::int64_t bytes() const override {
    return sphere->bytes() + radius->bytes() + BytesOf(radii->values);
  }
  void DropCaches() const override { sphere->DropCaches(); }

  Vec3 center{};
  double steep_share = 0;
  std::shared_ptr<const PlaneSphereGeometry> sphere;
  std::shared_ptr<const SiteField> radii;
  std::unique_ptr<const FittedFields> radius;

 private:
  absl::StatusOr<std::unique_ptr<const FittedFields>> Wrap(
      absl::StatusOr<std::unique_ptr<const FittedFields>> fitted) const {
    if (!fitted.ok()) return fitted;
    std::unique_ptr<const PlaneSphereFields> on_sphere(
        static_cast<const PlaneSphereFields*>(fitted->release()));
    return std::make_unique<BodyFields>(std::move(on_sphere), *radius, center);
  }

  // By the chain rule, a gradient G in space is rho G + (G . v) grad rho on the sphere.
  std::shared_ptr<const SiteField> OnSphere(const SiteField& samples) const {
    auto turned = std::make_shared<SiteField>(samples);
    for (std::size_t first = 0; first < site_count(); first += kBlockSize) {
      const std::size_t count = std::min(kBlockSize, site_count() - first);
      BlockVectors directions;
      for (std::size_t i = 0; i < count; ++i) directions.Set(i, sphere->Place(first + i));
      const Radii at(*radius, directions.First(count));
      for (std::size_t i = 0; i < count; ++i) {
        Vec3& g = turned->gradients[first + i];
        g = g * at.value[i] + at.gradient[i] * Dot(g, directions[i]);
      }
    }
    return turned;
  }
};

}  // namespace

Vec3 ChooseCenter(std::span<const Vec3> places, const Monitor& monitor) {
  const Vec3 origin{0, 0, 0};
  const double about_origin = SteepShare(places, origin, monitor);
  if (about_origin <= kSomeSteep) return origin;
  const Box box = BoxAround(places);
  const double about_middle = SteepShare(places, box.Middle(), monitor);
  return about_middle >= about_origin || std::isnan(about_middle) ? origin : box.Middle();
}

absl::StatusOr<std::shared_ptr<const Geometry>> BuildBodyGeometry(std::span<const Vec3> places,
                                                                  const Settings& settings,
                                                                  const Monitor& monitor) {
  auto body = std::make_shared<BodyGeometry>();
  const Vec3 center = body->center = *settings.center;
  if (const auto at = std::ranges::find(places, center); at != places.end()) {
    return Invalid("row ", at - places.begin() + 1, " lies at the body's centre, so it has no ",
                   "direction; remove it, or give another `center`");
  }
  body->steep_share = SteepShare(places, center, monitor);
  // A two-stage fit is for noisy samples, and noise in the radii of close ones makes edges steep.
  if (body->steep_share > kManySteep && !settings.vertex_count) {
    return Invalid(NotStarShaped(center, body->steep_share));
  }

  DRAPE_ASSIGN_OR_RETURN(sphere,
                         PlaneSphereGeometry::Build(Directions(places, center), settings, monitor));
  body->sphere = sphere;
  body->radii = std::make_shared<SiteField>(
      SiteField{MeanRadii(places, center, sphere->site_of_row(), sphere->site_count())});
  FieldReport unused;
  const FieldToFit field{body->radii, &unused};
  DRAPE_ASSIGN_OR_RETURN(
      radius, sphere->Fit({&field, 1}, RadiusSettings(settings), /*keep_caches=*/true, monitor));
  body->radius = std::move(radius);
  return body;
}

absl::StatusOr<std::shared_ptr<const Geometry>> RestoreBodyGeometry(const Loader& loader,
                                                                    const Settings& settings) {
  auto body = std::make_shared<BodyGeometry>();
  DRAPE_ASSIGN_OR_RETURN(sphere, PlaneSphereGeometry::Restore(loader, settings));
  auto radii = std::make_shared<SiteField>();
  DRAPE_RETURN_IF_ERROR(loader.One("steep_share", body->steep_share));
  DRAPE_RETURN_IF_ERROR(loader.List("radius/values", radii->values));
  if (!settings.center || radii->values.size() != sphere->site_count()) {
    return Damaged("its radii do not match its sites");
  }
  body->center = *settings.center;
  body->sphere = sphere;
  body->radii = radii;
  DRAPE_ASSIGN_OR_RETURN(radius, sphere->RestoreFields(loader.Within("radius"), {&body->radii, 1},
                                                       RadiusSettings(settings)));
  body->radius = std::move(radius);
  return body;
}

}  // namespace drape::core
