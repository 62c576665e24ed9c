// Choices that look random but are the same on every run.

#pragma once

#include <cstdint>

namespace drape::core {

// A well-mixed hash of a number: one step of Steele, Lea and Flood's SplitMix64.
constexpr std::uint64_t Scramble(std::uint64_t x) {
  x = (x + 1) * 0x9E3779B97F4A7C15;
  x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9;
  x = (x ^ (x >> 27)) * 0x94D049BB133111EB;
  return x ^ (x >> 31);
}

}  // namespace drape::core
