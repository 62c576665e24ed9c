// Distinct places, in an order that keeps neighbours near each other in memory.

#pragma once

#include <cstdint>
#include <span>

#include "absl/functional/function_ref.h"
#include "core/base/array.h"
#include "core/base/vec3.h"
#include "drape/options.h"

namespace drape::core {

// In place of a row's site. Any number below 0 says that the row is not used.
inline constexpr std::int32_t kNoSite = -1;  // It came with NaN in x: it has no place, or no value.
inline constexpr std::int32_t kOutsideRegion = -2;

struct SiteList {
  Array<Vec3> points;
  Array<std::int32_t> site_of_row;  // kNoSite for a row that was left out.
};

// Joins equal places and sorts them along a Hilbert curve through their images under `flatten`.
// A place with NaN in x is left out. The list of points does not depend on the order of the rows.
SiteList SortSites(std::span<const Vec3> places, absl::FunctionRef<Vec2(const Vec3&)> flatten,
                   const Monitor& monitor);

}  // namespace drape::core
