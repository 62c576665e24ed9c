#include "core/space/lift.h"

#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/space/lift.cc"
#include <hwy/foreach_target.h>  // Must come before the headers that it repeats.

#include "core/base/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace drape::core::HWY_NAMESPACE {

struct SineCosine {
  Pack sine, cosine;
};

// 1 / first! - x^2 / (first + 2)! + ..., which is right to rounding up to 45 degrees.
HWY_INLINE Pack TaylorSeries(Pack square, int first) {
  constexpr auto kInverseFactorials = std::array{1.0,
                                                 1.0,
                                                 1.0 / 2,
                                                 1.0 / 6,
                                                 1.0 / 24,
                                                 1.0 / 120,
                                                 1.0 / 720,
                                                 1.0 / 5040,
                                                 1.0 / 40320,
                                                 1.0 / 362880,
                                                 1.0 / 3628800,
                                                 1.0 / 39916800,
                                                 1.0 / 479001600,
                                                 1.0 / 6227020800,
                                                 1.0 / 87178291200,
                                                 1.0 / 1307674368000,
                                                 1.0 / 20922789888000,
                                                 1.0 / 355687428096000};
  Pack sum = kInverseFactorials[16 + first];
#pragma GCC unroll 8
  for (int power = 14 + first; power >= 0; power -= 2)
    sum = kInverseFactorials[power] - square * sum;
  return sum;
}

HWY_INLINE Pack Abs(Pack a) { return Pack(hn::Abs(a.lanes)); }

// NaN unless |degrees| <= limit <= 360. The reduction to 45 degrees is exact.
HWY_INLINE SineCosine OfDegrees(Pack degrees, double limit) {
  degrees = Select(hn::Le(Abs(degrees).lanes, Pack(limit).lanes), degrees, kNaN);
  constexpr double kRounder = 0x1.8p52;  // Adding it rounds to a whole number.
  Pack quarters = (degrees * (1.0 / 90) + kRounder) - kRounder;
  const Pack x = (degrees - quarters * 90.0) * (std::numbers::pi / 180);
  const Pack sine = x * TaylorSeries(x * x, 1), cosine = TaylorSeries(x * x, 0);
  // From -2 to 2 quarter turns, their cosine is 1 - |q| and their sine q (2 - |q|).
  quarters = quarters - ((quarters * 0.25 + kRounder) - kRounder) * 4.0;
  const Pack turn_cosine = 1.0 - Abs(quarters), turn_sine = quarters * (2.0 - Abs(quarters));
  return {sine * turn_cosine + cosine * turn_sine, cosine * turn_cosine - sine * turn_sine};
}

HWY_INLINE void StoreVectors(Pack x, Pack y, Pack z, BlockVectors& to, std::size_t at) {
  StorePack(x, &to.x[at]);
  StorePack(y, &to.y[at]);
  StorePack(z, &to.z[at]);
}

void LiftLonLat(const PointsView& points, double step, PointBlock& block) {
  for (std::size_t at = 0; at < block.count; at += kLanes) {
    const SineCosine lon = OfDegrees(LoadSome(&points.lon[at], block.count - at), 360);
    const SineCosine lat = OfDegrees(LoadSome(&points.lat[at], block.count - at), 90);
    StoreVectors(lat.cosine * lon.cosine, lat.cosine * lon.sine, lat.sine, block.points, at);
    if (step == 0) continue;
    StoreVectors(lon.sine * -step, lon.cosine * step, 0.0, block.directions[0], at);
    const Pack inward = lat.sine * -step;
    StoreVectors(inward * lon.cosine, inward * lon.sine, lat.cosine * step, block.directions[1],
                 at);
  }
}

void LiftPlanar(const Space& space, const PointsView& points, double step, PointBlock& block) {
  for (std::size_t at = 0; at < block.count; at += kLanes) {
    const Pack x = LoadSome(&points.x[at], block.count - at) * space.scale.x;
    const Pack y = LoadSome(&points.y[at], block.count - at) * space.scale.y;
    const Pack poison = (x + y) * 0.0;  // NaN unless both are finite.
    StoreVectors(x + poison, y, 1.0, block.points, at);
    if (step == 0) continue;
    StoreVectors(space.scale.x * step, 0.0, 0.0, block.directions[0], at);
    StoreVectors(0.0, space.scale.y * step, 0.0, block.directions[1], at);
  }
}

}  // namespace drape::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace drape::core {
namespace {

void LiftDirections(const PointsView& points, double step, PointBlock& block) {
  for (std::size_t i = 0; i < block.count; ++i) {
    const Vec3 p = Direction({points.x[i], points.y[i], points.z[i]});
    block.points.Set(i, p);
    if (step == 0) continue;
    const Tangents tangents = TangentsAt(p);
    block.directions[0].Set(i, tangents.u * step);
    block.directions[1].Set(i, tangents.v * step);
  }
}

}  // namespace

HWY_EXPORT(LiftLonLat);
HWY_EXPORT(LiftPlanar);

void Lift(const Space& space, const PointsView& points, double step, PointBlock& block) {
  block.count = points.size();
  if (!space.curved()) {
    HWY_DYNAMIC_DISPATCH(LiftPlanar)(space, points, step, block);
  } else if (points.x.empty()) {
    HWY_DYNAMIC_DISPATCH(LiftLonLat)(points, step, block);
  } else {
    LiftDirections(points, step, block);
  }
}

Vec2 LonLatOf(const Vec3& direction) {
  const auto degrees = [](double radians) {
    return std::round(radians * (180 / std::numbers::pi) * 1e12) / 1e12 + 0.0;
  };
  return {degrees(std::atan2(direction.y, direction.x)),
          degrees(std::atan2(direction.z, std::hypot(direction.x, direction.y)))};
}

}  // namespace drape::core
#endif
