// The plane and the sphere as domains: samples on their own Delaunay triangulation, or, for a
// two-stage fit, beside a coarser one.

#pragma once

#include <atomic>
#include <memory>
#include <mutex>

#include "core/domain/geometry.h"
#include "core/domain/plane_sphere/fields.h"
#include "core/estimate/hermite.h"
#include "core/estimate/selector.h"
#include "core/triangulation/sites.h"

namespace drape::core {

class PlaneSphereGeometry final : public Geometry {
 public:
  static absl::StatusOr<std::shared_ptr<const PlaneSphereGeometry>> Build(
      std::span<const Vec3> places, const Settings& settings, const Monitor& monitor);
  static absl::StatusOr<std::shared_ptr<const PlaneSphereGeometry>> Restore(
      const Loader& loader, const Settings& settings);

  // `scattered` is empty unless the fit has two stages.
  PlaneSphereGeometry(std::unique_ptr<const SiteTriangulation> triangulated, SiteList scattered,
                      const Settings& settings);

  std::span<const std::int32_t> site_of_row() const override {
    return interpolates() ? triangulated_->site_of_row() : scattered_.site_of_row;
  }
  std::size_t site_count() const override { return sites().size(); }
  Vec3 Place(std::size_t site) const override {
    return triangulated_->space().ToPlace(sites()[site]);
  }
  bool ReusableFor(const Settings& settings) const override;
  bool interpolates() const override { return scattered_.points.empty(); }

  absl::StatusOr<std::unique_ptr<const FittedFields>> Fit(std::span<const FieldToFit> fields,
                                                          const Settings& settings,
                                                          const Monitor& monitor) const override {
    return Fit(fields, settings, fitted_before_.exchange(true), monitor);
  }
  absl::StatusOr<std::unique_ptr<const FittedFields>> RestoreFields(
      const Loader& loader, std::span<const std::shared_ptr<const SiteField>> fields,
      const Settings& settings) const override;

  void Describe(FitReport& report) const override;
  Points Sites() const override;
  absl::StatusOr<std::shared_ptr<const Geometry>> RebuildOn(std::span<const Vec3> places,
                                                            const Settings& settings,
                                                            const Monitor& monitor) const override {
    return Build(places, settings, monitor);
  }
  void Save(const Saver& saver) const override;
  std::int64_t bytes() const override;

  // As Fit. With `more_to_come`, what the estimators built of the sites is kept for the next fit.
  absl::StatusOr<std::unique_ptr<const FittedFields>> Fit(std::span<const FieldToFit> fields,
                                                          const Settings& settings,
                                                          bool more_to_come,
                                                          const Monitor& monitor) const;

 private:
  std::span<const Vec3> sites() const {
    return interpolates() ? triangulated_->sites() : scattered_.points;
  }
  TiledGround ground() const;
  Hermite Estimate(const FieldToFit& field, const Level& level, const Settings& settings,
                   const Monitor& monitor) const;
  Hermite Smooth(std::span<const double> values, const Monitor& monitor) const;
  std::shared_ptr<const EstimatorSelector> trials(const Monitor& monitor) const;
  void DropFitCaches() const;

  std::unique_ptr<const SiteTriangulation> triangulated_;
  SiteList scattered_;  // In the tiling's space.
  Settings built_for_;
  NearestPoints nearest_site_, nearest_in_user_units_;

  // The trials, and a large set's neighbourhoods, are dropped after the first fit. A second fit
  // shows that the sites are being reused, and from then on they are kept.
  mutable std::atomic<bool> fitted_before_ = false;
  mutable std::mutex mutex_;
  mutable std::shared_ptr<const EstimatorSelector> trials_;
};

}  // namespace drape::core
