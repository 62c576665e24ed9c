// The number types that formulas are written over, so that each is written once:
//   double         one point;
//   Pack           one point in each SIMD lane;
//   Dual<T, N>     a T with its N first derivatives. Dual<Dual<T, N>, N> has second ones too.
// A lower type mixes with a higher one in arithmetic. Branches are Select(Less(a, b), ...).
//
// Highway includes a "-inl.h" file once for each instruction set, hence the unusual guard. Other
// code may include it too, and finds it in the namespace HWY_NAMESPACE.

#if defined(DRAPE_BASE_NUMBER_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef DRAPE_BASE_NUMBER_INL_H_
#undef DRAPE_BASE_NUMBER_INL_H_
#else
#define DRAPE_BASE_NUMBER_INL_H_
#endif

#include <hwy/highway.h>

#include <array>
#include <cmath>
#include <type_traits>

#include "core/base/vec3.h"

HWY_BEFORE_NAMESPACE();
namespace drape::core::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

HWY_INLINE double Plain(double a) { return a; }
HWY_INLINE bool Less(double a, double b) { return a < b; }
HWY_INLINE double Select(bool mask, double yes, double no) { return mask ? yes : no; }
HWY_INLINE double Sqrt(double a) { return std::sqrt(a); }
HWY_INLINE double MulAdd(double a, double b, double c) { return a * b + c; }
HWY_INLINE double AtLeast(double a, double floor) { return a < floor ? floor : a; }

using PackTag = hn::ScalableTag<double>;
using PackMask = hn::Mask<PackTag>;
inline constexpr std::size_t kLanes = hn::MaxLanes(PackTag());

struct Pack {
  Pack() = default;
  HWY_INLINE explicit Pack(hn::Vec<PackTag> vector) : lanes(vector) {}
  HWY_INLINE Pack(double all) : lanes(hn::Set(PackTag(), all)) {}  // NOLINT: implicit, as double.

  hn::Vec<PackTag> lanes;
};

HWY_INLINE Pack operator+(Pack a, Pack b) { return Pack(hn::Add(a.lanes, b.lanes)); }
HWY_INLINE Pack operator-(Pack a, Pack b) { return Pack(hn::Sub(a.lanes, b.lanes)); }
HWY_INLINE Pack operator*(Pack a, Pack b) { return Pack(hn::Mul(a.lanes, b.lanes)); }
HWY_INLINE Pack operator/(Pack a, Pack b) { return Pack(hn::Div(a.lanes, b.lanes)); }
HWY_INLINE Pack Plain(Pack a) { return a; }
HWY_INLINE PackMask Less(Pack a, Pack b) { return hn::Lt(a.lanes, b.lanes); }
HWY_INLINE Pack Select(PackMask mask, Pack yes, Pack no) {
  return Pack(hn::IfThenElse(mask, yes.lanes, no.lanes));
}
HWY_INLINE Pack Sqrt(Pack a) { return Pack(hn::Sqrt(a.lanes)); }
HWY_INLINE Pack MulAdd(Pack a, Pack b, Pack c) {
  return Pack(hn::MulAdd(a.lanes, b.lanes, c.lanes));
}
HWY_INLINE Pack AtLeast(Pack a, double floor) { return Select(Less(a, floor), floor, a); }

template <class T, int N>
struct Dual {
  Dual() = default;
  // A constant.
  template <class S>
  HWY_INLINE explicit Dual(const S& constant) : value(constant) {
    for (int i = 0; i < N; ++i) slope[i] = T(0.0);
  }

  T value;
  std::array<T, N> slope;
};

template <class T>
inline constexpr int kDualDepth = 0;
template <class T, int N>
inline constexpr int kDualDepth<Dual<T, N>> = kDualDepth<T> + 1;

// The number without its derivatives.
template <class T, int N>
HWY_INLINE auto Plain(const Dual<T, N>& a) {
  return Plain(a.value);
}

// S is a number, and a constant to a Dual of T.
template <class S, class T>
concept ConstantTo = kDualDepth<S> <= kDualDepth<T> && requires(S s) { Plain(s); };

template <class T, int N>
HWY_INLINE auto Less(const Dual<T, N>& a, const Dual<T, N>& b) {
  return Less(a.value, b.value);
}
template <class Mask, class T, int N>
HWY_INLINE Dual<T, N> Select(Mask mask, const Dual<T, N>& yes, Dual<T, N> no) {
  no.value = Select(mask, yes.value, no.value);
  for (int i = 0; i < N; ++i) no.slope[i] = Select(mask, yes.slope[i], no.slope[i]);
  return no;
}
// Raises the value to the floor, but keeps the derivatives.
template <class T, int N>
HWY_INLINE Dual<T, N> AtLeast(Dual<T, N> a, double floor) {
  a.value = AtLeast(a.value, floor);
  return a;
}

