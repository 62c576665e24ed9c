// Kriging that learns nothing beforehand: eight fixed processes, from rough and noisy to smooth and
// exact, are weighed by their likelihood on each neighbourhood alone. None has a direction.

#pragma once

#include "core/estimate/kriging/local_system.h"

namespace drape::core {

// The processes' length: the offsets of the nearest few neighbours should be about this long.
inline constexpr double kFixedLength = 1.0 / 64;

struct KrigedPoint {
  double value;
  Vec2 slope;  // Along x and y.
};

// A smooth process carries slopes on, which pays between samples but makes lobes far outside them.
enum class Processes : std::uint8_t { kAll, kRough };

// At the origin of the neighbours' offsets. `system` is room to work in.
KrigedPoint KrigeWithFixedProcesses(const Neighborhood& neighbors, Processes which,
                                    LocalSystem& system);

}  // namespace drape::core
