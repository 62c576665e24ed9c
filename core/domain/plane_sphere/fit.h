// From samples to patches on the plane and the sphere: level, choose an estimator, estimate, build.

#pragma once

#include <span>

#include "core/domain/geometry.h"
#include "core/estimate/estimator.h"
#include "core/patch/patches.h"

namespace drape::core {

// The estimator that the settings call for. If they leave the choice to each field, it is the
// adaptive one, whose vertices are those of all the candidates.
const Estimator& EstimatorFor(const Settings& settings);

// The description of a table for these settings, with no records yet.
Patches LayOutPatches(const Settings& settings, const Space& space, std::size_t field_count);

// With `keep_caches`, what the estimators built of the places is kept for the next fit.
absl::StatusOr<Patches> FitPatches(const SiteTriangulation& triangulated,
                                   std::span<const FieldToFit> fields, const Settings& settings,
                                   bool keep_caches, const Monitor& monitor);

}  // namespace drape::core
