#include "core/tiled/tiled_support.h"

#include <numbers>

#include "core/base/parallel.h"
#include "core/base/status.h"
#include "core/estimate/bounds.h"
#include "core/estimate/star_plane.h"
#include "core/estimate/two_stage.h"
#include "core/geometry/lift.h"
#include "core/tiled/build_patches.h"
#include "core/tiled/coarsen.h"
#include "core/tiled/extent.h"

namespace drape::core {
namespace {

Tiling::Options TilingOptions(const Settings& settings) {
  return {.curved = settings.domain != Domain::kPlane,
          .rescale = settings.rescale,
          .split_hull = settings.scheme->smoothness > 0 && !settings.as_published};
}

double Degrees(double chord) { return Space{.curvature = 1}.Arc(chord) * (180 / std::numbers::pi); }

double LongestEdgeDegrees(const Triangulation& mesh) {
  double square = 0;
  for (std::size_t t = 0; t < mesh.triangles.size(); ++t) {
    square = std::max(square, SquaredNorm(mesh.Corner(t, 1) - mesh.Corner(t, 0)));
  }
  return Degrees(std::sqrt(square));
}

// The longest edge, counting those that were bridged.
double WidestGapDegrees(const Tiling& tiling) {
  const Triangulation& mesh = tiling.mesh();
  double widest = LongestEdgeDegrees(mesh);
  for (const GapVertex& gap : tiling.gap_vertices()) {
    widest = std::max(widest, Degrees(Norm(mesh.points[gap.to] - mesh.points[gap.from])));
  }
  return widest;
}

// A projected scheme is smooth only while each corner stays well in front of each point's tangent
// plane. Edges of up to 60 degrees, and rounding, are safe.
absl::Status CheckProjectable(const Tiling& tiling, const Scheme& scheme) {
  const double longest = scheme.projected ? WidestGapDegrees(tiling) : 0;
  if (longest <= 60.001) return absl::OkStatus();
  return Invalid("on the sphere the method \"", std::string(scheme.name),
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

absl::StatusOr<std::shared_ptr<const TiledSupport>> TiledSupport::Build(
    std::span<const Vec3> places, const Settings& settings, const Monitor& monitor) {
  const Tiling::Options options = TilingOptions(settings);
  if (!settings.vertex_count) {
    DRAPE_ASSIGN_OR_RETURN(tiling, Tiling::Build(places, options, monitor));
    return std::make_shared<TiledSupport>(std::move(tiling), SiteList(), settings);
  }

  DRAPE_ASSIGN_OR_RETURN(fine, Triangulate(places, options.curved, options.rescale, monitor));
  Array<Vec3> vertices =
      Coarsen(fine.mesh, std::min<std::size_t>(*settings.vertex_count, fine.mesh.points.size()));
  for (Vec3& vertex : vertices) vertex = fine.mesh.space.ToPlace(vertex);
  auto tiling = Tiling::Build(vertices, options, monitor);
  const auto is_closed = [](const Triangulation& mesh) {
    return mesh.triangles.size() == 2 * mesh.points.size() - 4;
  };
  if (!tiling.ok() || (options.curved && is_closed(fine.mesh) && !is_closed((*tiling)->mesh()))) {
    return Invalid("vertex_count (--vertices) is ", *settings.vertex_count,
                   ", which is too few to cover these samples; raise it");
  }
  for (Vec3& p : fine.mesh.points) p = (*tiling)->space().FromPlace(fine.mesh.space.ToPlace(p));
  return std::make_shared<TiledSupport>(
      *std::move(tiling), SiteList{std::move(fine.mesh.points), std::move(fine.site_of_row)},
      settings);
}

TiledSupport::TiledSupport(std::unique_ptr<const Tiling> tiling, SiteList scattered,
                           const Settings& settings)
    : tiling_(std::move(tiling)),
      scattered_(std::move(scattered)),
      built_for_(settings),
      nearest_site_(sites()),
      nearest_in_user_units_(sites(), {1, tiling_->space().scale.x / tiling_->space().scale.y, 1}) {
}

bool TiledSupport::Suits(const Settings& settings) const {
  return TilingOptions(settings) == TilingOptions(built_for_) &&
         settings.vertex_count == built_for_.vertex_count;
}

TiledGround TiledSupport::ground() const {
  return {*tiling_, nearest_site_, built_for_.rescale ? nearest_in_user_units_ : nearest_site_};
}

absl::StatusOr<std::unique_ptr<const Sheet>> TiledSupport::Fit(std::span<const FieldToFit> fields,
                                                               const Settings& settings,
                                                               bool more_to_come,
                                                               const Monitor& monitor) const {
  const Triangulation& mesh = tiling_->mesh();
  const Scheme& scheme = *settings.scheme;
  DRAPE_RETURN_IF_ERROR(CheckProjectable(*tiling_, scheme));
  const bool may_fall_back =
      settings.interior == Interior::kII || settings.interior == Interior::kIII;
  const std::int64_t fallback_edges = may_fall_back ? CountFallbackEdges(mesh) : 0;

  Patches patches = LayOutPatches(settings, mesh.space, fields.size());
  std::vector<std::shared_ptr<const SiteField>> samples;
  for (std::size_t i = 0; i < fields.size(); ++i) {
    samples.push_back(fields[i].samples);
    if (scheme.ordinates == nullptr) continue;
    BeginStage(monitor, "estimating");
    const Level level = patches.levels[i] =
        LevelFor(fields[i].samples->values, settings, patches.normalised);
    Hermite hermite = Estimate(fields[i], level, settings, monitor);
    if (settings.bounded()) {
      DRAPE_RETURN_IF_ERROR(KeepWithinBounds(mesh, scheme, Levelled(settings.min_value, level),
                                             Levelled(settings.max_value, level), hermite,
                                             monitor));
    }
    if (i + 1 == fields.size() && !more_to_come) ForgetScaffolding();
    BeginStage(monitor, "building");
    BuildPatches(mesh, settings.interior, hermite, i, patches, monitor);
    fields[i].report->fallback_edge_count = fallback_edges;
  }
  if (!more_to_come) ForgetScaffolding();
  tiling_->locator();
  return std::make_unique<TiledSheet>(ground(), settings, std::move(patches), std::move(samples));
}

Hermite TiledSupport::Estimate(const FieldToFit& field, const Level& level,
                               const Settings& settings, const Monitor& monitor) const {
  Array<double> values = Levelled(field.samples->values, level);
  if (!interpolates()) return Smooth(values, monitor);

  const Array<Vec3> known = KnownGradients(*field.samples, tiling_->space(), level);
  Hermite::Request request{settings.estimator, settings.scheme->smoothness, settings.as_published,
                           known};
  if (request.smoothness > 0) {
    // With every gradient given, a C1 scheme needs estimates only between the sites. The trials
    // can't judge those, and the papers do without them.
    const bool all_known =
        request.smoothness == 1 && !known.empty() && std::ranges::all_of(known, IsFinite);
    if (request.estimator == Estimator::kAuto) {
      request.estimator = all_known ? Estimator::kAdaptive
                                    : trials(monitor)->Choose(values, request.smoothness, monitor);
    }
    if (!all_known || !request.as_published) field.report->estimator = NameOf(request.estimator);
  }
  return {*tiling_, nearest_site_, std::move(values), request, monitor};
}

Hermite TiledSupport::Smooth(std::span<const double> values, const Monitor& monitor) const {
  const Triangulation& mesh = tiling_->mesh();
  const Neighborhoods near(mesh.space, mesh.points, mesh.triangles, monitor);
  const Adjacency& adjacency = near.adjacency;
  Array<Vec3> normals(mesh.points.size());
  for (std::size_t i = 0; i < normals.size(); ++i) normals[i] = mesh.space.Normal(mesh.points[i]);
  VertexJets jets = FitTwoStage({mesh.points, normals, adjacency.first, adjacency.neighbor},
                                sites(), mesh.space.curved() ? sites() : std::span<const Vec3>(),
                                nearest_site_, values, monitor);
  LimitSlopes(near, jets, monitor);
  return {*tiling_, std::move(jets.values), jets.gradients};
}

std::shared_ptr<const Trials> TiledSupport::trials(const Monitor& monitor) const {
  const std::scoped_lock lock(mutex_);
  if (trials_ == nullptr) trials_ = std::make_shared<Trials>(*tiling_, monitor);
  return trials_;
}

void TiledSupport::ForgetScaffolding() const {
  // Keeping them speeds the first `like` too, and up to here costs at most about 64 MB.
  constexpr std::size_t kMostSitesKept = 500'000;
  if (site_count() > kMostSitesKept) tiling_->ForgetNeighborhoods();
  const std::scoped_lock lock(mutex_);
  trials_.reset();
}

void TiledSupport::Describe(FitReport& report) const {
  const Triangulation& mesh = tiling_->mesh();
  report.triangle_count = std::ssize(mesh.triangles);
  report.extent = ExtentOf(*tiling_);
  if (mesh.space.curved()) {
    const double longest = WidestGapDegrees(*tiling_);
    if (longest > 90.001 && built_for_.scheme->smoothness > 0) {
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

Points TiledSupport::Sites() const {
  Points points;
  const bool curved = tiling_->space().curved();
  for (std::size_t site = 0; site < site_count(); ++site) {
    const Vec3 place = Place(site);
    const Vec2 at = curved ? LonLatOf(place) : Vec2{place.x, place.y};
    (curved ? points.lon : points.x).push_back(at.x);
    (curved ? points.lat : points.y).push_back(at.y);
  }
  return points;
}

void TiledSupport::Save(const Saver& saver) const {
  tiling_->Save(saver);
  saver.List("scattered_points", scattered_.points);
  saver.List("scattered_site_of_row", scattered_.site_of_row);
}

absl::StatusOr<std::shared_ptr<const TiledSupport>> TiledSupport::Restore(
    const Loader& loader, const Settings& settings) {
  DRAPE_ASSIGN_OR_RETURN(tiling, Tiling::Restore(loader));
  SiteList scattered;
  DRAPE_RETURN_IF_ERROR(loader.List("scattered_points", scattered.points));
  DRAPE_RETURN_IF_ERROR(loader.List("scattered_site_of_row", scattered.site_of_row));
  const Tiling::Options options = TilingOptions(settings);
  if (tiling->space().curved() != options.curved ||
      (!options.split_hull && tiling->sites().size() != tiling->mesh().points.size()) ||
      scattered.points.empty() == settings.vertex_count.has_value() ||
      !std::ranges::all_of(scattered.points, [](const Vec3& p) { return SquaredNorm(p) < 1e40; }) ||
      !CoversSites(scattered.site_of_row, scattered.points.size())) {
    return Damaged("its triangulation does not suit its options");
  }
  auto support = std::make_shared<TiledSupport>(std::move(tiling), std::move(scattered), settings);
  support->fitted_before_ = true;
  return support;
}

absl::StatusOr<std::unique_ptr<const Sheet>> TiledSupport::RestoreSheet(
    const Loader& loader, std::span<const std::shared_ptr<const SiteField>> fields,
    const Settings& settings) const {
  Patches patches = LayOutPatches(settings, tiling_->space(), fields.size());
  absl::Status status;
  // Reading is one thread's work, so the locator is built meanwhile.
  ForChunks(2, 1, {}, [&](std::size_t task, std::size_t /*end*/) {
    if (task == 1) {
      tiling_->locator();
    } else if (status = loader.List("levels", patches.levels); status.ok()) {
      status = loader.List("patches", patches.records);
    }
  });
  DRAPE_RETURN_IF_ERROR(status);
  if (patches.levels.size() != fields.size() ||
      patches.records.size() != tiling_->mesh().triangles.size() * patches.record_size()) {
    return Damaged("its patches do not match its triangles");
  }
  return std::make_unique<TiledSheet>(ground(), settings, std::move(patches),
                                      std::vector(fields.begin(), fields.end()));
}

std::int64_t TiledSupport::bytes() const {
  const std::int64_t trees = (built_for_.rescale ? 2 : 1) * NearestPoints::kBytesPerPoint;
  const std::int64_t fixed = tiling_->bytes() + BytesOf(scattered_.points, scattered_.site_of_row) +
                             trees * std::ssize(sites());
  const std::scoped_lock lock(mutex_);
  return fixed + (trials_ == nullptr ? 0 : trials_->bytes());
}

}  // namespace drape::core
