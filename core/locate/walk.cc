// All of a block's points take one step before any takes the next, and each asks early for the
// memory that it will need. So their waits for memory overlap.

#include "core/locate/walk.h"

#include <bit>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/locate/walk.cc"
#include <hwy/foreach_target.h>  // Must come before the headers that it repeats.

#include "core/base/lanes-inl.h"
#include "core/locate/frame-inl.h"

HWY_BEFORE_NAMESPACE();
namespace drape::core::HWY_NAMESPACE {

using IndexTag = hn::RebindToSigned<PackTag>;
using Indices = hn::Vec<IndexTag>;

// A walk of more steps than this is rare, and may be going round an edge that rounding blurs.
constexpr int kQuickSteps = 64;
// How many points ahead their first triangles are fetched, so that memory works while the CPU does.
constexpr std::size_t kAhead = 32;

// The compiler turns the loops without a look-up into SIMD code.
void SeedBlock(const SeedGrid& seeds, const Flattening& flatten, const PointBlock& block,
               LocatedBlock& located) {
  BlockVectors unfolded;
  if (flatten.curved()) {
    for (std::size_t i = 0; i < block.count; ++i) {
      const Vec2 p = flatten(block.points[i]);
      unfolded.x[i] = p.x;
      unfolded.y[i] = p.y;
    }
  }
  const BlockVectors& flat = flatten.curved() ? unfolded : block.points;
  std::array<std::uint32_t, kBlockSize> cell, x, y;
  for (std::size_t i = 0; i < block.count; ++i) {
    const SeedGrid::Cursor top = seeds.Top({flat.x[i], flat.y[i]});
    cell[i] = top.cell;
    x[i] = top.x;
    y[i] = top.y;
  }
  std::int32_t any = 0;
  for (std::size_t i = 0; i < block.count; ++i) any |= located.triangle[i] = seeds.At({cell[i]});
  if (any >= 0) return;

  Positions divided;
  std::size_t count = 0;
  for (std::size_t i = 0; i < block.count; ++i) {
    divided.of[count] = i;
    count += located.triangle[i] < 0 ? 1 : 0;
  }
  while (count > 0) {
    const std::size_t before = std::exchange(count, 0);
    for (std::size_t k = 0; k < before; ++k) {
      const std::size_t i = divided.of[k];
      const SeedGrid::Cursor below = SeedGrid::Down({cell[i], x[i], y[i]}, located.triangle[i]);
      cell[i] = below.cell;
      x[i] = below.x;
      y[i] = below.y;
      located.triangle[i] = seeds.At(below);
    }
    for (std::size_t k = 0; k < before; ++k) {
      const std::size_t i = divided.of[count] = divided.of[k];
      count += located.triangle[i] < 0 ? 1 : 0;
    }
  }
}

template <class Frame, class Index>
HWY_INLINE LaneRecords RecordsOf(const Frame* frames, const Index* triangles) {
  LaneRecords records;
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    records[lane] = reinterpret_cast<const double*>(&frames[triangles[lane]]);
  }
  return records;
}

template <template <class> class Axes>
constexpr std::size_t kNumbersIn = sizeof(Axes<double>) / sizeof(double);

template <template <class> class Axes>
HWY_INLINE Axes<Pack> LoadAxes(const LaneRecords& records) {
  const auto n = LoadRecords<kNumbersIn<Axes>>(records);
  if constexpr (std::is_same_v<Axes<Pack>, PlaneAxes<Pack>>) {
    return {n[0], n[1], n[2], n[3], n[4], n[5]};
  } else {
    return {{n[0], n[1], n[2]}, {n[3], n[4], n[5]}, {n[6], n[7], n[8]}, n[9], {n[10], n[11]}};
  }
}

