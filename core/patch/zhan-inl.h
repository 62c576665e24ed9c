// Zhan's C1 triangular element: quartics on the six pieces between the medians.
//
// Shares is his Steps 1 and 2, multiplied out. The last line of Step 2 is misprinted: it must add
// u3 (b^1 - b^2), not u3 (b^1 - b^3), or the element jumps across a median.

#if defined(DRAPE_PATCH_ZHAN_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef DRAPE_PATCH_ZHAN_INL_H_
#undef DRAPE_PATCH_ZHAN_INL_H_
#else
#define DRAPE_PATCH_ZHAN_INL_H_
#endif

#include "core/patch/cubic-inl.h"
#include "core/patch/method.h"

HWY_BEFORE_NAMESPACE();
namespace drape::core::HWY_NAMESPACE {

struct Zhan {
  static constexpr MethodTraits kTraits{
      .name = "zhan", .ordinate_count = kCubicOrdinates, .needs_mid = true, .on_sphere = false};

  template <class E, class T>
  static HWY_INLINE void Ordinates(const E& e, T* c) {
    CubicOrdinates(e, c);
  }

  template <class T, class S>
  static HWY_INLINE CubicWeights<T> Weights(const Triple<T>& b, const S* /*shape*/,
                                            const Blending<S>& /*blending*/) {
    return SplitCubicWeights<Zhan>(b);
  }

  template <class T>
  static HWY_INLINE std::array<T, 2> Shares(const T& a, const T& b, const T& c) {
    const T thrice = a * a * 3.0;
    const T b2 = b * b;
    return {thrice * (c * (b * 2.0 + c) - b2), thrice * b2 * 2.0};
  }
};

}  // namespace drape::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
