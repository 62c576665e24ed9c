// The memory that a fit may need. The figures are bytes for each row, of which a triangulation has
// two triangles. They follow from the tables' layouts, with a margin for the allocator.

#include "core/locate/frame.h"
#include "core/model/model_state.h"
#include "core/model/options.h"
#include "core/model/rows.h"
#include "core/patch/error_patches.h"
#include "core/triangulation/refinement.h"
#include "drape/model.h"

namespace drape {
namespace {

// Here the tables grow with the vertices, of which there may be several for each row.
double SmoothFitBytes(const FitSize& size, const core::Method& method) {
  const bool curved = size.domain != Domain::kPlane;
  const double patch = 2.0 * sizeof(double) * method.ordinate_count;
  const double field = patch + 2.0 * sizeof(core::ErrorRecord);
  double geometry = 110 + 2.0 * (curved ? sizeof(core::SphereFrame) : sizeof(core::PlaneFrame));
  geometry += 2.0 * sizeof(double) * method.shape_count + (curved && method.normalised ? patch : 0);
  if (size.domain == Domain::kSphereLike) geometry += 460;  // The radius's own patches.

  const auto count = [](std::int64_t n) { return static_cast<double>(n); };
  const double groups = count(size.triangulation_count);
  const double fields = count(size.field_count) + groups * count(size.covariate_count);
  // A blend's sums take the room that the locator and the patches take later, if those come later.
  const double scratch = fields > 1 || size.domain == Domain::kSphereLike ? 300 : 200;
  const double vertices = count(static_cast<std::int64_t>(core::MostVertices(size.row_count)));
  // Rows have their places, search trees and cells, and each field's values and noise.
  return vertices * (groups * geometry + fields * field + scratch) +
         count(size.row_count) * (groups * 140 + fields * 64 + 90) + 2e7;
}

// The equations of a bending fit. They span the whole mesh unless half its vertices have samples,
// and up to 60,000 faces they are factorised, which takes more.
double BendingBytes(double sites, double faces) {
  const double sparse_faces = std::clamp(2 * (faces - 2 * sites), 0.0, faces);
  return sparse_faces * 600 + std::min(sparse_faces, 6e4) * 700;
}

double MeshFitBytes(const FitSize& size) {
  const auto count = [](std::int64_t n) { return static_cast<double>(n); };
  const double rows = count(size.row_count), faces = count(size.mesh_face_count);
  const double fields = count(size.field_count);
  return faces * (260 + 60 * fields) +
         rows * (130 + 100 * count(size.triangulation_count) + 16 * fields) +
         BendingBytes(rows, faces) + 2e6;
}

}  // namespace

std::int64_t EstimateFitBytes(const FitSize& given, const FitOptions& options) {
  // An angle is fitted as two fields, or on the sphere as up to three.
  FitSize size = given;
  size.field_count += size.angle_count * (size.domain == Domain::kSphere ? 2 : 1);
  // Options that don't resolve will fail the fit, so any figure does for them.
  const auto settings = core::Resolve(options, size.domain, false);
  const core::Method& method = settings.ok() ? *settings->method : core::AllMethods().front();
  const bool curved = size.domain != Domain::kPlane;
  const double patch = 2.0 * sizeof(double) * method.ordinate_count;

  // Points, triangles, frames, seeds and search trees; then the records' shared part.
  double geometry = 160 + 2.0 * (curved ? sizeof(core::SphereFrame) : sizeof(core::PlaneFrame));
  geometry += 2.0 * sizeof(double) * method.shape_count + (curved && method.normalised ? patch : 0);
  if (size.domain == Domain::kSphereLike) geometry += 560;  // The radius's own patches.
  // A group's neighbourhoods last until its last field is estimated, or for good under `like`.
  geometry += 130;
  // The values as given and as cleaned, with room for known gradients.
  const double field = patch + 40;
  // The rows as given, and one estimator's tables, beyond the room that the locator takes later.
  const double scratch = method.smoothness == 2 || size.field_count > 1 ? 360 : 60;

  const auto count = [](std::int64_t n) { return static_cast<double>(n); };
  double bytes = count(size.row_count) * (count(size.triangulation_count) * geometry +
                                          count(size.field_count) * field + scratch);
  if (options.smooth) bytes = SmoothFitBytes(size, method);
  // The trials of the estimators, on up to some twenty thousand sites, and what any fit needs.
  bytes += count(size.triangulation_count) * std::min(count(size.row_count) * 8, 4e4) * 600 + 1e6;
  if (size.domain == Domain::kSurface) bytes = MeshFitBytes(size);
  return static_cast<std::int64_t>(std::min(bytes, 0x1p62));
}

std::vector<GroupSize> Model::GroupSizes(const Samples& samples, const FitOptions& options,
                                         const Model* like) {
  // A covariate's gaps could take further rows away.
  const bool may_reuse = like != nullptr && samples.covariates.empty();
  const auto settings =
      core::Resolve(options, may_reuse ? like->report().domain : Domain::kPlane, false);
  const std::vector<core::FieldGroup> groups = core::GroupFields(samples.fields, options);
  std::vector<GroupSize> sizes;
  sizes.reserve(groups.size());
  for (const auto& [rows, fields] : groups) {
    sizes.push_back({.row_count = std::count(rows.begin(), rows.end(), true),
                     .field_count = std::ssize(fields),
                     .reused = may_reuse && settings.ok() &&
                               like->parts_->GeometryFor(rows, *settings) != nullptr});
  }
  return sizes;
}

}  // namespace drape
