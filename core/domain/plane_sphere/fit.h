// From samples to patches on the plane and the sphere: level, choose an estimator, estimate, build.

#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <span>

#include "core/domain/geometry.h"
#include "core/estimate/selector.h"
#include "core/patch/patches.h"

namespace drape::core {

// The estimator that the settings call for. If they leave the choice to each field, it is the
// adaptive one, whose vertices are those of all the candidates.
const Estimator& EstimatorFor(const Settings& settings);

// The description of a table for these settings, with no records yet.
Patches LayOutPatches(const Settings& settings, const Space& space, std::size_t field_count);

// Fits fields over one triangulation, which must outlive it. Thread-safe.
class PatchFitter {
 public:
  explicit PatchFitter(const SiteTriangulation& triangulated) : triangulated_(triangulated) {}

  // With `keep_caches`, what the estimators built of the places is kept for the next fit.
  absl::StatusOr<Patches> Fit(std::span<const FieldToFit> fields, const Settings& settings,
                              bool keep_caches, const Monitor& monitor) const;

  // Keeps the neighbourhoods, if they are small.
  void DropFitCaches() const;

  std::int64_t bytes() const;

 private:
  const Estimator& Choose(const Settings& settings, std::span<const double> values, bool all_known,
                          const Monitor& monitor) const;
  std::shared_ptr<const EstimatorSelector> selector(const Monitor& monitor) const;

  const SiteTriangulation& triangulated_;
  mutable std::mutex mutex_;
  mutable std::shared_ptr<const EstimatorSelector> selector_;  // Guarded by mutex_.
};

}  // namespace drape::core
