// Splits a polygon in space into triangles, by clipping ears.

#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

namespace drape::cli {

// Gives n - 2 triangles, as positions in `outline`, that cover the polygon with its orientation.
// It may be non-convex and need not be flat. Well-shaped triangles are preferred, and one without
// area appears only where the outline repeats a corner or has no area itself. Gives nothing if the
// outline crosses itself so that triangles would fold over.
//
// Requires three or more finite corners. Takes O(n^2) time.
std::optional<std::vector<std::array<int, 3>>> SplitPolygon(
    std::span<const std::array<double, 3>> outline);

}  // namespace drape::cli
