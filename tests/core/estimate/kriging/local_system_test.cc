// The variogram's table against closed forms, and one local solve against the textbook's.

#include "core/estimate/kriging/local_system.h"

#include <gtest/gtest.h>

#include <memory>
#include <vector>

#include "tests/support/only_target.h"
#include "tests/support/random.h"

namespace drape::test {
namespace {

using core::kHypothesisCount;
using core::LocalSystem;
using core::Variogram;

// With one Gaussian an octave, the sum misses Matérn's integral by about 2 |Gamma(nu + 2 pi i /
// log 2)| / Gamma(nu), which is 2e-4 at nu = 5/2. A ratio of two values may have twice that.
TEST(VariogramTable, HasMaternsClosedForms) {
  for (const double nu : {0.5, 1.5, 2.5}) {
    for (const double range : {0.003, 0.2, 3.0}) {
      const auto matern = [&](long double r) {
        const long double a = std::sqrt(2 * nu) * r / range;
        return 1 - std::exp(-a) * (1 + (nu > 1 ? a : 0) + (nu > 2 ? a * a / 3 : 0));
      };
      const Variogram gamma({.smoothness = nu, .range = range, .spacing = range / 3});
      for (int step = 0; range * 1e-3 * std::pow(1.07, step) < 4; ++step) {
        const double r = range * 1e-3 * std::pow(1.07, step);
        ASSERT_NEAR(gamma(r * r) / static_cast<double>(matern(r) / matern(range / 3)), 1, 4e-4)
            << "nu " << nu << ", range " << range << ", at " << r;
      }
    }
  }
}

TEST(VariogramTable, RisesFromZeroAndIsFiniteForAnyShapeThatCanBeLearnt) {
  for (const double nu : {0.2, 1.0, 6.3}) {
    for (const double range : {1e-6, 20.0}) {
      const Variogram gamma({nu, range, 0.1, 1e-3, 3});
      EXPECT_NEAR(gamma(1e-6), 1, 1e-12);
      EXPECT_LT(gamma(0), 0.1);
      for (int step = 0; step < 299; ++step) {
        const double square = 1e-25 * std::pow(1.3, step);  // Up to 1e9.
        ASSERT_GE(gamma(square * 1.3), gamma(square) * (1 - 1e-7)) << nu << " " << square;
      }
      EXPECT_TRUE(std::isfinite(gamma(core::kInfinity)));
    }
  }
}

// Gauss's elimination, of rows that end in their right side.
std::vector<long double> SolveDense(std::vector<std::vector<long double>> rows) {
  const std::size_t n = rows.size();
  for (std::size_t i = 0; i < n; ++i) {
    std::swap(rows[i], *std::max_element(rows.begin() + i, rows.end(), [&](auto& a, auto& b) {
                return std::abs(a[i]) < std::abs(b[i]);
              }));
    for (std::size_t j = 0; j < n; ++j) {
      const long double factor = j == i ? 0 : rows[j][i] / rows[i][i];
      for (std::size_t k = i; k <= n; ++k) rows[j][k] -= factor * rows[i][k];
    }
  }
  std::vector<long double> solution(n);
  for (std::size_t i = 0; i < n; ++i) solution[i] = rows[i][n] / rows[i][i];
  return solution;
}

// Ordinary kriging under one hypothesis, with Lagrange's multiplier for the unknown mean.
struct DenseKriging {
  const core::Hypotheses& all;
  int h;
  const core::Neighborhood& neighbors;

