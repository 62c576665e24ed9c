#include "core/estimate/kriging/kriging.h"

#include <Eigen/Cholesky>
#include <memory>
#include <numeric>

#include "core/base/parallel.h"

namespace drape::core {
namespace {

double Mix(const PerHypothesis& weights, const PerHypothesis& numbers) {
  return std::inner_product(weights.begin(), weights.end(), numbers.begin(), 0.0);
}

// For each hypothesis, the logarithm of the product of some neighbours' pivots over hypothesis 0's.
PerHypothesis LogPivotRatios(const LocalSystem& system, int begin, int end) {
  PerHypothesis product;
  product.fill(1);
  for (int i = begin; i < std::min(end, system.neighbors->count); ++i) {
    const double unit = 1 / system.pivot[i][0];
    for (int h = 0; h < kHypothesisCount; ++h) product[h] *= system.pivot[i][h] * unit;
  }
  for (double& ratio : product) ratio = std::log(ratio);
  return product;
}

// The nearest neighbours, and as many ratios of pivots as can't overflow.
constexpr int kNearCount = 13;

// Each hypothesis's share, from its likelihood with the scale at its best. The likelihood is
// tempered, since the hypotheses are few and none is true. `logs` are the near pivots' ratios.
PerHypothesis Weigh(const LocalSystem& system, PerHypothesis logs, double least_scale) {
  constexpr double kTemper = 0.3;
  const int count = system.neighbors->count;
  for (int begin = 1 + kNearCount; begin < count; begin += kNearCount) {
    std::ranges::transform(logs, LogPivotRatios(system, begin, begin + kNearCount), logs.begin(),
                           std::plus());
  }
  for (int h = 0; h < kHypothesisCount; ++h) {
    double sum = least_scale;
    for (int i = 1; i < count; ++i) sum += system.surprise[i][h];
    logs[h] += (count - 1) * std::log(sum);
  }
  const double least = std::ranges::min(logs);
  double total = 0;
  for (double& log : logs) total += log = std::exp(kTemper * (least - log) / 2);
  for (double& weight : logs) weight /= total;
  return logs;
}

// One trial of the mixture.
struct Check {
  double square;  // The squared error over its variance before calibration.
  Vec2 measures;
};

// Fits the logarithm of the squares' mean as c[0] + (c[1], c[2]) . measures, under Student's t.
Eigen::Vector3d Regress(std::span<const Check> checks, const Vec2& center, double weight) {
  constexpr double kDegreesOfFreedom = 12;
  const Eigen::Vector3d precision(1, 25, 25);  // Of the prior, which is that no factor is needed.
  Eigen::Vector3d c = Eigen::Vector3d::Zero();
  for (int pass = 0; pass < 12; ++pass) {
    Eigen::Matrix3d information = precision.asDiagonal();
    Eigen::Vector3d score = -precision.cwiseProduct(c);
    for (const Check& check : checks) {
      const Eigen::Vector3d x(1, check.measures.x - center.x, check.measures.y - center.y);
      const double square = check.square * std::exp(-c.dot(x));
      score +=
          weight / 2 * (square * (kDegreesOfFreedom + 1) / (kDegreesOfFreedom + square) - 1) * x;
      information += weight / 2 * x * x.transpose();
    }
    c += information.ldlt().solve(score);
    // So that a variance still grows with each measure.
    c.tail<2>() = c.tail<2>().cwiseMax(-0.5).cwiseMin(0.5);
  }
  return c;
}

}  // namespace

Kriging::Kriging(const CellTree& tree, std::span<const double> values,
                 const NoiseEvidence& evidence, const Monitor& monitor)
    : readings_(tree, Tamed(tree, values), evidence),
      new_sample_{.unit = evidence.unit, .typical_stated = evidence.typical_stated},
      process_(Learn(readings_, evidence, monitor)) {
  SetHypotheses();
  Calibrate(monitor);
  readings_.SetSites(values);
}

Kriging::Kriging(const CellTree& tree, std::span<const double> values, const Process& process)
    : readings_(tree, Tamed(tree, values), {}), process_(process) {
  SetHypotheses();
  typical_scale_.fill(process.scale);
  readings_.SetSites(values);
}

void Kriging::SetHypotheses() {
  constexpr double kStretch = 0.8;
  constexpr double kSmoother = 1.8;
  constexpr double kNoisier = 4;
  variograms_.reserve(3);
  for (const double factor : {1.0, 1 / kSmoother, kSmoother}) {
    VariogramShape shape = process_.shape;
    shape.smoothness *= factor;
    variograms_.emplace_back(shape);
  }
  const auto& [shape, stretch, nugget, stated, scale, least_scale] = process_;
  int h = 0;
  for (const Vec2& more :
       {Vec2{0, 0}, {kStretch, 0}, {-kStretch, 0}, {0, kStretch}, {0, -kStretch}}) {
    hypotheses_.Set(h++, variograms_[0], {stretch.x + more.x, stretch.y + more.y}, nugget, stated);
  }
  hypotheses_.Set(h++, variograms_[1], stretch, nugget, stated);
  hypotheses_.Set(h++, variograms_[2], stretch, nugget / kNoisier, stated / kNoisier);
  // A field that is exact elsewhere may still have a noisy patch.
  constexpr double kPatchNoise = 0.2;
  hypotheses_.Set(h++, variograms_[0], stretch, nugget * kNoisier + kPatchNoise, stated * kNoisier);
}

double Kriging::Calibration::Factor(const Vec2& measures) const {
  return std::exp(constant + slope.x * std::clamp(measures.x, least.x, greatest.x) +
                  slope.y * std::clamp(measures.y, least.y, greatest.y));
}

void Kriging::Calibrate(const Monitor& monitor) {
  const std::vector<Trial> trials = DesignTrials(tree(), {}, pooling(), monitor);
  typical_scale_ =
      TypicalScale(RunTrials(readings_, trials, hypotheses_, monitor), process_.least_scale);

  std::vector<Check> checks(trials.size());
  ForChunks(trials.size(), 32, monitor, [&](std::size_t begin, std::size_t end) {
    const auto local = std::make_unique<LocalKriging>(*this);
    for (std::size_t i = begin; i < end; ++i) {
      const std::int32_t leaf = trials[i].leaf;
      local->Use(tree().cells()[leaf].centroid, trials[i].cells);
      const auto [means, variances] = local->system_.Predict({0, 0, 0});
      const double error = readings_.value(leaf) - Mix(local->weight_, means);
      const double variance = variances[0] + hypotheses_.NoiseOf(readings_.noise(leaf), 0);
      checks[i] = {error * error / (local->scale_ * variance), local->Measures(variance)};
    }
  });

  Box box;
  Vec3 sum{0, 0, 0};
  for (const Check& check : checks) {
    box.Add({check.measures.x, check.measures.y, 0});
    sum += {check.measures.x, check.measures.y, 1};
  }
  const Vec2 center{sum.x / sum.z, sum.y / sum.z};
  const double weight = WeightOfTrial(tree(), trials.size());
  const Eigen::Vector3d c = Regress(checks, center, weight);
  calibration_ = {{box.low.x, box.low.y},
                  {box.high.x, box.high.y},
                  {c[1], c[2]},
                  c[0] - c[1] * center.x - c[2] * center.y};

  // Real errors have heavy tails, and users quote 95% intervals. So those are made to hold, as far
  // as the trials are enough to tell: their 95th percentile is worth little below some hundred.
  std::vector<double> squares;
  for (const Check& check : checks)
    squares.push_back(check.square / calibration_.Factor(check.measures));
  const double count = weight * trials.size(), excess = Quantile(squares, 0.95) / (1.96 * 1.96);
  calibration_.constant += std::log(std::max(excess, 0.5)) * count / (count + 100);
  // A scale that rests on few samples is itself uncertain, as Student's t allows for.
  calibration_.constant += 2 * std::log1p(2.5 / (tree().cells().front().count - 1));
}

void LocalKriging::MoveTo(const Vec3& origin) {
  FindNeighbors(kriging_.tree(), origin, {}, kriging_.pooling(), cells_);
  Use(origin, cells_);
}

void LocalKriging::Use(const Vec3& origin, std::span<const std::int32_t> cells) {
  axes_ = LocalAxes(kriging_.tree(), origin);
  kriging_.readings_.Gather(axes_, cells, neighbors_);
  system_.Factor(kriging_.hypotheses_, neighbors_);
  const PerHypothesis near = LogPivotRatios(system_, 1, 1 + kNearCount);
  weight_ = Weigh(system_, near, kriging_.process_.least_scale);
  // A hypothesis's variances are taken to stand to hypothesis 0's as its near pivots do.
  const LocalScale local(system_);
  const int near_count = std::clamp(neighbors_.count - 1, 1, kNearCount);
  scale_ = 0;
  for (int h = 0; h < kHypothesisCount; ++h) {
    scale_ += weight_[h] * local.Given(kriging_.typical_scale_, h) * std::exp(near[h] / near_count);
  }
  log_relative_scale_ = std::log(scale_ / kriging_.typical_scale_[0]);
}

void LocalKriging::UncertaintyAt(std::span<const Vec3> points,
                                 std::span<Uncertainty> uncertainties) {
  offsets_.clear();
  for (const Vec3& point : points) offsets_.push_back(axes_.Offset(point));
  variances_.resize(points.size());
  system_.Variances(offsets_, variances_);
  const double noise = kriging_.pooling().noise;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const double factor = scale_ * kriging_.calibration_.Factor(Measures(variances_[i] + noise));
    uncertainties[i] = {variances_[i] * factor, noise * factor};
  }
}

LocalKriging::Mean LocalKriging::MeanAt(const Vec3& point, double edge_length) const {
  // Where the variogram rises as the distance, each site makes a cone, whose tip is rounded over a
  // quarter of an edge. Where it rises as the square there is no tip, and rounding would be a bias.
  constexpr double kRounding = 0.25;
  const double square = std::pow(edge_length / kriging_.tree().radius() * kRounding, 2);
  const Variogram& gamma = kriging_.variogram();
  const double roughness = std::clamp(2 - gamma(square) / (2 * gamma(square / 4)), 0.0, 1.0);
  const LocalSlope slope = system_.Differentiate(axes_.Offset(point), square * roughness);
  return {Mix(weight_, slope.mean),
          axes_.Gradient({Mix(weight_, slope.x), Mix(weight_, slope.y), Mix(weight_, slope.z)})};
}

}  // namespace drape::core
