// The ways to find derivatives from values.

#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace drape::core {

enum class Estimator : std::uint8_t {
  kAuto,
  kAdaptive,
  kStarPlane,
  kNielson,
  kNielsonTension,
  kPolynomial,
  kPublished
};

inline constexpr std::array<std::string_view, 7> kEstimatorNames{
    "auto", "adaptive", "star-plane", "nielson", "nielson-tension", "polynomial", "published"};

inline std::string_view NameOf(Estimator estimator) {
  return kEstimatorNames[static_cast<int>(estimator)];
}

}  // namespace drape::core
