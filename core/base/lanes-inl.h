// Moving numbers between memory and SIMD lanes.

#if defined(DRAPE_BASE_LANES_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef DRAPE_BASE_LANES_INL_H_
#undef DRAPE_BASE_LANES_INL_H_
#else
#define DRAPE_BASE_LANES_INL_H_
#endif

#include <algorithm>
#include <bit>
#include <cstdint>

#include "core/base/number-inl.h"

HWY_BEFORE_NAMESPACE();
namespace drape::core::HWY_NAMESPACE {

HWY_INLINE Pack LoadPack(const double* from) { return Pack(hn::LoadU(PackTag(), from)); }
HWY_INLINE void StorePack(Pack pack, double* to) { hn::StoreU(pack.lanes, PackTag(), to); }

// These touch only the first `count` numbers, if that is less than a Pack.
HWY_INLINE Pack LoadSome(const double* from, std::size_t count) {
  if (count >= kLanes) return LoadPack(from);
  std::array<double, kLanes> padded{};
  std::copy_n(from, count, padded.data());
  return LoadPack(padded.data());
}
HWY_INLINE void StoreSome(Pack pack, double* to, std::size_t count) {
  if (count >= kLanes) return StorePack(pack, to);
  std::array<double, kLanes> padded;
  StorePack(pack, padded.data());
  std::copy_n(padded.data(), count, to);
}

// Moves the lanes that a mask chooses to the front of any vector of doubles or 64-bit integers.
// With GCC, Highway 1.0's Compress copies a table of 2 KiB to the stack for every vector.
class Compactor {
 public:
  template <class Mask>
  HWY_INLINE explicit Compactor(Mask mask) {
    const Tag tag;
    std::array<std::uint8_t, 8> bits{};
    hn::StoreMaskBits(tag, hn::RebindMask(tag, mask), bits.data());
    count_ = std::popcount(bits[0]);
    const auto digits = hn::Shr(hn::Set(tag, kChosen[bits[0]]), hn::LoadU(tag, kShifts.data()));
    sources_ = hn::And(digits, hn::Set(tag, kLanes - 1));
  }

  std::size_t count() const { return count_; }

  // Stores a whole vector. Past count() it repeats the first lane.
  template <class T>
  HWY_INLINE void Store(hn::Vec<hn::Rebind<T, PackTag>> vector, T* to) const {
    const hn::Rebind<T, PackTag> tag;
    hn::StoreU(hn::TableLookupLanes(vector, hn::IndicesFromVec(tag, sources_)), tag, to);
  }

 private:
  using Tag = hn::RebindToUnsigned<PackTag>;

  // For each mask, its lanes as hexadecimal digits from the right.
  static constexpr auto kChosen = [] {
    std::array<std::uint32_t, 1 << kLanes> table{};
    for (std::size_t mask = 0; mask < table.size(); ++mask) {
      for (std::size_t lane = kLanes; lane-- > 0;) {
        if ((mask >> lane & 1) != 0) table[mask] = table[mask] << 4 | lane;
      }
    }
    return table;
  }();
  static constexpr std::array<std::uint64_t, 8> kShifts{0, 4, 8, 12, 16, 20, 24, 28};

  hn::Vec<Tag> sources_;
  std::size_t count_;
};

// A record in memory for each lane.
using LaneRecords = std::array<const double*, kLanes>;

#if HWY_TARGET != HWY_SCALAR
// Two adjacent numbers from every second record, side by side.
template <class Tag>
HWY_INLINE hn::Vec<Tag> LoadPairs(Tag tag, const double* const* records, std::size_t at) {
  constexpr std::size_t kWidth = hn::MaxLanes(Tag());
  if constexpr (kWidth == 2) {
    return hn::LoadU(tag, records[0] + at);
  } else {
    const hn::Half<Tag> half;
    return hn::Combine(tag, LoadPairs(half, records + kWidth / 2, at),
                       LoadPairs(half, records, at));
  }
}
#endif

// The numbers [first, first + N) of each record, transposed into lanes. N is even. Loading pairs
// and shuffling them is several times as quick as gather instructions.
template <std::size_t N>
HWY_INLINE std::array<Pack, N> LoadRecords(const LaneRecords& records, std::size_t first = 0) {
  static_assert(N % 2 == 0);
  std::array<Pack, N> columns;
#pragma GCC unroll 16
  for (std::size_t i = 0; i < N; i += 2) {
#if HWY_TARGET == HWY_SCALAR
    columns[i] = records[0][first + i];
    columns[i + 1] = records[0][first + i + 1];
#else
    const PackTag tag;
    const auto even = LoadPairs(tag, records.data(), first + i);
    const auto odd = LoadPairs(tag, records.data() + 1, first + i);
    columns[i] = Pack(hn::InterleaveLower(tag, even, odd));
    columns[i + 1] = Pack(hn::InterleaveUpper(tag, even, odd));
#endif
  }
  return columns;
}

}  // namespace drape::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
