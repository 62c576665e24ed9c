// Runs the kernels of one instruction set.

#pragma once

#include <hwy/targets.h>

#include <cstdint>

namespace drape::test {

// Lets the engine use one instruction set alone, while it lives.
class OnlyTarget {
 public:
  explicit OnlyTarget(std::int64_t target) { hwy::SetSupportedTargetsForTest(target); }
  ~OnlyTarget() { hwy::SetSupportedTargetsForTest(0); }
};

}  // namespace drape::test
