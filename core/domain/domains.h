// Which Geometry serves which domain.

#pragma once

#include <memory>
#include <span>

#include "core/domain/geometry.h"

namespace drape::core {

// Places with NaN in x are left out. `mesh` is null unless the domain is a surface.
absl::StatusOr<std::shared_ptr<const Geometry>> BuildGeometry(std::span<const Vec3> places,
                                                              std::shared_ptr<const Mesh> mesh,
                                                              const Settings& settings,
                                                              const Monitor& monitor);

absl::StatusOr<std::shared_ptr<const Geometry>> RestoreGeometry(const Loader& loader,
                                                                const Settings& settings);

}  // namespace drape::core
