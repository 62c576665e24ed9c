#include "core/domain/mesh/geometry.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_join.h"
#include "core/base/parallel.h"
#include "core/base/status.h"
#include "core/domain/mesh/clean.h"
#include "core/domain/mesh/coverage.h"
#include "core/domain/mesh/estimate.h"
#include "core/domain/mesh/fields.h"
#include "core/domain/mesh/normals.h"
#include "core/domain/mesh/samples.h"

namespace drape::core {
namespace surface {
namespace {

// All that depends on the mesh alone, which the geometries of one model share.
struct Surface final : SharedTables {
  Surface(SurfaceMesh mesh, Array<Vec3> unused)
      : locator(std::move(mesh)),
        unused_vertices(std::move(unused)),
        report(Measure(locator.mesh())) {}

  std::int64_t bytes() const override { return locator.bytes() + BytesOf(unused_vertices); }

  FootLocator locator;
  Array<Vec3> unused_vertices;
  MeshReport report;
};

Points ColumnsOf(std::span<const Vec3> places) {
  Points points;
  for (const Vec3& place : places) {
    points.x.push_back(place.x);
    points.y.push_back(place.y);
    points.z.push_back(place.z);
  }
  return points;
}

bool HasKnownGradients(const FieldToFit& field) {
  return std::ranges::any_of(field.samples->gradients,
                             [](const Vec3& g) { return !std::isnan(g.x); });
}

class MeshGeometry final : public Geometry {
 public:
  MeshGeometry(std::shared_ptr<const Surface> surface, SampleSites sites, const Settings& settings)
      : surface_(std::move(surface)),
        mesh_(surface_->locator.mesh()),
        sites_(std::move(sites)),
        nearest_sites_(sites_.points),
        max_distance_(settings.max_distance) {}

  static absl::StatusOr<std::shared_ptr<const Geometry>> On(std::shared_ptr<const Surface> surface,
                                                            std::span<const Vec3> places,
                                                            const Settings& settings,
                                                            const Monitor& monitor) {
    DRAPE_ASSIGN_OR_RETURN(sites, PlaceSamples(surface->locator, surface->unused_vertices, places,
                                               settings.max_distance, monitor));
    return std::make_shared<const MeshGeometry>(std::move(surface), std::move(sites), settings);
  }

  std::span<const std::int32_t> site_of_row() const override { return sites_.site_of_row; }
  std::size_t site_count() const override { return sites_.places.size(); }
  Vec3 Place(std::size_t site) const override { return sites_.places[site]; }
  bool ReusableFor(const Settings& settings) const override {
    return settings.max_distance == max_distance_;
  }
  bool interpolates() const override { return sites_.at_vertices(); }

  absl::StatusOr<std::unique_ptr<const FittedFields>> Fit(std::span<const FieldToFit> fields,
                                                          const Settings& settings,
                                                          const Monitor& monitor) const override {
    std::vector<std::shared_ptr<const SiteField>> samples;
    for (const FieldToFit& field : fields) {
      if (!interpolates() && HasKnownGradients(field)) {
        return Invalid(
            "known derivatives need samples at the mesh's vertices, or at most of them; ",
            "these get a two-stage or a bending fit, which use values alone, so leave the ",
            "derivatives out");
      }
      samples.push_back(field.samples);
    }
    BeginStage(monitor, "estimating");
    DRAPE_ASSIGN_OR_RETURN(estimate,
                           EstimateOnMesh(surface_->locator, sites_, fields, settings, monitor));
    for (const FieldToFit& field : fields) {
      if (field.report == nullptr) continue;
      field.report->estimator = EstimatorOf(*field.samples, estimate, settings);
    }
    BeginStage(monitor, "building");
    return MakeFields(surface_->locator, nearest_sites_, std::move(estimate.fields),
                      std::move(samples), settings);
  }

  absl::StatusOr<std::unique_ptr<const FittedFields>> RestoreFields(
      const Loader& loader, std::span<const std::shared_ptr<const SiteField>> samples,
      const Settings& settings) const override {
    for (const auto& field : samples) {
      if (field->values.size() != site_count())
        return Damaged("a field does not agree with its sites");
    }
    DRAPE_ASSIGN_OR_RETURN(fields,
                           RestoreMeshFields(loader, mesh_, samples.size(), PartsFor(settings)));
    return MakeFields(surface_->locator, nearest_sites_, std::move(fields),
                      {samples.begin(), samples.end()}, settings);
  }

  void Describe(FitReport& report) const override {
    Box box;
    for (const Vec3& vertex : mesh_.vertices) box.Add(vertex);
    report.triangle_count = mesh_.face_count();
    report.extent = {.x = Interval{box.low.x, box.high.x},
                     .y = Interval{box.low.y, box.high.y},
                     .z = Interval{box.low.z, box.high.z}};
    report.mesh = surface_->report;
    report.warnings = Warnings();
  }

  Points Sites() const override { return ColumnsOf(sites_.places); }

  Mesh CleanedMesh() const override {
    Mesh mesh{.vertices = ColumnsOf(mesh_.vertices)};
    for (const Face& face : mesh_.faces) {
      mesh.triangles.insert(mesh.triangles.end(), face.begin(), face.end());
    }
    return mesh;
  }

