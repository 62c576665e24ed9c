// Fields on a mesh, ready for queries.

#pragma once

#include <memory>
#include <vector>

#include "core/domain/geometry.h"
#include "core/domain/mesh/estimate.h"
#include "core/domain/mesh/locator.h"
#include "core/space/nearest.h"

namespace drape::core::surface {

// The locator and the search over the sites, which is in local coordinates, must outlive it.
// `samples` has an entry for each field.
std::unique_ptr<const FittedFields> MakeFields(
    const FootLocator& locator, const NearestPoints& nearest_sites, std::vector<VertexData> fields,
    std::vector<std::shared_ptr<const SiteField>> samples, const Settings& settings);

// Reads the fields that such FittedFields saved.
absl::StatusOr<std::vector<VertexData>> RestoreMeshFields(const Loader& loader,
                                                          const SurfaceMesh& mesh,
                                                          std::size_t count,
                                                          const FieldParts& parts);

}  // namespace drape::core::surface
