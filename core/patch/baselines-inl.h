// The two methods that people compare with.

#if defined(DRAPE_PATCH_BASELINES_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef DRAPE_PATCH_BASELINES_INL_H_
#undef DRAPE_PATCH_BASELINES_INL_H_
#else
#define DRAPE_PATCH_BASELINES_INL_H_
#endif

#include "core/patch/edge-inl.h"
#include "core/patch/method.h"

HWY_BEFORE_NAMESPACE();
namespace drape::core::HWY_NAMESPACE {

// Linear on each flat triangle; on the sphere, by central projection.
struct Linear {
  static constexpr MethodTraits kTraits{.name = "linear",
                                        .ordinate_count = 4,  // Three, and padding.
                                        .smoothness = 0,
                                        .boundable = true};

  template <class E, class T>
  static HWY_INLINE void Ordinates(const E& e, T* c) {
    for (int i = 0; i < 3; ++i) c[i] = e.f[i];
    c[3] = T(0.0);
  }

  template <class T, class S>
  static HWY_INLINE std::array<T, 4> Weights(const Triple<T>& b, const S* /*shape*/,
                                             const Blending<S>& /*blending*/) {
    const T inverse = 1.0 / (b[0] + b[1] + b[2]);
    return {b[0] * inverse, b[1] * inverse, b[2] * inverse, T(0.0)};
  }
};

// The value of the nearest sample, which need not be a corner of the point's triangle. It has no
// ordinates: each domain answers from its own search.
struct Nearest {
  static constexpr MethodTraits kTraits{.name = "nearest", .smoothness = 0, .boundable = true};
};

}  // namespace drape::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
