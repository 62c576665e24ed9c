#include "core/model/domains.h"

#include <utility>

#include "core/surface/surface.h"
#include "core/tiled/body.h"
#include "core/tiled/tiled_support.h"

namespace drape::core {

absl::StatusOr<std::shared_ptr<const Support>> BuildSupport(std::span<const Vec3> places,
                                                            std::shared_ptr<const Mesh> mesh,
                                                            const Settings& settings,
                                                            const Monitor& monitor) {
  if (settings.domain == Domain::kSurface) {
    return BuildSurfaceSupport(std::move(mesh), places, settings, monitor);
  }
  if (settings.domain == Domain::kSphereLike) return BuildBodySupport(places, settings, monitor);
  return TiledSupport::Build(places, settings, monitor);
}

absl::StatusOr<std::shared_ptr<const Support>> RestoreSupport(const Loader& loader,
                                                              const Settings& settings) {
  if (settings.domain == Domain::kSurface) return RestoreSurfaceSupport(loader, settings);
  if (settings.domain == Domain::kSphereLike) return RestoreBodySupport(loader, settings);
  return TiledSupport::Restore(loader, settings);
}

}  // namespace drape::core
