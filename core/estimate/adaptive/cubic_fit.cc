#include "core/estimate/adaptive/cubic_fit.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/estimate/adaptive/cubic_fit.cc"
#include <hwy/foreach_target.h>  // Must come before the headers that it repeats.

#include "core/base/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace drape::core::HWY_NAMESPACE {

inline constexpr int kTerms = 9;
inline constexpr std::array<int, kTerms> kDegree{1, 1, 2, 2, 2, 3, 3, 3, 3};
inline constexpr std::array<int, kTerms> kPowerOfV{0, 1, 0, 1, 2, 0, 1, 2, 3};
// One over the binomial coefficient. With these, the sum of squares doesn't change as the axes
// turn.
inline constexpr std::array<double, kTerms> kSizeOfTerm{1, 1,       1,       1.0 / 2, 1,
                                                        1, 1.0 / 3, 1.0 / 3, 1};
using Terms = std::array<Pack, kTerms>;

// Rough data need averaging, so all of a stencil's first ring weighs alike. Smooth data are best
// told by the nearest members.
inline constexpr double kMostSoftness = 0.5, kLeastSoftness = 0.1, kSoftnessPerRoughness = 2;
// Times the squared roughness. It keeps noise in the curved terms from tilting the slope.
inline constexpr double kRidge = 0.03;

HWY_INLINE Terms Monomials(Pack u, Pack v) {
  const Pack uu = u * u, vv = v * v;
  return {u, v, uu, u * v, vv, uu * u, uu * v, u * vv, vv * v};
}

// The stencils of consecutive sites, one in each lane, and their normal equations.
class StencilSystem {
 public:
  HWY_INLINE StencilSystem(const CubicProblem& problem, std::size_t first, Pack softness)
      : count_(problem.neighborhoods.stencil_size) {
    Gather(problem, first);
    Weigh(softness);
    Accumulate();
  }

  HWY_INLINE Pack inverse_radius() const { return inverse_radius_; }

  // Factors the matrix as L D L^T, and solves with L. The plane's system is the leading block.
  HWY_INLINE void Factor(Pack ridge) {
#pragma GCC unroll 9
    for (int i = 0; i < kTerms; ++i) {
      Terms scaled;
      Pack pivot = Moment(i, i) + (i < 2 ? Pack(1e-14) : (ridge + 1e-10) * kSizeOfTerm[i]);
#pragma GCC unroll 9
      for (int j = 0; j < i; ++j) {
        scaled[j] = Moment(i, j);
        for (int k = 0; k < j; ++k) scaled[j] = MulAdd(scaled[k], minus_l_[j][k], scaled[j]);
        minus_l_[i][j] = scaled[j] * minus_inverse_d_[j];
        pivot = MulAdd(scaled[j], minus_l_[i][j], pivot);
        right_[i] = MulAdd(right_[j], minus_l_[i][j], right_[i]);
      }
      minus_inverse_d_[i] = -1.0 / AtLeast(pivot, 1e-15);
    }
  }

  // Minus the coefficients of the fit that has only the first N terms.
  template <int N>
  HWY_INLINE std::array<Pack, N> MinusSolution() const {
    std::array<Pack, N> c;
#pragma GCC unroll 9
    for (int i = N - 1; i >= 0; --i) {
      c[i] = right_[i] * minus_inverse_d_[i];
      for (int j = i + 1; j < N; ++j) c[i] = MulAdd(c[j], minus_l_[j][i], c[i]);
    }
    return c;
  }

  // From the residuals themselves: the normal equations would lose a good fit's in rounding.
  HWY_INLINE std::array<Pack, 2> MeanSquareResiduals() const {
    const auto p = MinusSolution<2>();
    const auto c = MinusSolution<kTerms>();
    Pack plane = 0.0, cubic = 0.0;
    for (std::size_t m = 0; m < count_; ++m) {
      const auto& [u, v, value, weight] = rows_[m];
      const Pack r1 = MulAdd(p[0], u, MulAdd(p[1], v, value));
      const Pack by_uu = MulAdd(c[5], u, MulAdd(c[6], v, c[2]));
      const Pack by_vv = MulAdd(c[7], u, MulAdd(c[8], v, c[4]));
      const Pack r3 = MulAdd(MulAdd(by_uu, u, MulAdd(c[3], v, c[0])), u,
                             MulAdd(MulAdd(by_vv, v, c[1]), v, value));
      plane = MulAdd(weight * r1, r1, plane);
      cubic = MulAdd(weight * r3, r3, cubic);
    }
    const auto members = static_cast<double>(count_);
    return {plane / (members - 2), cubic / (members - kTerms)};
  }

