#include "core/region/outlines.h"

#include "absl/strings/str_format.h"
#include "core/base/status.h"
#include "core/space/lift.h"

namespace drape::core {

std::string NamePlace(const Vec3& place, bool curved) {
  if (!curved) return absl::StrFormat("(%.10g, %.10g)", place.x, place.y);
  const auto [lon, lat] = LonLatOf(place);
  return absl::StrFormat("lon %.10g, lat %.10g", lon, lat);
}

absl::Status FacesOverlap(const std::string& place) {
  return Invalid("the faces overlap near ", place,
                 "; correct them, or leave them out to triangulate anew");
}

}  // namespace drape::core
