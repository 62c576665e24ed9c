#include "core/domain/plane_sphere/geometry.h"

#include <numbers>

#include "core/base/parallel.h"
#include "core/base/status.h"
#include "core/domain/plane_sphere/build_patches.h"
#include "core/domain/plane_sphere/coarsen.h"
#include "core/domain/plane_sphere/extent.h"
#include "core/estimate/bounds.h"
#include "core/estimate/star_plane.h"
#include "core/estimate/two_stage.h"
#include "core/space/lift.h"

namespace drape::core {
namespace {

SiteTriangulation::Options TriangulationOptions(const Settings& settings) {
  return {.curved = settings.domain != Domain::kPlane,
          .rescale = settings.rescale,
          .split_hull = settings.method->smoothness > 0 && !settings.as_published};
}

double Degrees(double chord) { return Space{.curvature = 1}.Arc(chord) * (180 / std::numbers::pi); }

double LongestEdgeDegrees(const Triangulation& triangulation) {
  double square = 0;
  for (std::size_t t = 0; t < triangulation.triangles.size(); ++t) {
    square = std::max(square, SquaredNorm(triangulation.Corner(t, 1) - triangulation.Corner(t, 0)));
  }
  return Degrees(std::sqrt(square));
}

// The longest edge, counting those that were bridged.
double WidestGapDegrees(const SiteTriangulation& triangulated) {
  const Triangulation& triangulation = triangulated.triangulation();
  double widest = LongestEdgeDegrees(triangulation);
  for (const GapVertex& gap : triangulated.gap_vertices()) {
    widest = std::max(widest,
                      Degrees(Norm(triangulation.points[gap.to] - triangulation.points[gap.from])));
  }
  return widest;
}

// A projected method is smooth only while each corner stays well in front of each point's tangent
// plane. Edges of up to 60 degrees, and rounding, are safe.
absl::Status CheckProjectable(const SiteTriangulation& triangulated, const Method& method) {
  const double longest = method.projected ? WidestGapDegrees(triangulated) : 0;
  if (longest <= 60.001) return absl::OkStatus();
  return Invalid("on the sphere the method \"", std::string(method.name),
                 "\" needs edges of at most 60 degrees, but the longest between these samples is ",
                 longest, "; add samples, or use \"hybrid-cubic\" or \"powell-sabin\"");
}

// The slope of noise within one cluster or one track says nothing about a long edge from there. The
// values at the other vertices do.
void LimitSlopes(const Neighborhoods& near, VertexJets& jets, const Monitor& monitor) {
  constexpr double kMostTimesMisfit = 4;
  const LocalFits planes = FitStarPlanes(near, jets.values, monitor);
  const SlopeLimit limit(near, jets.values, planes, monitor);
  ForEach(jets.values.size(), monitor, [&](std::size_t v) {
    const double doubt = std::sqrt(jets.slope_variances[v]);
    const auto is_allowed = [&](const Vec2& change) {
      return limit.Share(v, change, kMostTimesMisfit) == 1;
    };
    if (is_allowed({doubt, 0}) && is_allowed({0, doubt})) return;
    const Tangents frame = near.space.TangentsAt(near.points[v]);
    const Vec3 change = jets.gradients[v] - frame.Embed({planes[v][0], planes[v][1]});
    jets.gradients[v] += change * (limit.Share(v, frame.Project(change), kMostTimesMisfit) - 1);
  });
}

Array<Vec3> KnownGradients(const SiteField& samples, const Space& space, const Level& level) {
  Array<Vec3> known(samples.gradients.size());
  for (std::size_t i = 0; i < known.size(); ++i) {
    known[i] = space.ToPlace(samples.gradients[i] * (1 / level.scale));
  }
  return known;
}

}  // namespace

absl::StatusOr<std::shared_ptr<const PlaneSphereGeometry>> PlaneSphereGeometry::Build(
    std::span<const Vec3> places, const Settings& settings, const Monitor& monitor) {
  const SiteTriangulation::Options options = TriangulationOptions(settings);
  if (!settings.vertex_count) {
    DRAPE_ASSIGN_OR_RETURN(triangulated, SiteTriangulation::Build(places, options, monitor));
    return std::make_shared<PlaneSphereGeometry>(std::move(triangulated), SiteList(), settings);
  }

  DRAPE_ASSIGN_OR_RETURN(fine, Triangulate(places, options.curved, options.rescale, monitor));
  Array<Vec3> vertices =
      Coarsen(fine.triangulation,
              std::min<std::size_t>(*settings.vertex_count, fine.triangulation.points.size()));
  for (Vec3& vertex : vertices) vertex = fine.triangulation.space.ToPlace(vertex);
  auto triangulated = SiteTriangulation::Build(vertices, options, monitor);
  const auto is_closed = [](const Triangulation& triangulation) {
    return triangulation.triangles.size() == 2 * triangulation.points.size() - 4;
  };
  if (!triangulated.ok() || (options.curved && is_closed(fine.triangulation) &&
                             !is_closed((*triangulated)->triangulation()))) {
    return Invalid("vertex_count (--vertices) is ", *settings.vertex_count,
                   ", which is too few to cover these samples; raise it");
  }
  for (Vec3& p : fine.triangulation.points)
    p = (*triangulated)->space().FromPlace(fine.triangulation.space.ToPlace(p));
  return std::make_shared<PlaneSphereGeometry>(
      *std::move(triangulated),
      SiteList{std::move(fine.triangulation.points), std::move(fine.site_of_row)}, settings);
}

PlaneSphereGeometry::PlaneSphereGeometry(std::unique_ptr<const SiteTriangulation> triangulated,
                                         SiteList scattered, const Settings& settings)
    : triangulated_(std::move(triangulated)),
      scattered_(std::move(scattered)),
      built_for_(settings),
      nearest_site_(sites()),
      nearest_in_user_units_(
          sites(), {1, triangulated_->space().scale.x / triangulated_->space().scale.y, 1}) {}

bool PlaneSphereGeometry::ReusableFor(const Settings& settings) const {
  return TriangulationOptions(settings) == TriangulationOptions(built_for_) &&
         settings.vertex_count == built_for_.vertex_count;
}

TiledGround PlaneSphereGeometry::ground() const {
  return {*triangulated_, nearest_site_,
          built_for_.rescale ? nearest_in_user_units_ : nearest_site_};
}

absl::StatusOr<std::unique_ptr<const FittedFields>> PlaneSphereGeometry::Fit(
    std::span<const FieldToFit> fields, const Settings& settings, bool more_to_come,
    const Monitor& monitor) const {
  const Triangulation& triangulation = triangulated_->triangulation();
  const Method& method = *settings.method;
  DRAPE_RETURN_IF_ERROR(CheckProjectable(*triangulated_, method));
  const bool may_fall_back =
      settings.interior == Interior::kII || settings.interior == Interior::kIII;
  const std::int64_t fallback_edges = may_fall_back ? CountFallbackEdges(triangulation) : 0;

  Patches patches = LayOutPatches(settings, triangulation.space, fields.size());
  std::vector<std::shared_ptr<const SiteField>> samples;
  for (std::size_t i = 0; i < fields.size(); ++i) {
    samples.push_back(fields[i].samples);
    if (method.ordinates == nullptr) continue;
    BeginStage(monitor, "estimating");
    const Level level = patches.levels[i] =
        LevelFor(fields[i].samples->values, settings, patches.normalised);
    Hermite hermite = Estimate(fields[i], level, settings, monitor);
    if (settings.bounded()) {
      DRAPE_RETURN_IF_ERROR(
          KeepWithinBounds(triangulation, method, Levelled(settings.min_value, level),
                           Levelled(settings.max_value, level), hermite, monitor));
    }
    if (i + 1 == fields.size() && !more_to_come) DropFitCaches();
    BeginStage(monitor, "building");
    BuildPatches(triangulation, settings.interior, hermite, i, patches, monitor);
    fields[i].report->fallback_edge_count = fallback_edges;
  }
  if (!more_to_come) DropFitCaches();
  triangulated_->locator();
  return std::make_unique<PlaneSphereFields>(ground(), settings, std::move(patches),
                                             std::move(samples));
}

Hermite PlaneSphereGeometry::Estimate(const FieldToFit& field, const Level& level,
                                      const Settings& settings, const Monitor& monitor) const {
  Array<double> values = Levelled(field.samples->values, level);
  if (!interpolates()) return Smooth(values, monitor);

  const Array<Vec3> known = KnownGradients(*field.samples, triangulated_->space(), level);
  Hermite::Request request{settings.estimator, settings.method->smoothness, settings.as_published,
                           known};
  if (request.smoothness > 0) {
    // With every gradient given, a C1 method needs estimates only between the sites. The trials
    // can't judge those, and the papers do without them.
    const bool all_known =
        request.smoothness == 1 && !known.empty() && std::ranges::all_of(known, IsFinite);
    if (request.estimator == Estimator::kAuto) {
      request.estimator = all_known ? Estimator::kAdaptive
                                    : trials(monitor)->Choose(values, request.smoothness, monitor);
    }
    if (!all_known || !request.as_published) field.report->estimator = NameOf(request.estimator);
  }
  return {*triangulated_, nearest_site_, std::move(values), request, monitor};
}

Hermite PlaneSphereGeometry::Smooth(std::span<const double> values, const Monitor& monitor) const {
  const Triangulation& triangulation = triangulated_->triangulation();
  const Neighborhoods near(triangulation.space, triangulation.points, triangulation.triangles,
                           monitor);
  const Adjacency& adjacency = near.adjacency;
  Array<Vec3> normals(triangulation.points.size());
  for (std::size_t i = 0; i < normals.size(); ++i)
    normals[i] = triangulation.space.Normal(triangulation.points[i]);
  VertexJets jets =
      FitTwoStage({triangulation.points, normals, adjacency.first, adjacency.neighbor}, sites(),
                  triangulation.space.curved() ? sites() : std::span<const Vec3>(), nearest_site_,
                  values, monitor);
  LimitSlopes(near, jets, monitor);
  return {*triangulated_, std::move(jets.values), jets.gradients};
}

std::shared_ptr<const EstimatorSelector> PlaneSphereGeometry::trials(const Monitor& monitor) const {
  const std::scoped_lock lock(mutex_);
  if (trials_ == nullptr) trials_ = std::make_shared<EstimatorSelector>(*triangulated_, monitor);
  return trials_;
}

void PlaneSphereGeometry::DropFitCaches() const {
  // Keeping them speeds the first `like` too, and up to here costs at most about 64 MB.
  constexpr std::size_t kMostSitesKept = 500'000;
  if (site_count() > kMostSitesKept) triangulated_->ForgetNeighborhoods();
  const std::scoped_lock lock(mutex_);
  trials_.reset();
}

void PlaneSphereGeometry::Describe(FitReport& report) const {
  const Triangulation& triangulation = triangulated_->triangulation();
  report.triangle_count = std::ssize(triangulation.triangles);
  report.extent = ExtentOf(*triangulated_);
  if (triangulation.space.curved()) {
    const double longest = WidestGapDegrees(*triangulated_);
    if (longest > 90.001 && built_for_.method->smoothness > 0) {
      report.warnings.push_back(absl::StrCat("neighbouring samples are up to ",
                                             std::lround(longest), " degrees apart, and values in ",
                                             "gaps over 90 degrees are unreliable; add samples, or "
                                             "mask the gaps with max_gap (--max-gap)"));
    }
    return;
  }
  const double width = report.extent.x->max - report.extent.x->min;
  const double height = report.extent.y->max - report.extent.y->min;
  if (!built_for_.rescale && std::max(width, height) > 100 * std::min(width, height)) {
    report.warnings.push_back(
        absl::StrCat("x spans ", width, " but y spans ", height,
                     "; if they are in different units, set rescale (--rescale)"));
  }
}

Points PlaneSphereGeometry::Sites() const {
  Points points;
  const bool curved = triangulated_->space().curved();
  for (std::size_t site = 0; site < site_count(); ++site) {
    const Vec3 place = Place(site);
    const Vec2 at = curved ? LonLatOf(place) : Vec2{place.x, place.y};
    (curved ? points.lon : points.x).push_back(at.x);
    (curved ? points.lat : points.y).push_back(at.y);
  }
  return points;
}

void PlaneSphereGeometry::Save(const Saver& saver) const {
  triangulated_->Save(saver);
  saver.List("scattered_points", scattered_.points);
  saver.List("scattered_site_of_row", scattered_.site_of_row);
}

absl::StatusOr<std::shared_ptr<const PlaneSphereGeometry>> PlaneSphereGeometry::Restore(
    const Loader& loader, const Settings& settings) {
  DRAPE_ASSIGN_OR_RETURN(triangulated, SiteTriangulation::Restore(loader));
  SiteList scattered;
  DRAPE_RETURN_IF_ERROR(loader.List("scattered_points", scattered.points));
  DRAPE_RETURN_IF_ERROR(loader.List("scattered_site_of_row", scattered.site_of_row));
  const SiteTriangulation::Options options = TriangulationOptions(settings);
  if (triangulated->space().curved() != options.curved ||
      (!options.split_hull &&
       triangulated->sites().size() != triangulated->triangulation().points.size()) ||
      scattered.points.empty() == settings.vertex_count.has_value() ||
      !std::ranges::all_of(scattered.points, [](const Vec3& p) { return SquaredNorm(p) < 1e40; }) ||
      !CoversSites(scattered.site_of_row, scattered.points.size())) {
    return Damaged("its triangulation does not suit its options");
  }
  auto geometry = std::make_shared<PlaneSphereGeometry>(std::move(triangulated),
                                                        std::move(scattered), settings);
  geometry->fitted_before_ = true;
  return geometry;
}

absl::StatusOr<std::unique_ptr<const FittedFields>> PlaneSphereGeometry::RestoreFields(
    const Loader& loader, std::span<const std::shared_ptr<const SiteField>> fields,
    const Settings& settings) const {
  Patches patches = LayOutPatches(settings, triangulated_->space(), fields.size());
  absl::Status status;
  // Reading is one thread's work, so the locator is built meanwhile.
  ForChunks(2, 1, {}, [&](std::size_t task, std::size_t /*end*/) {
    if (task == 1) {
      triangulated_->locator();
    } else if (status = loader.List("levels", patches.levels); status.ok()) {
      status = loader.List("patches", patches.records);
    }
  });
  DRAPE_RETURN_IF_ERROR(status);
  if (patches.levels.size() != fields.size() ||
      patches.records.size() !=
          triangulated_->triangulation().triangles.size() * patches.record_size()) {
    return Damaged("its patches do not match its triangles");
  }
  return std::make_unique<PlaneSphereFields>(ground(), settings, std::move(patches),
                                             std::vector(fields.begin(), fields.end()));
}

std::int64_t PlaneSphereGeometry::bytes() const {
  const std::int64_t trees = (built_for_.rescale ? 2 : 1) * NearestPoints::kBytesPerPoint;
  const std::int64_t fixed = triangulated_->bytes() +
                             BytesOf(scattered_.points, scattered_.site_of_row) +
                             trees * std::ssize(sites());
  const std::scoped_lock lock(mutex_);
  return fixed + (trials_ == nullptr ? 0 : trials_->bytes());
}

}  // namespace drape::core
