// The sphere-like domain: a body whose surface is c + rho(v) v for the directions v about a centre.
//
// Fields are fitted on the sphere of directions, and so is rho. A query's value is that of its
// direction, however far from the surface it lies, and its gradient is the one along the surface.

#pragma once

#include <memory>
#include <span>

#include "core/domain/geometry.h"

namespace drape::core {

// The origin, unless the places are not star-shaped about it and are more nearly so about the
// middle of their extent. Places with NaN in x are passed over.
Vec3 ChooseCenter(std::span<const Vec3> places, const Monitor& monitor);

// Requires settings.center. Fails if the places are far from star-shaped about it.
absl::StatusOr<std::shared_ptr<const Geometry>> BuildBodyGeometry(std::span<const Vec3> places,
                                                                  const Settings& settings,
                                                                  const Monitor& monitor);
absl::StatusOr<std::shared_ptr<const Geometry>> RestoreBodyGeometry(const Loader& loader,
                                                                    const Settings& settings);

}  // namespace drape::core
