// What a domain provides. A Geometry is all that depends on the samples' places alone, and
// FittedFields are some fields fitted over one. Both are safe to share between threads, and neither
// ever changes its answers, though a Geometry fills caches.
//
// A "place" is a point as the user means it: (x, y, 1) on the plane, a unit vector on the sphere,
// and (x, y, z) on a sphere-like body or a mesh. A "site" is a distinct place with samples.

#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/archive.h"
#include "core/base/array.h"
#include "core/base/vec3.h"
#include "core/domain/settings.h"
#include "core/estimate/kriging/noise.h"
#include "drape/model.h"

namespace drape::core {

class SiteTriangulation;

// One field's cleaned samples.
struct SiteField {
  Array<double> values;  // One for each site, all finite.
  // Empty, or one for each site with NaN in x where it is not known. In the user's units, but per
  // radian on the sphere. In space it need not be tangent to the domain.
  Array<Vec3> gradients;

  // Only with `smooth`, and as NoiseEvidence has them.
  Array<Noise> noise;
  Array<Repeat> repeats;
  double typical_sigma = 0;  // The median of the positive ones, if there are any.

  double noise_unit() const { return typical_sigma > 0 ? typical_sigma : 1; }
  // For values that were divided by `scale`. It views this.
  NoiseEvidence Evidence(double scale) const {
    return {noise, repeats, noise_unit() / scale, typical_sigma > 0 ? 1.0 : 0.0};
  }
};

// Changes one field's values at some points of a quadrature rule. NaN leaves a point out.
using Integrand =
    std::function<void(const PointsView& points, std::size_t field, std::span<double> values)>;

class FittedFields {
 public:
  virtual ~FittedFields() = default;

  // As Model::Evaluate, for at most kBlockSize points, on the calling thread. The columns and the
  // options have been checked. `outputs` number these fields alone. The bits kOutside and
  // kExtrapolated are added to `flags`, which has one entry for each point.
  virtual void Evaluate(const PointsView& points, const QueryOptions& options,
                        std::span<const FieldOutput> outputs, std::uint8_t* flags) const = 0;

  // One entry for each field. The sums don't depend on the number of threads. `integrand` may be
  // empty, and is on a mesh.
  virtual std::vector<FieldIntegral> Integrate(const Integrand& integrand,
                                               const Monitor& monitor) const = 0;

  virtual void Save(const Saver& saver) const = 0;
  virtual std::int64_t bytes() const = 0;
};

// A field to fit, and the report in which to note its estimator and its fallback edges.
struct FieldToFit {
  std::shared_ptr<const SiteField> samples;
  FieldReport* report = nullptr;
};

// A Geometry must outlive its FittedFields.
class Geometry : public SharedTables {
 public:
  // For each row that this was built from, its site, or kNoSite or kOutsideRegion.
  virtual std::span<const std::int32_t> site_of_row() const = 0;
  virtual std::size_t site_count() const = 0;
  virtual Vec3 Place(std::size_t site) const = 0;

  // Whether building anew with these settings, of the same domain, would give this Geometry.
  virtual bool ReusableFor(const Settings& settings) const = 0;
  // Whether its fields pass through the samples, rather than smoothing them.
  virtual bool interpolates() const = 0;

  // Requires ReusableFor(settings). Tells the monitor of "estimating" and "building".
  virtual absl::StatusOr<std::unique_ptr<const FittedFields>> Fit(
      std::span<const FieldToFit> fields, const Settings& settings,
      const Monitor& monitor) const = 0;
  // Reads what FittedFields::Save wrote, and checks it. `fields` are the cleaned samples of its
  // fit.
  virtual absl::StatusOr<std::unique_ptr<const FittedFields>> RestoreFields(
      const Loader& loader, std::span<const std::shared_ptr<const SiteField>> fields,
      const Settings& settings) const = 0;

  // Sets the report's triangle_count, extent, mesh and warnings to those of this Geometry alone.
  virtual void Describe(FitReport& report) const = 0;
  // The places of the sites, in the columns of Model::Sites.
  virtual Points Sites() const = 0;
  // Empty unless the domain is a surface.
  virtual Mesh CleanedMesh() const { return {}; }
  // What all geometries on one mesh share, and bytes() leaves out. Null on other domains.
  virtual std::shared_ptr<const SharedTables> mesh_tables() const { return nullptr; }

  // The sites, or a sphere-like body's directions. Null on a mesh.
  virtual const SiteTriangulation* triangulated() const { return nullptr; }

  // A Geometry on other places of the same domain: on the same mesh, or about the same centre.
  // A place with NaN in x is left out.
  virtual absl::StatusOr<std::shared_ptr<const Geometry>> RebuildOn(
      std::span<const Vec3> places, const Settings& settings, const Monitor& monitor) const = 0;

  virtual void Save(const Saver& saver) const = 0;
};

}  // namespace drape::core
