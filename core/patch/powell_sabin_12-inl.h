// The C1 Powell-Sabin element on twelve pieces, which needs nothing of its neighbours. The triangle
// of the edges' midpoints M_i carries a six-piece element, and each corner adds two quadratics.

#if defined(DRAPE_PATCH_POWELL_SABIN_12_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef DRAPE_PATCH_POWELL_SABIN_12_INL_H_
#undef DRAPE_PATCH_POWELL_SABIN_12_INL_H_
#else
#define DRAPE_PATCH_POWELL_SABIN_12_INL_H_
#endif

#include "core/patch/powell_sabin-inl.h"

HWY_BEFORE_NAMESPACE();
namespace drape::core::HWY_NAMESPACE {

struct PowellSabin12 {
  static constexpr MethodTraits kTraits{
      .name = "powell-sabin-12", .ordinate_count = 12, .on_sphere = false};

  // The values; the two ordinates a quarter of an edge from each corner; and for each M_i the one
  // half-way from it to corner i. At M_i the derivative across the edge is the mean of its ends'.
  template <class E, class T>
  static HWY_INLINE void Ordinates(const E& e, T* c) {
    CornerOrdinates(e, 4, c);
    for (int i = 0; i < 3; ++i) {
      const int j = Next(i), k = Previous(i);
      const EdgeFrame<T> frame = InEdgeFrame<T>(e.v[i], e.v[j], e.v[k], 0);
      c[9 + i] = frame.along_p * c[TowardsNext(j)] + frame.along_q * c[TowardsPrevious(k)] +
                 Dot(frame.across, e.g[j] + e.g[k]) * 0.25;
    }
  }

  template <class T, class S>
  static HWY_INLINE std::array<T, 12> Weights(const Triple<T>& b, const S* /*shape*/,
                                              const Blending<S>& /*blending*/) {
    // The point is sum corner[i] v_i + sum medial[i] M_i, with one corner at most.
    Triple<T> corner, medial;
    for (int i = 0; i < 3; ++i) corner[i] = Max(T(0.0), b[i] * 2.0 - 1.0);
    for (int i = 0; i < 3; ++i) {
      medial[i] = 1.0 - b[i] * 2.0 + corner[i] - corner[Next(i)] - corner[Previous(i)];
    }
    constexpr std::array<double, 6> kRegular{1.0 / 3, 1.0 / 3, 1.0 / 3, 0.5, 0.5, 0.5};
    const Triple<Triple<T>> y = PowellSabin::Arguments(medial, kRegular.data());

    std::array<T, 12> w;
    for (int i = 0; i < 3; ++i) {
      const int j = Next(i), k = Previous(i);
      w[i] = corner[i] * corner[i];
      // M_i's blossom is known at the corners, and M_j is half of v_i and half of v_k.
      w[9 + i] = (y[i][j] + y[i][k]) * 0.5;
      w[TowardsNext(j)] = (y[i][i] + y[i][k]) * 0.5 + corner[j] * medial[i] * 2.0;
      w[TowardsPrevious(k)] = (y[i][i] + y[i][j]) * 0.5 + corner[k] * medial[i] * 2.0;
    }
    return w;
  }
};

}  // namespace drape::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
