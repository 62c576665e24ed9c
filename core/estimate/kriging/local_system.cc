#include "core/estimate/kriging/local_system.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/estimate/kriging/local_system.cc"
#include <hwy/foreach_target.h>  // Must come before the headers that it repeats.

#include "core/estimate/kriging/variograms-inl.h"

HWY_BEFORE_NAMESPACE();
namespace drape::core::HWY_NAMESPACE {

static_assert(kHypothesisCount % kLanes == 0);

// Rows or points that are worked on together, so that each load serves several products.
inline constexpr int kTogether = 4;

// Where row i of a lower triangle starts.
constexpr int RowStart(int i) { return i * (i + 1) / 2; }

// The variograms between the neighbours, for the hypotheses [first, first + kLanes).
class PairVariograms {
 public:
  HWY_INLINE explicit PairVariograms(const LocalSystem& system)
      : system_(system), gamma_(*system.hypotheses, 0) {}

  HWY_INLINE void Select(std::size_t first) { gamma_ = Variograms(*system_.hypotheses, first); }
  // Requires j <= i. With j = i, it is that between two sites of the cell.
  HWY_INLINE Pack Between(int i, int j) const {
    const Neighbor &a = system_.neighbors->of[i], &b = system_.neighbors->of[j];
    return gamma_.At(gamma_.Square(a.offset - b.offset, a.spread + b.spread));
  }

 private:
  const LocalSystem& system_;
  Variograms gamma_;
};

// The same from Hypotheses::side_by_side, where one place in the table serves every hypothesis.
class SideBySidePairVariograms {
 public:
  HWY_INLINE explicit SideBySidePairVariograms(const LocalSystem& system)
      : table_(system.hypotheses->side_by_side.data()) {
    static_assert(kMostNeighbors % kLanes == 0);
    const auto& [count, of] = *system.neighbors;
    std::array<double, kMostNeighbors> x{}, y{}, z{}, spread{};
    for (int i = 0; i < count; ++i) {
      x[i] = of[i].offset.x;
      y[i] = of[i].offset.y;
      z[i] = of[i].offset.z;
      spread[i] = of[i].spread;
    }
    for (int i = 0; i < count; ++i) {
      for (int j = 0; j <= i; j += kLanes) {
        const WideVec3<Pack> d{LoadPack(&x[j]) - x[i], LoadPack(&y[j]) - y[i],
                               LoadPack(&z[j]) - z[i]};
        const TablePlace place(Dot(d, d) + (LoadPack(&spread[j]) + spread[i]));
        place.StorePieces(&piece_[RowStart(i) + j]);
        StorePack(place.Along(), &along_[RowStart(i) + j]);
      }
    }
  }

  HWY_INLINE void Select(std::size_t first) { first_ = first; }
  HWY_INLINE Pack Between(int i, int j) const {
    const auto& c = table_[piece_[RowStart(i) + j]];
    const Pack u = along_[RowStart(i) + j];
    Pack sum = LoadPack(&c[3][first_]);
    for (int k = 2; k >= 0; --k) sum = MulAdd(u, sum, LoadPack(&c[k][first_]));
    return sum;
  }