 private:
  struct Row {
    Pack u, v, value, weight;
  };

  HWY_INLINE void Gather(const CubicProblem& problem, std::size_t first) {
    const Neighborhoods& neighborhoods = problem.neighborhoods;
    const auto record = [&](std::size_t site) { return &problem.samples[site].point.x; };
    std::array<const std::int32_t*, kLanes> stencils;
    std::array<Tangents, kLanes> tangents;
    LaneRecords centres, planes, frames;
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      const std::size_t site = std::min(first + lane, problem.samples.size() - 1);
      stencils[lane] = neighborhoods.Stencil(site).data();
      tangents[lane] = neighborhoods.space.TangentsAt(neighborhoods.points[site]);
      centres[lane] = record(site);
      planes[lane] = problem.planes[site];
      frames[lane] = &tangents[lane].u.x;
    }
    const auto centre = LoadRecords<4>(centres);
    const auto plane = LoadRecords<2>(planes);
    const auto frame = LoadRecords<6>(frames);

    Pack squares = 0.0;
    for (std::size_t m = 0; m < count_; ++m) {
      LaneRecords members;
      for (std::size_t lane = 0; lane < kLanes; ++lane) members[lane] = record(stencils[lane][m]);
      const auto member = LoadRecords<4>(members);
      Row& row = rows_[m] = {member[0] - centre[0], member[1] - centre[1], 0.0, 1.0};
      if (neighborhoods.space.curved()) {  // As Chart does, but leaving out the far side.
        const WideVec3<Pack> d{row.u, row.v, member[2] - centre[2]};
        const Pack depth = 1.0 - Dot(d, d) * 0.25;
        const Pack stretch = 1.0 / AtLeast(depth, kLeastStereographicDepth);
        row.u = Dot(d, WideVec3<Pack>{frame[0], frame[1], frame[2]}) * stretch;
        row.v = Dot(d, WideVec3<Pack>{frame[3], frame[4], frame[5]}) * stretch;
        row.weight = Select(Less(depth, kLeastStereographicDepth), 1e-100, 1.0);
      }
      row.value = (member[3] - centre[3]) - MulAdd(plane[0], row.u, plane[1] * row.v);
      squares = MulAdd(row.u, row.u, MulAdd(row.v, row.v, squares));
    }
    inverse_radius_ = Sqrt(static_cast<double>(count_) / AtLeast(squares, 1e-200));
  }

  HWY_INLINE void Weigh(Pack softness) {
    Pack total = 0.0;
    for (std::size_t m = 0; m < count_; ++m) {
      Row& row = rows_[m];
      row.u = row.u * inverse_radius_;
      row.v = row.v * inverse_radius_;
      const Pack spread = MulAdd(row.u, row.u, MulAdd(row.v, row.v, softness));
      row.weight = row.weight / (spread * spread * spread);
      total = total + row.weight;
    }
    const Pack share = 1.0 / total;
    for (std::size_t m = 0; m < count_; ++m) rows_[m].weight = rows_[m].weight * share;
  }

  // The matrix's 45 entries are only 25 different sums of weight u^i v^j. Two passes, so that the
  // sums of each stay in registers.
  HWY_INLINE void Accumulate() {
    std::array<std::array<Pack, 7>, 7> sums;
    for (auto& degree : sums) {
      for (Pack& sum : degree) sum = 0.0;
    }
    Terms right;
    for (Pack& sum : right) sum = 0.0;
    for (std::size_t m = 0; m < count_; ++m) {
      const Row& row = rows_[m];
      const Terms t = Monomials(row.u, row.v);
      const Pack weighted = row.weight * row.value;
#pragma GCC unroll 9
      for (int i = 0; i < kTerms; ++i) {
        right[i] = MulAdd(weighted, t[i], right[i]);
        Pack& sum = sums[kDegree[i]][kPowerOfV[i]];
        if (i >= 2) sum = MulAdd(row.weight, t[i], sum);
      }
    }
    for (std::size_t m = 0; m < count_; ++m) {
      const Row& row = rows_[m];
      const Terms t = Monomials(row.u, row.v);
      const Pack by_u = row.weight * t[5], by_v = row.weight * t[8];
#pragma GCC unroll 9
      for (int i = 0; i < kTerms; ++i) {
        auto& degree = sums[kDegree[i] + 3];
        degree[kPowerOfV[i]] = MulAdd(by_u, t[i], degree[kPowerOfV[i]]);
        if (kPowerOfV[i] + 3 > kDegree[i]) {
          degree[kPowerOfV[i] + 3] = MulAdd(by_v, t[i], degree[kPowerOfV[i] + 3]);
        }
      }
      sums[4][2] = MulAdd(row.weight * t[3], t[3], sums[4][2]);
    }
    moments_ = sums;
    right_ = right;
  }

  HWY_INLINE Pack Moment(int i, int j) const {
    return moments_[kDegree[i] + kDegree[j]][kPowerOfV[i] + kPowerOfV[j]];
  }

  std::size_t count_;
  std::array<Row, Neighborhoods::kMostInStencil> rows_;
  Pack inverse_radius_;
  std::array<std::array<Pack, 7>, 7> moments_;  // By degree, and then by the power of v.
  Terms right_, minus_inverse_d_;
  std::array<Terms, kTerms> minus_l_;
};

