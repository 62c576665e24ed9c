// What smoothing would give, for the price of one fit.

#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/base/array.h"
#include "core/space/space.h"
#include "drape/options.h"

namespace drape::core {

// Predicts each fold's sites from the other sites by kriging alone, with a process that is learnt
// once and without patches. The values must be of size about 1 or less. A site gets NaN if its fold
// leaves fewer than two.
Array<double> CrossKrige(const Space& space, std::span<const Vec3> sites,
                         std::span<const double> values,
                         std::span<const std::vector<std::size_t>> folds, const Monitor& monitor);

}  // namespace drape::core
