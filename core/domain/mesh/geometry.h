// The surface domain: fields on an oriented triangle mesh, by Davydov and Schumaker's projected
// interpolation. docs/surfaces.md describes the method and the repairs.

#pragma once

#include <memory>
#include <span>

#include "absl/status/statusor.h"
#include "core/domain/geometry.h"

namespace drape::core {

// `places` has an entry for each row, with NaN in x for one to leave out. Fields interpolate if the
// places are the mesh's vertices, and approximate otherwise. Requires vertex columns
// of equal length. Fails as kInvalidArgument, naming the face, vertex or row, counted from 1.
absl::StatusOr<std::shared_ptr<const Geometry>> BuildMeshGeometry(std::shared_ptr<const Mesh> mesh,
                                                                  std::span<const Vec3> places,
                                                                  const Settings& settings,
                                                                  const Monitor& monitor);

// Reads what Geometry::Save wrote, and checks it.
absl::StatusOr<std::shared_ptr<const Geometry>> RestoreMeshGeometry(const Loader& loader,
                                                                    const Settings& settings);

}  // namespace drape::core
