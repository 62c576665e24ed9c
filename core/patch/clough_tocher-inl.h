// The C1 Clough-Tocher element: three cubics that meet at the centroid. Every term has degree 3,
// so the same formula is the spherical element of Alfeld, Neamtu and Schumaker.

#if defined(DRAPE_PATCH_CLOUGH_TOCHER_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef DRAPE_PATCH_CLOUGH_TOCHER_INL_H_
#undef DRAPE_PATCH_CLOUGH_TOCHER_INL_H_
#else
#define DRAPE_PATCH_CLOUGH_TOCHER_INL_H_
#endif

#include "core/patch/cubic-inl.h"
#include "core/patch/method.h"

HWY_BEFORE_NAMESPACE();
namespace drape::core::HWY_NAMESPACE {

struct CloughTocher {
  static constexpr MethodTraits kTraits{.name = "clough-tocher",
                                        .ordinate_count = kCubicOrdinates,
                                        .needs_mid = true,
                                        .normalised = true};

  template <class E, class T>
  static HWY_INLINE void Ordinates(const E& e, T* c) {
    CubicOrdinates(e, c);
  }

  template <class T, class S>
  static HWY_INLINE CubicWeights<T> Weights(const Triple<T>& b, const S* /*shape*/,
                                            const Blending<S>& /*blending*/) {
    return SplitCubicWeights<CloughTocher>(b);
  }

  template <class T>
  static HWY_INLINE std::array<T, 2> Shares(const T& a, const T& b, const T& c) {
    const T square = a * a;
    return {square * (c * 3.0 - a), square * (b * 3.0 - a)};
  }
};

}  // namespace drape::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