 private:
  const std::array<PerHypothesis, 4>* table_;
  std::size_t first_ = 0;
  // A row's last vector runs over into the next row, which is written later.
  std::array<std::uint64_t, RowStart(kMostNeighbors)> piece_;
  std::array<double, RowStart(kMostNeighbors)> along_;
};

// Where entry (i, j) of a vector's L starts.
HWY_INLINE std::size_t EntryOf(std::size_t first, int i, int j) {
  return first * RowStart(kMostNeighbors) + (RowStart(i) + j) * kLanes;
}

HWY_INLINE Pack MinusProduct(Pack from, Pack a, Pack b) {
  return Pack(hn::NegMulAdd(a.lanes, b.lanes, from.lanes));
}

using Columns = std::array<std::array<Pack, kTogether>, kMostNeighbors>;

// Replaces entries 1 to count - 1 of each column by L^-1 times them. With kFirstOnly, every lane
// takes the first lane's L.
template <bool kFirstOnly = false>
HWY_INLINE void SolveLower(const LocalSystem& system, std::size_t first, int count, Columns& x) {
  const auto entry = [&](int i, int j) HWY_ATTR {
    const double* at = &system.lower[EntryOf(first, i, j)];
    return kFirstOnly ? Pack(*at) : LoadPack(at);
  };
  // Two rows at a time, so that the CPU has eight sums to work on. Row 1 has nothing to take off.
  for (int i = count % 2 == 0 ? 2 : 1; i + 1 < count; i += 2) {
    std::array<Pack, kTogether> upper = x[i], lower = x[i + 1];
    for (int j = 1; j < i; ++j) {
      for (int c = 0; c < kTogether; ++c) {
        upper[c] = MinusProduct(upper[c], entry(i, j), x[j][c]);
        lower[c] = MinusProduct(lower[c], entry(i + 1, j), x[j][c]);
      }
    }
    for (int c = 0; c < kTogether; ++c) {
      x[i][c] = upper[c];
      x[i + 1][c] = MinusProduct(lower[c], entry(i + 1, i), upper[c]);
    }
  }
}

// Finds L's rows [begin, end) from K's, which `x` holds as its columns.
HWY_INLINE void FactorRows(LocalSystem& system, std::size_t first, int begin, int end, Columns& x) {
  SolveLower(system, first, begin, x);
  for (int i = begin; i < end; ++i) {
    const int own = i - begin;
    const Pack diagonal = x[i][own];
    double* row = &system.lower[EntryOf(first, i, 0)];
    std::array<Pack, kTogether> sum = x[i];
    for (int j = 1; j < i; ++j) {
      const Pack entry = x[j][own] * LoadPack(&system.per_pivot[j][first]);
      StorePack(entry, row + j * kLanes);
      for (int c = 0; c < kTogether; ++c) sum[c] = MinusProduct(sum[c], entry, x[j][c]);
    }
    x[i] = sum;
    // A neighbour that the nearer ones predict to within rounding tells nothing, and is left out.
    const PackMask tells = Less(diagonal * (LocalSystem::kJitter / 8), x[i][own]);
    StorePack(Select(tells, x[i][own], diagonal), &system.pivot[i][first]);
    StorePack(Select(tells, 1.0 / x[i][own], 0.0), &system.per_pivot[i][first]);
  }
}

// From L^-1 d in the last column, finds the weights w for which the mean at x is base - sum of
// w_i g_xi.
HWY_INLINE void SolveForValues(LocalSystem& system, std::size_t first, const Columns& solved) {
  const auto& [count, of] = *system.neighbors;
  std::array<Pack, kMostNeighbors> x;
  for (int i = 1; i < count; ++i) {
    x[i] = solved[i].back() * LoadPack(&system.per_pivot[i][first]);
    StorePack(solved[i].back() * x[i], &system.surprise[i][first]);
  }
  Pack sum = 0.0, base = of[0].value;
  for (int i = count - 1; i > 0; --i) {
    const double* row = &system.lower[EntryOf(first, i, 0)];
    const Pack own = x[i];
    for (int j = 1; j < i; ++j) x[j] = MinusProduct(x[j], LoadPack(row + j * kLanes), own);
    StorePack(x[i], &system.weight[i][first]);
    sum = sum + x[i];
    base = MulAdd(x[i], LoadPack(&system.to_first[i][first]) + LoadPack(&system.first_noise[first]),
                  base);
  }
  StorePack(0.0 - sum, &system.weight[0][first]);
  StorePack(base, &system.base[first]);
}

template <class Gamma>
HWY_NOINLINE void FactorWith(LocalSystem& system) {
  const auto& [count, of] = *system.neighbors;
  const Hypotheses& all = *system.hypotheses;
  Gamma gamma(system);
  for (std::size_t first = 0; first < all.count; first += kLanes) {
    gamma.Select(first);
    std::array<Pack, kMostNeighbors> noise, to_first;
    for (int i = 0; i < count; ++i) {
      noise[i] = LoadPack(&all.nugget[first]) * of[i].noise.share +
                 LoadPack(&all.stated_weight[first]) * of[i].noise.stated;
      if (of[i].spread > 0) {
        const Pack tilt = LoadPack(&all.tilt[first]) * (2 * of[i].spread);
        const double trust = of[i].pair_share * LocalSystem::kTrustInCells;
        noise[i] = noise[i] - MulAdd(gamma.Between(i, i) - tilt, trust, tilt);
      }
      to_first[i] = gamma.Between(i, 0);
      StorePack(to_first[i], &system.to_first[i][first]);
    }
    StorePack(noise[0], &system.first_noise[first]);
    // The columns are K's rows, a few at a time. After the last of them comes d.
    Columns x;
    for (int begin = 1; begin <= count; begin += kTogether) {
      const int end = std::min(count, begin + kTogether);
      for (int i = begin, c = 0; i < end; ++i, ++c) {
        const Pack common = to_first[i] + noise[0];
        for (int j = 1; j < i; ++j) x[j][c] = common + to_first[j] - gamma.Between(i, j);
        x[i][c] = MulAdd(to_first[i], 1 + LocalSystem::kJitter, common + noise[i]);
        for (int j = i + 1; j < end; ++j) x[j][c] = 0.0;
      }
      for (int c = end - begin; c < kTogether; ++c) {
        for (int j = 1; j < end; ++j) x[j][c] = of[j].value - of[0].value;
      }
      FactorRows(system, first, begin, end, x);
    }
    SolveForValues(system, first, x);
  }
}

void Factor(LocalSystem& system) {
  system.hypotheses->side_by_side.empty() ? FactorWith<PairVariograms>(system)
                                          : FactorWith<SideBySidePairVariograms>(system);
}

void Predict(const LocalSystem& system, const Vec3& offset, LocalPrediction& prediction) {
  const auto& [count, of] = *system.neighbors;
  for (std::size_t first = 0; first < kHypothesisCount; first += kLanes) {
    const Variograms gamma(*system.hypotheses, first);
    const Pack noise = LoadPack(&system.first_noise[first]);
    const Pack to_first = gamma.At(gamma.Square(offset - of[0].offset, of[0].spread));
    Pack mean = LoadPack(&system.base[first]) - to_first * LoadPack(&system.weight[0][first]);
    Pack variance = to_first * 2.0 + noise;
    std::array<Pack, kMostNeighbors> k;
    for (int i = 1; i < count; ++i) {
      const Pack to_this = gamma.At(gamma.Square(offset - of[i].offset, of[i].spread));
      mean = mean - to_this * LoadPack(&system.weight[i][first]);
      k[i] = to_first + noise + LoadPack(&system.to_first[i][first]) - to_this;
      for (int j = 1; j < i; ++j)
        k[i] = k[i] - LoadPack(&system.lower[EntryOf(first, i, j)]) * k[j];
      variance = variance - k[i] * k[i] * LoadPack(&system.per_pivot[i][first]);
    }
    StorePack(mean, &prediction.mean[first]);
    StorePack(AtLeast(variance, 0), &prediction.variance[first]);
  }
}

void Variances(const LocalSystem& system, std::span<const Vec3> offsets,
               std::span<double> variances) {
  const auto& [count, of] = *system.neighbors;
  const Variograms gamma(*system.hypotheses);
  const double noise = system.first_noise[0];
  for (std::size_t begin = 0; begin < offsets.size(); begin += kTogether * kLanes) {
    Columns k;
    for (int c = 0; c < kTogether; ++c) {
      const std::size_t at = begin + c * kLanes;
      if (at >= offsets.size()) {
        for (int i = 0; i < count; ++i) k[i][c] = k[i][0];
        continue;
      }
      std::array<std::array<double, kLanes>, 3> parts;
      for (std::size_t lane = 0; lane < kLanes; ++lane) {
        const Vec3& point = offsets[std::min(at + lane, offsets.size() - 1)];
        parts[0][lane] = point.x;
        parts[1][lane] = point.y;
        parts[2][lane] = point.z;
      }
      const WideVec3<Pack> points{LoadPack(parts[0].data()), LoadPack(parts[1].data()),
                                  LoadPack(parts[2].data())};
      const Pack to_first =
          gamma.At(gamma.Square(points - Widen<Pack>(of[0].offset), of[0].spread));
      k[0][c] = to_first * 2.0 + noise;
      for (int i = 1; i < count; ++i) {
        k[i][c] = to_first + (noise + system.to_first[i][0]) -
                  gamma.At(gamma.Square(points - Widen<Pack>(of[i].offset), of[i].spread));
      }
    }
    SolveLower</*kFirstOnly=*/true>(system, 0, count, k);
    for (std::size_t c = 0, at = begin; c < kTogether && at < offsets.size(); ++c, at += kLanes) {
      Pack variance = k[0][c];
      for (int i = 1; i < count; ++i)
        variance = variance - k[i][c] * k[i][c] * system.per_pivot[i][0];
      StoreSome(AtLeast(variance, 0), &variances[at], offsets.size() - at);
    }
  }
}

void Differentiate(const LocalSystem& system, const Vec3& offset, double softening,
                   LocalSlope& slope) {
  const auto& [count, of] = *system.neighbors;
  for (std::size_t first = 0; first < system.hypotheses->count; first += kLanes) {
    const Variograms gamma(*system.hypotheses, first);
    Pack mean = LoadPack(&system.base[first]);
    WideVec3<Pack> sum{0.0, 0.0, 0.0};
    for (int i = 0; i < count; ++i) {
      const Vec3 d = of[i].offset - offset;
      const auto [value, rate] = gamma.AtWithRate(gamma.Square(d, of[i].spread + softening));
      const Pack weight = LoadPack(&system.weight[i][first]), pull = weight * rate;
      mean = mean - weight * value;
      sum = {MulAdd(pull, d.x, sum.x), MulAdd(pull, d.y, sum.y), MulAdd(pull, d.z, sum.z)};
    }
    const WideVec3<Pack> gradient = gamma.GradientOfSquare(sum);
    StorePack(mean, &slope.mean[first]);
    StorePack(gradient.x, &slope.x[first]);
    StorePack(gradient.y, &slope.y[first]);
    StorePack(gradient.z, &slope.z[first]);
  }
}

}  // namespace drape::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace drape::core {