  absl::StatusOr<std::shared_ptr<const Geometry>> RebuildOn(std::span<const Vec3> places,
                                                            const Settings& settings,
                                                            const Monitor& monitor) const override {
    return On(surface_, places, settings, monitor);
  }

  void Save(const Saver& saver) const override {
    mesh_.Save(saver);
    saver.List("unused", surface_->unused_vertices);
    sites_.Save(saver);
  }

  std::int64_t bytes() const override {
    return sites_.bytes() + NearestPoints::kBytesPerPoint * std::ssize(sites_.points);
  }
  std::shared_ptr<const SharedTables> mesh_tables() const override { return surface_; }

 private:
  // All that had a part in the field, such as "two-stage+bending".
  std::string EstimatorOf(const SiteField& samples, const MeshEstimate& estimate,
                          const Settings& settings) const {
    const bool all_known = samples.gradients.size() == mesh_.points.size() &&
                           std::ranges::all_of(samples.gradients, IsFinite);
    std::vector<std::string> names;
    if (interpolates() && PartsFor(settings).gradients && !all_known)
      names.emplace_back("adaptive");
    if (estimate.two_stage) names.emplace_back("two-stage");
    if (estimate.bending) names.emplace_back("bending");
    return absl::StrJoin(names, "+");
  }

  // The vertices in parts of the mesh that have no sample.
  std::int64_t CountUnreached() const {
    Array<std::int32_t> vertices = sites_.vertex_of_site;
    if (vertices.empty()) {
      vertices.assign(sites_.points.size(), 0);
      surface_->locator.LocateEach(sites_.points, kInfinity, {},
                                   [&](std::size_t i, const Foot& foot) {
                                     if (foot.face >= 0) vertices[i] = mesh_.faces[foot.face][0];
                                   });
    }
    return std::ranges::count(MeasureCoverage(mesh_, vertices).cover, Cover::kNone);
  }

  std::vector<std::string> Warnings() const {
    std::vector<std::string> warnings;
    const auto warn = [&](bool wanted, const auto&... parts) {
      if (wanted) warnings.push_back(absl::StrCat(parts...));
    };
    const MeshReport& report = surface_->report;
    const std::int64_t edges = (3 * std::ssize(mesh_.faces) + report.boundary_edge_count) / 2;
    const std::int64_t missing = report.vertex_count - std::ssize(sites_.places);
    warn(report.dropped_face_count > 0, "dropped ", report.dropped_face_count,
         " of the mesh's faces, as repeated or without area");
    warn(report.flipped_face_count > 0, "turned over ", report.flipped_face_count,
         " of the mesh's faces to agree with their neighbours");
    warn(mesh_.repairs.replaced_normals > 0, "the normals given for ",
         mesh_.repairs.replaced_normals,
         " of the mesh's vertices don't suit the faces there, and were replaced");
    warn(5 * report.crease_edge_count > edges, report.crease_edge_count, " of the mesh's ", edges,
         " edges are creases, where fields are not smooth; on so coarse or crumpled a mesh the ",
         "method \"linear\" may do as well");
    warn(interpolates() && missing > 0, "there is no sample at ", missing, " of the mesh's ",
         report.vertex_count, " vertices; values there come from the samples around them");
    warn(sites_.remote_vertex_count > 0, "there is no sample within ", SampleSites::kRemoteEdges,
         " edges of ", sites_.remote_vertex_count, " of the mesh's ", report.vertex_count,
         " vertices; a query's `max_gap` leaves such places blank");
    const std::int64_t unreached = sites_.remote_vertex_count > 0 ? CountUnreached() : 0;
    warn(unreached > 0, unreached, " of the mesh's ", report.vertex_count,
         " vertices are in parts that have no sample and are joined to none that has; values ",
         "there are a guess from the nearest samples on other parts");
    return warnings;
  }

  std::shared_ptr<const Surface> surface_;
  const SurfaceMesh& mesh_;
  SampleSites sites_;
  NearestPoints nearest_sites_;
  std::optional<double> max_distance_;
};

}  // namespace
}  // namespace surface

absl::StatusOr<std::shared_ptr<const Geometry>> BuildMeshGeometry(std::shared_ptr<const Mesh> mesh,
                                                                  std::span<const Vec3> places,
                                                                  const Settings& settings,
                                                                  const Monitor& monitor) {
  DRAPE_ASSIGN_OR_RETURN(clean, surface::Clean(*mesh, monitor));
  mesh.reset();
  SetCreasesAndNormals(clean.mesh, std::exchange(clean.given_normals, {}), monitor);
  return surface::MeshGeometry::On(std::make_shared<const surface::Surface>(
                                       std::move(clean.mesh), std::move(clean.unused_vertices)),
                                   places, settings, monitor);
}

absl::StatusOr<std::shared_ptr<const Geometry>> RestoreMeshGeometry(const Loader& loader,
                                                                    const Settings& settings) {
  DRAPE_ASSIGN_OR_RETURN(mesh, surface::SurfaceMesh::Restore(loader));
  Array<Vec3> unused_vertices;
  DRAPE_RETURN_IF_ERROR(loader.List("unused", unused_vertices));
  DRAPE_ASSIGN_OR_RETURN(sites, surface::SampleSites::Restore(loader, mesh));
  return std::make_shared<const surface::MeshGeometry>(
      std::make_shared<const surface::Surface>(std::move(mesh), std::move(unused_vertices)),
      std::move(sites), settings);
}

}  // namespace drape::core
