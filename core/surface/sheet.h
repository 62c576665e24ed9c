// Fields on a mesh, ready for queries.

#pragma once

#include <memory>
#include <vector>

#include "core/geometry/nearest.h"
#include "core/model/support.h"
#include "core/surface/field.h"
#include "core/surface/locator.h"

namespace drape::core::surface {

// The locator and the search over the sites, which is in local coordinates, must outlive it.
// `samples` has an entry for each field.
std::unique_ptr<const Sheet> MakeSheet(const Locator& locator, const NearestPoints& nearest_sites,
                                       std::vector<MeshField> fields,
                                       std::vector<std::shared_ptr<const SiteField>> samples,
                                       const Settings& settings);

// Reads the fields that such a sheet saved.
absl::StatusOr<std::vector<MeshField>> RestoreFields(const Loader& loader, const SurfaceMesh& mesh,
                                                     std::size_t count, const FieldParts& parts);

}  // namespace drape::core::surface