HWY_EXPORT(Factor);
HWY_EXPORT(Predict);
HWY_EXPORT(Variances);
HWY_EXPORT(Differentiate);

// The matrix of the squared distance is the exponential of ((x, y), (y, -x)), which keeps areas.
void Hypotheses::Set(int index, const Variogram& variogram, const Vec2& stretch, double its_nugget,
                     double its_stated_weight) {
  const double size = std::hypot(stretch.x, stretch.y);
  const double odd = size > 0 ? std::sinh(size) / size : 1;
  variograms[index] = &variogram;
  tilt[index] = variogram.tilt();
  xx[index] = std::cosh(size) + odd * stretch.x;
  yy[index] = std::cosh(size) - odd * stretch.x;
  xy[index] = 2 * odd * stretch.y;
  nugget[index] = its_nugget;
  stated_weight[index] = its_stated_weight;
}

void LocalSystem::Factor(const Hypotheses& its_hypotheses, const Neighborhood& its_neighbors) {
  hypotheses = &its_hypotheses;
  neighbors = &its_neighbors;
  HWY_DYNAMIC_DISPATCH(Factor)(*this);
}

PerHypothesis LocalSystem::Weights(double least_scale) const {
  constexpr double kTemper = 0.3;
  constexpr int kRun = 13;  // So few ratios of pivots can't overflow, and need only one logarithm.
  const int count = neighbors->count;
  PerHypothesis logs{};
  for (int begin = 1; begin < count; begin += kRun) {
    PerHypothesis product;
    product.fill(1);
    for (int i = begin; i < std::min(begin + kRun, count); ++i) {
      const double unit = 1 / pivot[i][0];
      for (int h = 0; h < kHypothesisCount; ++h) product[h] *= pivot[i][h] * unit;
    }
    for (int h = 0; h < kHypothesisCount; ++h) logs[h] += std::log(product[h]);
  }
  for (int h = 0; h < kHypothesisCount; ++h) {
    double sum = least_scale;
    for (int i = 1; i < count; ++i) sum += surprise[i][h];
    logs[h] += (count - 1) * std::log(sum);
  }
  const double least = std::ranges::min(logs);
  double total = 0;
  for (double& log : logs) total += log = std::exp(kTemper * (least - log) / 2);
  for (double& share : logs) share /= total;
  return logs;
}

LocalPrediction LocalSystem::Predict(const Vec3& offset) const {
  LocalPrediction prediction;
  HWY_DYNAMIC_DISPATCH(Predict)(*this, offset, prediction);
  return prediction;
}

void LocalSystem::Variances(std::span<const Vec3> offsets, std::span<double> variances) const {
  HWY_DYNAMIC_DISPATCH(Variances)(*this, offsets, variances);
}

LocalSlope LocalSystem::Differentiate(const Vec3& offset, double softening) const {
  LocalSlope slope{};
  HWY_DYNAMIC_DISPATCH(Differentiate)(*this, offset, softening, slope);
  return slope;
}

}  // namespace drape::core
#endif