template <class T, int N>
HWY_INLINE Dual<T, N> operator+(Dual<T, N> a, const Dual<T, N>& b) {
  a.value = a.value + b.value;
  for (int i = 0; i < N; ++i) a.slope[i] = a.slope[i] + b.slope[i];
  return a;
}
template <class T, int N>
HWY_INLINE Dual<T, N> operator-(Dual<T, N> a, const Dual<T, N>& b) {
  a.value = a.value - b.value;
  for (int i = 0; i < N; ++i) a.slope[i] = a.slope[i] - b.slope[i];
  return a;
}
template <class T, int N, ConstantTo<T> S>
HWY_INLINE Dual<T, N> operator+(Dual<T, N> a, const S& b) {
  a.value = a.value + b;
  return a;
}
template <class T, int N, ConstantTo<T> S>
HWY_INLINE Dual<T, N> operator-(Dual<T, N> a, const S& b) {
  a.value = a.value - b;
  return a;
}
template <class T, int N, ConstantTo<T> S>
HWY_INLINE Dual<T, N> operator*(Dual<T, N> a, const S& b) {
  a.value = a.value * b;
  for (int i = 0; i < N; ++i) a.slope[i] = a.slope[i] * b;
  return a;
}
template <class T, int N, ConstantTo<T> S>
HWY_INLINE Dual<T, N> operator+(const S& a, const Dual<T, N>& b) {
  return b + a;
}
template <class T, int N, ConstantTo<T> S>
HWY_INLINE Dual<T, N> operator-(const S& a, const Dual<T, N>& b) {
  return b * -1.0 + a;
}
template <class T, int N, ConstantTo<T> S>
HWY_INLINE Dual<T, N> operator*(const S& a, const Dual<T, N>& b) {
  return b * a;
}

template <class T, int N>
HWY_INLINE Dual<T, N> MulAdd(const Dual<T, N>& a, const Dual<T, N>& b, Dual<T, N> c);
template <class T, int N, ConstantTo<T> S>
HWY_INLINE Dual<T, N> MulAdd(const Dual<T, N>& a, const S& b, Dual<T, N> c) {
  c.value = MulAdd(a.value, b, c.value);
  for (int i = 0; i < N; ++i) c.slope[i] = MulAdd(a.slope[i], b, c.slope[i]);
  return c;
}
template <class T, int N>
HWY_INLINE Dual<T, N> operator*(Dual<T, N> a, const Dual<T, N>& b) {
  for (int i = 0; i < N; ++i) a.slope[i] = MulAdd(a.slope[i], b.value, a.value * b.slope[i]);
  a.value = a.value * b.value;
  return a;
}
template <class T, int N>
HWY_INLINE Dual<T, N> MulAdd(const Dual<T, N>& a, const Dual<T, N>& b, Dual<T, N> c) {
  c.value = MulAdd(a.value, b.value, c.value);
  for (int i = 0; i < N; ++i) {
    c.slope[i] = MulAdd(a.slope[i], b.value, MulAdd(a.value, b.slope[i], c.slope[i]));
  }
  return c;
}
template <class T, int N, ConstantTo<T> S>
HWY_INLINE Dual<T, N> operator/(const S& a, Dual<T, N> b) {
  const T inverse = 1.0 / b.value;
  b.value = inverse * a;
  const T rate = b.value * inverse * -1.0;
  for (int i = 0; i < N; ++i) b.slope[i] = b.slope[i] * rate;
  return b;
}
template <class T, int N>
HWY_INLINE Dual<T, N> operator/(const Dual<T, N>& a, const Dual<T, N>& b) {
  return a * (1.0 / b);
}
template <class T, int N>
HWY_INLINE Dual<T, N> Sqrt(Dual<T, N> a) {
  a.value = Sqrt(a.value);
  const T rate = 0.5 / a.value;
  for (int i = 0; i < N; ++i) a.slope[i] = a.slope[i] * rate;
  return a;
}

template <class T>
HWY_INLINE T Min(const T& a, const T& b) {
  return Select(Less(b, a), b, a);
}
template <class T>
HWY_INLINE T Max(const T& a, const T& b) {
  return Select(Less(a, b), b, a);
}

// Vec3 over the other number types.
template <class T>
struct WideVec3 {
  T x, y, z;
};
template <class T>
using Vec3Of = std::conditional_t<std::is_same_v<T, double>, Vec3, WideVec3<T>>;

template <class T>
HWY_INLINE WideVec3<T> operator+(const WideVec3<T>& a, const WideVec3<T>& b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}
template <class T>
HWY_INLINE WideVec3<T> operator-(const WideVec3<T>& a, const WideVec3<T>& b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}
template <class T, class S>
HWY_INLINE WideVec3<T> operator*(const WideVec3<T>& a, const S& s) {
  return {a.x * s, a.y * s, a.z * s};
}
// `b` may be of a lower number type.
template <class T, class Vector>
HWY_INLINE T Dot(const WideVec3<T>& a, const Vector& b) {
  return MulAdd(a.x, b.x, MulAdd(a.y, b.y, a.z * b.z));
}
// A constant vector as one of the number type T.
template <class T, class Vector>
HWY_INLINE Vec3Of<T> Widen(const Vector& a) {
  return {T(a.x), T(a.y), T(a.z)};
}

}  // namespace drape::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
