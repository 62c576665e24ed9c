// Reading the hypotheses' variograms from their tables, in SIMD lanes.

#if defined(DRAPE_ESTIMATE_KRIGING_VARIOGRAMS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef DRAPE_ESTIMATE_KRIGING_VARIOGRAMS_INL_H_
#undef DRAPE_ESTIMATE_KRIGING_VARIOGRAMS_INL_H_
#else
#define DRAPE_ESTIMATE_KRIGING_VARIOGRAMS_INL_H_
#endif

#include "core/base/lanes-inl.h"
#include "core/estimate/kriging/local_system.h"

HWY_BEFORE_NAMESPACE();
namespace drape::core::HWY_NAMESPACE {

// Where squared distances lie in a variogram's table, from their bits.
class TablePlace {
 public:
  HWY_INLINE explicit TablePlace(Pack square) {
    const auto within = hn::Min(hn::Max(square.lanes, hn::Set(kReal, Variogram::kLeastSquare)),
                                hn::Set(kReal, Variogram::kGreatestSquare));
    bits_ = hn::BitCast(kWhole, within);
  }

  HWY_INLINE void StorePieces(std::uint64_t* to) const {
    const auto first = hn::Set(kWhole, Variogram::kFirstPiece);
    hn::StoreU(hn::Sub(hn::ShiftRight<Variogram::kShift>(bits_), first), kWhole, to);
  }
  // The bits below the piece's number, as the fraction of a number from 1 to 2.
  HWY_INLINE Pack Along() const {
    const auto rest =
        hn::And(hn::ShiftLeft<Variogram::kPieceBits>(bits_), hn::Set(kWhole, kFraction));
    return Pack(hn::Or(hn::BitCast(kReal, rest), hn::Set(kReal, 1))) - 1.0;
  }
  // The piece's width is a power of two, so negating its exponent inverts it.
  HWY_INLINE Pack PerWidth() const {
    const auto mirror = hn::Set(kWhole, std::uint64_t{2 * 1023 + Variogram::kPieceBits} << 52);
    return Pack(hn::BitCast(kReal, hn::Sub(mirror, hn::AndNot(hn::Set(kWhole, kFraction), bits_))));
  }

 private:
  static constexpr PackTag kReal{};
  static constexpr hn::RebindToUnsigned<PackTag> kWhole{};
  static constexpr std::uint64_t kFraction = (std::uint64_t{1} << 52) - 1;

  hn::Vec<hn::RebindToUnsigned<PackTag>> bits_;
};

// One hypothesis's variogram in each lane.
class Variograms {
 public:
  // Hypothesis 0 in every lane.
  HWY_INLINE explicit Variograms(const Hypotheses& all)
      : xx_(all.xx[0]), xy_(all.xy[0]), yy_(all.yy[0]) {
    tables_.fill(all.variograms[0]->pieces());
  }
  // The hypotheses [first, first + kLanes).
  HWY_INLINE Variograms(const Hypotheses& all, std::size_t first)
      : xx_(LoadPack(&all.xx[first])),
        xy_(LoadPack(&all.xy[first])),
        yy_(LoadPack(&all.yy[first])) {
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      tables_[lane] = all.variograms[first + lane]->pieces();
    }
  }

  template <class Vector>
  HWY_INLINE Pack Square(const Vector& d, double more) const {
    return MulAdd(xx_, d.x * d.x, MulAdd(xy_, d.x * d.y, MulAdd(yy_, d.y * d.y, d.z * d.z + more)));
  }
  // It is linear in d.
  HWY_INLINE WideVec3<Pack> GradientOfSquare(const WideVec3<Pack>& d) const {
    return {MulAdd(xx_, d.x * 2.0, xy_ * d.y), MulAdd(yy_, d.y * 2.0, xy_ * d.x), d.z * 2.0};
  }

  HWY_INLINE Pack At(Pack square) const {
    const auto [c, u, per_width] = Find(square);
    return MulAdd(u, MulAdd(u, MulAdd(u, c[3], c[2]), c[1]), c[0]);
  }
  // With the derivative by the square.
  HWY_INLINE std::array<Pack, 2> AtWithRate(Pack square) const {
    const auto [c, u, per_width] = Find(square);
    const Pack high = MulAdd(u, c[3], c[2]), middle = MulAdd(u, high, c[1]);
    return {MulAdd(u, middle, c[0]), MulAdd(u, MulAdd(u, c[3], high), middle) * per_width};
  }

 private:
  struct Place {
    std::array<Pack, 4> coefficients;
    Pack u, per_width;
  };

  HWY_INLINE Place Find(Pack square) const {
    const TablePlace place(square);
    std::array<std::uint64_t, kLanes> pieces;
    place.StorePieces(pieces.data());
    LaneRecords records;
    for (std::size_t lane = 0; lane < kLanes; ++lane)
      records[lane] = tables_[lane][pieces[lane]].data();
    return {LoadRecords<4>(records), place.Along(), place.PerWidth()};
  }

  Pack xx_, xy_, yy_;
  std::array<const Variogram::Piece*, kLanes> tables_;
};

}  // namespace drape::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
