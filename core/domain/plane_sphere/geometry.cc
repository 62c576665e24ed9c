#include "core/domain/plane_sphere/geometry.h"

#include "core/base/parallel.h"
#include "core/base/status.h"
#include "core/domain/plane_sphere/extent.h"
#include "core/domain/plane_sphere/warnings.h"
#include "core/space/lift.h"

namespace drape::core {
namespace {

TriangulationOptions OptionsFor(const Settings& settings) {
  const bool adds = settings.method->smoothness > 0 && !settings.as_published && !settings.smooth &&
                    EstimatorFor(settings).adds_vertices;
  return {.curved = settings.domain != Domain::kPlane,
          .rescale = settings.rescale,
          .add_vertices = adds,
          .without_needles = adds && !settings.tames_needles() && !settings.method->boundable,
          .vertex_count = settings.vertex_count,
          .beyond_hull = EstimatorFor(settings).gives_errors,
          .outlines = settings.outlines};
}

}  // namespace

absl::StatusOr<std::shared_ptr<const PlaneSphereGeometry>> PlaneSphereGeometry::Build(
    std::span<const Vec3> places, const Settings& settings, const Monitor& monitor) {
  const auto triangulate =
      settings.outlines != nullptr ? TriangulateSites : EstimatorFor(settings).triangulate;
  DRAPE_ASSIGN_OR_RETURN(parts, triangulate(places, OptionsFor(settings), monitor));
  return std::make_shared<PlaneSphereGeometry>(std::move(parts), settings);
}

absl::StatusOr<std::shared_ptr<const PlaneSphereGeometry>> PlaneSphereGeometry::Restore(
    const Loader& loader, const Settings& settings) {
  DRAPE_ASSIGN_OR_RETURN(parts, SiteTriangulation::Restore(loader, OptionsFor(settings)));
  if (!parts.region && parts.sites_apart.points.empty() == EstimatorFor(settings).smooths) {
    return Damaged("its sites do not suit its options");
  }
  auto geometry = std::make_shared<PlaneSphereGeometry>(std::move(parts), settings);
  geometry->fitted_before_ = true;
  return geometry;
}

PlaneSphereGeometry::PlaneSphereGeometry(SiteTriangulation::Parts parts, const Settings& settings)
    : built_for_(settings), triangulated_(std::move(parts), OptionsFor(settings)) {}

bool PlaneSphereGeometry::ReusableFor(const Settings& settings) const {
  return !triangulated_.has_released_split() && OptionsFor(settings) == triangulated_.options() &&
         EstimatorFor(settings).triangulate == EstimatorFor(built_for_).triangulate;
}

absl::StatusOr<std::unique_ptr<const FittedFields>> PlaneSphereGeometry::Fit(
    std::span<const FieldToFit> fields, const Settings& settings, bool keep_caches,
    const Monitor& monitor) const {
  DRAPE_RETURN_IF_ERROR(CheckProjectable(triangulated_, *settings.method));
  DRAPE_ASSIGN_OR_RETURN(patches,
                         FitPatches(triangulated_, fields, settings, keep_caches, monitor));
  triangulated_.locator();  // Built now, so that no query waits for it.
  std::vector<std::shared_ptr<const SiteField>> samples(fields.size());
  std::ranges::transform(fields, samples.begin(), &FieldToFit::samples);
  return std::make_unique<PlaneSphereFields>(triangulated_, settings, std::move(patches),
                                             std::move(samples));
}

void PlaneSphereGeometry::Describe(FitReport& report) const {
  const Additions& additions = triangulated_.additions();
  report.triangle_count =
      std::ssize(triangulated_.triangulation().triangles) - additions.triangle_count;
  report.added_vertex_count = additions.point_count;
  if (const Region* region = triangulated_.region()) {
    report.added_vertex_count = region->counts.points - region->counts.sites;
    report.region = {.part_count = region->counts.parts,
                     .empty_part_count = region->counts.empty_parts};
  }
  report.extent = ExtentOf(triangulated_);
  std::ranges::move(WarningsAbout(triangulated_, report.extent, *built_for_.method),
                    std::back_inserter(report.warnings));
}

Points PlaneSphereGeometry::Sites() const {
  Points points;
  const bool curved = triangulated_.space().curved();
  for (std::size_t site = 0; site < site_count(); ++site) {
    const Vec3 place = Place(site);
    const Vec2 at = curved ? LonLatOf(place) : Vec2{place.x, place.y};
    (curved ? points.lon : points.x).push_back(at.x);
    (curved ? points.lat : points.y).push_back(at.y);
  }
  return points;
}

absl::StatusOr<std::unique_ptr<const FittedFields>> PlaneSphereGeometry::RestoreFields(
    const Loader& loader, std::span<const std::shared_ptr<const SiteField>> fields,
    const Settings& settings) const {
  Patches patches = LayOutPatches(settings, triangulated_.space(), fields.size());
  absl::Status status;
  // Reading is one thread's work, so the locator is built meanwhile.
  const auto read = [&] {
    status = loader.List("levels", patches.levels);
    if (status.ok()) status = loader.List("patches", patches.records);
  };
  SideBySide({}, read, [this] { triangulated_.locator(); });
  DRAPE_RETURN_IF_ERROR(status);
  if (patches.levels.size() != fields.size() ||
      patches.records.size() != triangulated_.patch_count() * patches.record_size()) {
    return Damaged("its patches do not match its triangles");
  }
  patches.errors.resize(EstimatorFor(settings).gives_errors ? fields.size() : 0);
  for (std::size_t i = 0; i < patches.errors.size(); ++i) {
    const Loader within = loader.Within(absl::StrCat("errors", i));
    DRAPE_RETURN_IF_ERROR(within.One("unit", patches.errors[i].unit));
    DRAPE_RETURN_IF_ERROR(within.List("patches", patches.errors[i].records));
    if (patches.errors[i].records.size() != triangulated_.patch_count()) {
      return Damaged("its errors do not match its triangles");
    }
  }
  return std::make_unique<PlaneSphereFields>(triangulated_, settings, std::move(patches),
                                             std::vector(fields.begin(), fields.end()));
}

}  // namespace drape::core
