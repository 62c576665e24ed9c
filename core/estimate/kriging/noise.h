// What the rows say of a field's noise before anything is learnt.

#pragma once

#include <cstdint>
#include <span>

namespace drape::core {

// The parts of a value's noise variance.
struct Noise {
  float share = 1;   // Of the variance that is to be learnt: 1 / n for the mean of n rows.
  float stated = 0;  // The variance that the user stated.
};

// A contrast of a site's repeated rows. Whatever the field is there, it has one row's noise.
struct Repeat {
  std::int32_t site;
  float stated;
  double contrast;
};
static_assert(sizeof(Noise) == 8 && sizeof(Repeat) == 16, "They are stored raw.");

struct NoiseEvidence {
  std::span<const Noise> of_site;  // Empty if each site has one row and no stated error.
  std::span<const Repeat> repeats;
  // Contrasts are in this unit, and stated variances in its square, which keeps them within a
  // float.
  double unit = 1;
  double typical_stated = 0;  // That of a new sample. It is positive if any is.
};

}  // namespace drape::core
