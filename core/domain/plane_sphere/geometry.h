// The plane and the sphere as domains.

#pragma once

#include <atomic>
#include <memory>

#include "core/domain/geometry.h"
#include "core/domain/plane_sphere/fields.h"
#include "core/domain/plane_sphere/fit.h"

namespace drape::core {

class PlaneSphereGeometry final : public Geometry {
 public:
  static absl::StatusOr<std::shared_ptr<const PlaneSphereGeometry>> Build(
      std::span<const Vec3> places, const Settings& settings, const Monitor& monitor);
  static absl::StatusOr<std::shared_ptr<const PlaneSphereGeometry>> Restore(
      const Loader& loader, const Settings& settings);

  PlaneSphereGeometry(SiteTriangulation::Parts parts, const Settings& settings);

  std::span<const std::int32_t> site_of_row() const override { return triangulated_.site_of_row(); }
  std::size_t site_count() const override { return triangulated_.sites().size(); }
  Vec3 Place(std::size_t site) const override {
    return triangulated_.space().ToPlace(triangulated_.sites()[site]);
  }
  bool ReusableFor(const Settings& settings) const override;
  bool interpolates() const override { return !EstimatorFor(built_for_).smooths; }

  // A second fit shows that the sites are being reused, so from then on the fit's caches are kept.
  absl::StatusOr<std::unique_ptr<const FittedFields>> Fit(std::span<const FieldToFit> fields,
                                                          const Settings& settings,
                                                          const Monitor& monitor) const override {
    return Fit(fields, settings, /*keep_caches=*/fitted_before_.exchange(true), monitor);
  }
  absl::StatusOr<std::unique_ptr<const FittedFields>> Fit(std::span<const FieldToFit> fields,
                                                          const Settings& settings,
                                                          bool keep_caches,
                                                          const Monitor& monitor) const;
  absl::StatusOr<std::unique_ptr<const FittedFields>> RestoreFields(
      const Loader& loader, std::span<const std::shared_ptr<const SiteField>> fields,
      const Settings& settings) const override;

  void Describe(FitReport& report) const override;
  Points Sites() const override;
  const SiteTriangulation* triangulated() const override { return &triangulated_; }
  absl::StatusOr<std::shared_ptr<const Geometry>> RebuildOn(std::span<const Vec3> places,
                                                            const Settings& settings,
                                                            const Monitor& monitor) const override {
    return Build(places, settings, monitor);
  }
  void Save(const Saver& saver) const override { triangulated_.Save(saver); }
  std::int64_t bytes() const override { return triangulated_.bytes(); }
  void DropCaches() const override { triangulated_.DropNeighborhoods(); }

 private:
  Settings built_for_;
  SiteTriangulation triangulated_;
  mutable std::atomic<bool> fitted_before_ = false;
};

}  // namespace drape::core
