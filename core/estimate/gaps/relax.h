// Making vertices agree with their neighbours, once vertices have been added.

#pragma once

#include <span>
#include <vector>

#include "core/estimate/gaps/polynomial_guess.h"
#include "core/estimate/gaps/stars.h"
#include "core/estimate/vertex_data.h"

namespace drape::core {

// Each added vertex was guessed from samples of its own, so neighbours disagree a little, and
// patches would show that as facets. This moves each added vertex's data, by its share, to those of
// the quadratic that best fits its neighbours'. That gives it a curvature too. One beside a site
// stays, since its neighbours would only lead it to that site's noise. The added vertices are the
// last, one for each star and share.
void Relax(const Triangulation& triangulation, const Stars& stars, std::span<const float> shares,
           VertexData& data, const Monitor& monitor);

// The `wanted` added vertices, and all the others whose data Relax passes on to them.
std::vector<bool> NeededToRelax(const Triangulation& triangulation, const Stars& stars,
                                std::vector<bool> wanted);

inline constexpr int kRelaxPasses = 3;  // More would flatten what the samples do say.

// One vertex's data after one pass of that. `samples` is room to work in.
Jet Relaxed(const Triangulation& triangulation, const VertexData& data, std::size_t vertex,
            std::span<const std::int32_t> around, double share, NearSamples& samples);

// A site on a track or on the hull had only slivers beside it, which allow any slope across them.
// So each of `sites` moves its slope, as far as that is in doubt, to the star plane of its new
// edges.
void RefitStarPlanes(const Triangulation& triangulation, std::span<const std::int32_t> sites,
                     VertexData& data, const Monitor& monitor);

}  // namespace drape::core