// The neighbour across the edge whose coordinate is least. Two neighbours come as one double's
// bits.
template <template <class> class Axes>
HWY_INLINE Indices NeighborFacing(const LaneRecords& records, const std::array<Pack, 3>& b) {
  static_assert(std::endian::native == std::endian::little);
  const auto [first_two, last] = LoadRecords<2>(records, kNumbersIn<Axes>);
  const IndexTag tag;
  const Indices both = hn::BitCast(tag, first_two.lanes);
  const Indices of_two =
      hn::IfThenElse(hn::RebindMask(tag, Less(b[1], b[0])), both, hn::ShiftLeft<32>(both));
  return hn::ShiftRight<32>(hn::IfThenElse(hn::RebindMask(tag, Less(b[2], Min(b[0], b[1]))),
                                           hn::ShiftLeft<32>(hn::BitCast(tag, last.lanes)),
                                           of_two));
}

template <class Frame>
HWY_INLINE void Fetch(const Frame& frame) {
  __builtin_prefetch(&frame);
  if constexpr (sizeof(Frame) > 64) __builtin_prefetch(&frame.neighbor);
}

// The points that are still on their way, packed together.
struct Walkers {
  template <class T>
  using Column = std::array<T, kBlockSize + kAhead + kMostLanes>;

  std::size_t count = 0;
  alignas(64) Column<std::int64_t> position, triangle;
  alignas(64) Column<double> x, y, z;
};

// Tries each walker's triangle, and keeps those that must go on. In the first step the walkers are
// the block's own points, in order.
template <bool kFirst, template <class> class Axes>
HWY_INLINE void Step(const Frame<Axes>* frames, const PointBlock& block, Walkers& walkers,
                     LocatedBlock& located, Positions& stuck) {
  constexpr bool kCurved = std::is_same_v<Frame<Axes>, SphereFrame>;
  const IndexTag tag;
  const double* const x = kFirst ? block.points.x.data() : walkers.x.data();
  const double* const y = kFirst ? block.points.y.data() : walkers.y.data();
  const double* const z = kFirst ? block.points.z.data() : walkers.z.data();
  const std::size_t count = walkers.count;
  const Indices lane_numbers = hn::Iota(tag, 0);
  std::size_t kept = 0;
  for (std::size_t at = 0; at < count; at += kLanes) {
    for (std::size_t lane = 0; kFirst && lane < kLanes; ++lane) {
      Fetch(frames[walkers.triangle[at + kAhead + lane]]);
    }
    const LaneRecords records = RecordsOf(frames, &walkers.triangle[at]);
    const WideVec3<Pack> p{LoadPack(x + at), LoadPack(y + at), kCurved ? LoadPack(z + at) : 1.0};
    const std::array<Pack, 3> b = CoordinatesIn(LoadAxes<Axes>(records), p);
    const Indices position =
        kFirst ? hn::Add(lane_numbers, hn::Set(tag, at)) : hn::Load(tag, &walkers.position[at]);

    if constexpr (kFirst) {
      for (int corner = 0; corner < 3; ++corner) StorePack(b[corner], &located.b[corner][at]);
    } else {
      std::array<std::array<double, kLanes>, 3> lanes;
      for (int corner = 0; corner < 3; ++corner) StorePack(b[corner], lanes[corner].data());
      for (std::size_t lane = 0; lane < std::min(kLanes, count - at); ++lane) {
        const std::int64_t i = walkers.position[at + lane];
        located.triangle[i] = static_cast<std::int32_t>(walkers.triangle[at + lane]);
        for (int corner = 0; corner < 3; ++corner) located.b[corner][i] = lanes[corner][lane];
      }
    }

    const auto present = hn::FirstN(tag, count - at);
    const auto beyond = hn::RebindMask(tag, Less(Min(Min(b[0], b[1]), b[2]), -kCoordinateSlack));
    const Indices next = NeighborFacing<Axes>(records, b);
    const auto leaves = hn::And(present, hn::Or(hn::And(beyond, hn::Lt(next, hn::Zero(tag))),
                                                hn::RebindMask(tag, hn::IsNaN(b[0].lanes))));
    if (!hn::AllFalse(tag, leaves)) [[unlikely]] {
      const Compactor leaving(leaves);
      std::array<std::int64_t, kLanes> which;
      leaving.Store(position, which.data());
      for (std::size_t k = 0; k < leaving.count(); ++k) stuck.of[stuck.count++] = which[k];
    }
    const auto moves = hn::AndNot(leaves, hn::And(present, beyond));
    const Compactor moving(moves);
    moving.Store(position, &walkers.position[kept]);
    // The lanes that don't move get triangle 0, which is safe to fetch.
    moving.Store(hn::IfThenElseZero(moves, next), &walkers.triangle[kept]);
    moving.Store(p.x.lanes, &walkers.x[kept]);
    moving.Store(p.y.lanes, &walkers.y[kept]);
    if constexpr (kCurved) moving.Store(p.z.lanes, &walkers.z[kept]);
    for (std::size_t lane = 0; lane < kLanes; ++lane) Fetch(frames[walkers.triangle[kept + lane]]);
    kept += moving.count();
  }
  walkers.count = kept;
  hn::StoreU(hn::Zero(tag), tag, &walkers.triangle[kept]);
}