using Spilled = std::array<double, kLanes>;

HWY_INLINE Spilled Spill(Pack pack) {
  Spilled lanes;
  StorePack(pack, lanes.data());
  return lanes;
}

void Measure(const CubicProblem& problem, std::size_t begin, std::size_t end,
             std::span<Residuals> residuals) {
  for (std::size_t first = begin; first < end; first += kLanes) {
    StencilSystem system(problem, first, kMostSoftness);
    system.Factor(0.0);
    const auto squares = system.MeanSquareResiduals();
    const Spilled plane = Spill(squares[0]), cubic = Spill(squares[1]);
    for (std::size_t lane = 0; lane < std::min(kLanes, end - first); ++lane) {
      residuals[first + lane] = {plane[lane], cubic[lane]};
    }
  }
}

void FitRidge(const CubicProblem& problem, std::size_t begin, std::size_t end,
              std::span<const double> roughness, LocalFits& cubics) {
  for (std::size_t first = begin; first < end; first += kLanes) {
    const Pack rho = LoadSome(&roughness[first], end - first);
    StencilSystem system(problem, first,
                         Min(Pack(kMostSoftness), kLeastSoftness + rho * kSoftnessPerRoughness));
    system.Factor(rho * rho * kRidge);
    const Terms minus = system.MinusSolution<kTerms>();
    const Pack unit = system.inverse_radius();
    const std::array<Pack, 4> scale{0.0, unit * -1.0, unit * unit * -1.0,
                                    unit * unit * unit * -1.0};
    for (int i = 0; i < kTerms; ++i) {
      const Spilled c = Spill(minus[i] * scale[kDegree[i]]);
      for (std::size_t lane = 0; lane < std::min(kLanes, end - first); ++lane) {
        cubics[first + lane][i] = c[lane] + (i < 2 ? problem.planes[first + lane][i] : 0);
      }
    }
  }
}

}  // namespace drape::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace drape::core {

HWY_EXPORT(Measure);
HWY_EXPORT(FitRidge);

void MeasureResiduals(const CubicProblem& problem, std::size_t begin, std::size_t end,
                      std::span<Residuals> residuals) {
  HWY_DYNAMIC_DISPATCH(Measure)(problem, begin, end, residuals);
}

void FitRidgeCubics(const CubicProblem& problem, std::size_t begin, std::size_t end,
                    std::span<const double> roughness, LocalFits& cubics) {
  HWY_DYNAMIC_DISPATCH(FitRidge)(problem, begin, end, roughness, cubics);
}

}  // namespace drape::core
#endif