  double Gamma(const Vec3& d, double softening = 0) const {
    return (*all.variograms[h])(all.xx[h] * d.x * d.x + all.xy[h] * d.x * d.y +
                                all.yy[h] * d.y * d.y + d.z * d.z + softening);
  }
  double NoiseAt(int i) const {
    const core::Neighbor& own = neighbors.of[i];
    const double tilt = all.variograms[h]->tilt() * 2 * own.spread;
    return all.nugget[h] * own.noise.share + all.stated_weight[h] * own.noise.stated - tilt -
           LocalSystem::kTrustInCells * own.pair_share *
               ((*all.variograms[h])(2 * own.spread) - tilt) +
           LocalSystem::kJitter *
               Gamma(own.offset - neighbors.of[0].offset, own.spread + neighbors.of[0].spread);
  }
  // The mean and the variance, from the first `count` neighbours.
  std::pair<double, double> Predict(const Vec3& at, int count, double softening = 0) const {
    const auto& of = neighbors.of;
    std::vector rows(count + 1, std::vector<long double>(count + 2, 1));
    for (int i = 0; i < count; ++i) {
      for (int j = 0; j < count; ++j) {
        rows[i][j] =
            i == j ? -NoiseAt(i) : Gamma(of[i].offset - of[j].offset, of[i].spread + of[j].spread);
      }
      rows[i].back() = Gamma(at - of[i].offset, of[i].spread + softening);
    }
    rows[count][count] = 0;
    const std::vector<long double> weights = SolveDense(rows);
    long double mean = 0, variance = weights.back();
    for (int i = 0; i < count; ++i) {
      mean += weights[i] * of[i].value;
      variance += weights[i] * rows[i].back();
    }
    return {mean, variance};
  }
};

void ExpectSameAsDense(const core::Hypotheses& hypotheses, const core::Neighborhood& neighbors) {
  constexpr double kSoftening = 1e-4, kStep = 1e-6, kTolerance = 1e-6;
  const auto system = std::make_unique<LocalSystem>();
  system->Factor(hypotheses, neighbors);
  // Not a whole number of the groups that are worked on together.
  std::vector<Vec3> points{
      {0, 0, 0}, {0.03, -0.02, 0.01}, {-0.1, 0.1, 0}, {2, 1, -0.5}, neighbors.of[0].offset};
  while (points.size() < 37) points.push_back(points[1] * (0.3 * points.size()));
  std::vector<core::LocalPrediction> predictions;
  predictions.reserve(points.size());
  for (const Vec3& point : points) predictions.push_back(system->Predict(point));
  std::vector<double> variances(points.size());
  system->Variances(points, variances);
  const core::LocalSlope slope = system->Differentiate(points[1], kSoftening);

  for (int h = 0; h < kHypothesisCount; ++h) {
    SCOPED_TRACE(testing::Message() << "hypothesis " << h);
    const DenseKriging dense{hypotheses, h, neighbors};
    for (std::size_t i = 0; i < points.size(); ++i) {
      const auto [mean, variance] = dense.Predict(points[i], neighbors.count);
      ASSERT_NEAR(predictions[i].mean[h], mean, kTolerance * (1 + std::abs(mean))) << i;
      ASSERT_NEAR(predictions[i].variance[h], variance, kTolerance * (1e-2 + variance)) << i;
      if (h > 0) continue;
      ASSERT_NEAR(variances[i], variance, kTolerance * (1e-2 + variance)) << i;
    }
    for (int i = 1; i < neighbors.count; ++i) {
      const auto [mean, variance] =
          dense.Predict(neighbors.of[i].offset, i, neighbors.of[i].spread);
      const double pivot = variance + dense.NoiseAt(i);
      const double surprise = std::pow(neighbors.of[i].value - mean, 2) / pivot;
      ASSERT_NEAR(system->pivot[i][h], pivot, kTolerance * pivot) << i;
      ASSERT_NEAR(system->surprise[i][h], surprise, kTolerance * (1 + surprise)) << i;
    }
    const auto soft = [&](const Vec3& step) {
      return dense.Predict(points[1] + step * kStep, neighbors.count, kSoftening).first;
    };
    const auto rate = [&](const Vec3& axis) {
      return (soft(axis) - soft(axis * -1)) / (2 * kStep);
    };
    const Vec3 gradient{rate({1, 0, 0}), rate({0, 1, 0}), rate({0, 0, 1})};
    ASSERT_NEAR(slope.mean[h], soft({0, 0, 0}), kTolerance);
    ASSERT_LT(Norm(Vec3{slope.x[h], slope.y[h], slope.z[h]} - gradient),
              1e-5 * (1 + Norm(gradient)));
  }
}

TEST(LocalSolve, AgreesWithADenseOneOnEachInstructionSet) {
  Random random(1);
  std::vector<Variogram> variograms;
  variograms.reserve(kHypothesisCount);
  core::Hypotheses hypotheses;
  for (int h = 0; h < kHypothesisCount; ++h) {
    variograms.emplace_back(core::VariogramShape{0.5 + 0.3 * h, 0.1 + 0.05 * h, 0.1, 0.05, 1});
    hypotheses.Set(h, variograms.back(), {random.Uniform(-1, 1), random.Uniform(-1, 1)}, 0.02 * h,
                   0.01 * h);
    EXPECT_NEAR(hypotheses.xx[h] * hypotheses.yy[h] - std::pow(hypotheses.xy[h] / 2, 2), 1, 1e-12)
        << "a stretch keeps areas";
  }
  for (const int count : {1, 2, 3, 5, 6, 19, core::kMostNeighbors}) {
    core::Neighborhood neighbors{.count = count};
    for (int i = 0; i < count; ++i) {
      neighbors.of[i] = {random.Direction() * (0.01 * (i + 1)),
                         5 + random.Normal(),
                         i % 3 == 2 ? 1e-4 : 0,
                         i % 3 == 2 ? 0.75 : 0,
                         {static_cast<float>(random.Uniform()), static_cast<float>(i % 2)}};
    }
    for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
      SCOPED_TRACE(testing::Message() << count << " neighbours, " << hwy::TargetName(target));
      const OnlyTarget only(target);
      ExpectSameAsDense(hypotheses, neighbors);
    }
  }
}

}  // namespace
}  // namespace drape::test