template <class Frame>
void WalkIn(const Frame* frames, const PointBlock& block, LocatedBlock& located, Positions& stuck) {
  Walkers walkers;
  walkers.count = block.count;
  std::copy_n(located.triangle.begin(), block.count, walkers.triangle.begin());
  std::fill_n(&walkers.triangle[block.count], kAhead + kLanes, 0);
  for (std::size_t i = 0; i < kAhead; ++i) Fetch(frames[walkers.triangle[i]]);
  Step<true>(frames, block, walkers, located, stuck);
  for (int step = 1; step < kQuickSteps && walkers.count > 0; ++step) {
    Step<false>(frames, block, walkers, located, stuck);
  }
  for (std::size_t k = 0; k < walkers.count; ++k) stuck.of[stuck.count++] = walkers.position[k];
}

void WalkBlock(const Frames& frames, const PointBlock& block, LocatedBlock& located,
               Positions& stuck) {
  if (frames.plane.empty()) {
    WalkIn(frames.sphere.data(), block, located, stuck);
  } else {
    WalkIn(frames.plane.data(), block, located, stuck);
  }
}

template <template <class> class Axes>
void SetSlopesIn(const Frame<Axes>* frames, const PointBlock& block, LocatedBlock& located) {
  for (std::size_t at = 0; at < located.count; at += kLanes) {
    const Axes<Pack> axes = LoadAxes<Axes>(RecordsOf(frames, &located.triangle[at]));
    for (int d = 0; d < 2; ++d) {
      const BlockVectors& along = block.directions[d];
      const std::array<Pack, 3> slopes =
          ChangeFor(axes, {LoadPack(&along.x[at]), LoadPack(&along.y[at]), LoadPack(&along.z[at])});
      for (int corner = 0; corner < 3; ++corner) {
        StorePack(slopes[corner], &located.slope[d][corner][at]);
      }
    }
  }
}

void SetBlockSlopes(const Frames& frames, const PointBlock& block, LocatedBlock& located) {
  if (frames.plane.empty()) {
    SetSlopesIn(frames.sphere.data(), block, located);
  } else {
    SetSlopesIn(frames.plane.data(), block, located);
  }
}

}  // namespace drape::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace drape::core {

HWY_EXPORT(SeedBlock);
HWY_EXPORT(WalkBlock);
HWY_EXPORT(SetBlockSlopes);

void Seed(const SeedGrid& seeds, const Flattening& flatten, const PointBlock& block,
          LocatedBlock& located) {
  HWY_DYNAMIC_DISPATCH(SeedBlock)(seeds, flatten, block, located);
}

void Walk(const Frames& frames, const PointBlock& block, LocatedBlock& located, Positions& stuck) {
  HWY_DYNAMIC_DISPATCH(WalkBlock)(frames, block, located, stuck);
}

void SetSlopes(const Frames& frames, const PointBlock& block, LocatedBlock& located) {
  HWY_DYNAMIC_DISPATCH(SetBlockSlopes)(frames, block, located);
}

}  // namespace drape::core
#endif
