#include "core/estimate/kriging/kriging.h"

#include <Eigen/Cholesky>
#include <memory>
#include <numeric>

#include "core/base/parallel.h"

namespace drape::core {
namespace {

double Mean(const PerHypothesis& weights, const PerHypothesis& numbers) {
  return std::inner_product(weights.begin(), weights.end(), numbers.begin(), 0.0);
}

// Each hypothesis's share, from its likelihood with the scale at its best. The likelihood is
// tempered, since the hypotheses are few and none is true.
PerHypothesis Weigh(const LocalSystem& system, double least_scale) {
  constexpr double kTemper = 0.3;
  const int count = system.neighbors->count;
  PerHypothesis logs{}, product, sum;
  product.fill(1);
  sum.fill(least_scale);
  for (int i = 1; i < count; ++i) {
    const double unit = 1 / system.pivot[i][0];
    for (int h = 0; h < kHypothesisCount; ++h) {
      sum[h] += system.surprise[i][h];
      product[h] *= system.pivot[i][h] * unit;
    }
    if (i % 13 != 0 && i + 1 < count) continue;  // So few ratios can't overflow.
    for (int h = 0; h < kHypothesisCount; ++h) logs[h] += std::log(std::exchange(product[h], 1));
  }
  for (int h = 0; h < kHypothesisCount; ++h) logs[h] += (count - 1) * std::log(sum[h]);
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
      const Vec3 origin{0, 0, 0};
      LocalPrediction prediction;
      local->system_.Predict({&origin, 1}, {&prediction, 1});
      const Estimate estimate = local->Mix(prediction, readings_.noise(leaf), checks[i].measures);
      checks[i].square =
          std::pow(readings_.value(leaf) - estimate.mean, 2) / (estimate.variance + estimate.noise);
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
  weight_ = Weigh(system_, kriging_.process_.least_scale);
  const LocalScale local(system_);
  double relative = 0;
  for (int h = 0; h < kHypothesisCount; ++h) {
    scale_[h] = weight_[h] * local.Given(kriging_.typical_scale_, h);
    relative += scale_[h] / kriging_.typical_scale_[h];
  }
  log_scale_ = std::log(relative);
}

Estimate LocalKriging::Mix(const LocalPrediction& prediction, const Noise& noise,
                           Vec2& measures) const {
  const Hypotheses& hypotheses = kriging_.hypotheses_;
  Estimate estimate{Mean(weight_, prediction.mean), Mean(scale_, prediction.variance), 0};
  for (int h = 0; h < kHypothesisCount; ++h) {
    const double away = prediction.mean[h] - estimate.mean;
    estimate.variance += weight_[h] * away * away;
    estimate.noise += scale_[h] * hypotheses.NoiseOf(noise, h);
  }
  measures = {log_scale_, std::log(prediction.variance[0] + hypotheses.NoiseOf(noise, 0))};
  return estimate;
}

void LocalKriging::Predict(std::span<const Vec3> points, std::span<Estimate> estimates) {
  offsets_.clear();
  for (const Vec3& point : points) offsets_.push_back(axes_.Offset(point));
  predictions_.resize(points.size());
  system_.Predict(offsets_, predictions_);
  const Noise noise{1, static_cast<float>(kriging_.new_sample_.typical_stated)};
  for (std::size_t i = 0; i < points.size(); ++i) {
    Vec2 measures{};
    const Estimate estimate = Mix(predictions_[i], noise, measures);
    const double factor = kriging_.calibration_.Factor(measures);
    estimates[i] = {estimate.mean, estimate.variance * factor, estimate.noise * factor};
  }
}

LocalKriging::Slope LocalKriging::Differentiate(const Vec3& point, double edge_length) const {
  // Where the variogram rises as the distance, each site makes a cone, whose tip is rounded over a
  // quarter of an edge. Where it rises as the square there is no tip, and rounding would be a bias.
  constexpr double kRounding = 0.25;
  const double square = std::pow(edge_length / kriging_.tree().radius() * kRounding, 2);
  const Variogram& gamma = kriging_.variogram();
  const double roughness = std::clamp(2 - gamma(square) / (2 * gamma(square / 4)), 0.0, 1.0);
  const LocalSlope slope = system_.Differentiate(axes_.Offset(point), square * roughness);
  return {Mean(weight_, slope.mean),
          axes_.Gradient({Mean(weight_, slope.x), Mean(weight_, slope.y), Mean(weight_, slope.z)})};
}

}  // namespace drape::core
