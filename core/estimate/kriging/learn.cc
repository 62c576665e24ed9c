#include "core/estimate/kriging/learn.h"

#include <Eigen/Cholesky>
#include <memory>
#include <optional>

#include "core/base/parallel.h"
#include "core/base/quantile.h"

namespace drape::core {
namespace {

// All are logarithms. Hypothesis 0 takes the parameters as they are, and hypothesis i + 1 moves
// parameter i by kNudge, so one pass over the trials gives all derivatives. The last parameter
// multiplies every variance, and needs no hypothesis.
enum Parameter : std::uint8_t {
  kSmoothness,
  kRange,
  kNugget,
  kFarWeight,
  kStretchAxes,
  kStretchDiagonals,
  kStatedWeight,
  kScale
};
static_assert(kScale + 1 == kHypothesisCount);
using Parameters = Eigen::Matrix<double, kHypothesisCount, 1>;
using Information = Eigen::Matrix<double, kHypothesisCount, kHypothesisCount>;
constexpr double kNudge = 0.02;

// Errors are taken to follow Student's t, so that a few large ones can't decide the matter. On
// Gaussian errors its squared scale comes out as kGaussianShare of their variance.
constexpr double kDegreesOfFreedom = 6, kGaussianShare = 0.77;

// The trials say little of a tilt, which matters only in wide gaps and at the rim. So it is judged
// by a plane through the sites. Where that explains much, the tilt is left all but free, as in
// universal kriging. Where it explains little, a free tilt would carry local slopes too far.
double TiltWeight(const Readings& readings) {
  const CellTree& tree = readings.tree();
  const std::int32_t count = tree.cells().front().count, step = count / 2000 + 1;
  Eigen::Matrix4d normal = 1e-9 * Eigen::Matrix4d::Identity();
  Eigen::Vector4d right = Eigen::Vector4d::Zero();
  double squares = 0;
  for (std::int32_t rank = 0; rank < count; rank += step) {
    const std::int32_t leaf = tree.LeafOfRank(rank);
    const Vec3 d = (tree.cells()[leaf].centroid - tree.disc().center) * (1 / tree.radius());
    const Eigen::Vector4d x(1, d.x, d.y, d.z);
    const double value = readings.value(leaf) - readings.value(0);
    normal += x * x.transpose();
    right += x * value;
    squares += value * value;
  }
  const double explained = right.dot(normal.ldlt().solve(right));
  constexpr double kLeast = 3;
  constexpr double kGreatest = 400;
  constexpr double kPerRatio = 100;
  if (!(explained < squares)) return kGreatest;
  const double ratio = explained / (squares - explained);
  return std::min(kGreatest, kLeast + kPerRatio * ratio * ratio);
}

struct Prior {
  Parameters mean, deviation, least, greatest;
};

Prior PriorFor(double spacing, double stated_weight) {
  const double ln_spacing = std::log(spacing), ln_stated = std::log(stated_weight);
  Prior prior;
  const auto set = [&](Parameter i, double mean, double deviation, double least, double greatest) {
    std::tie(prior.mean[i], prior.deviation[i], prior.least[i], prior.greatest[i]) =
        std::tuple(mean, deviation, least, greatest);
  };
  set(kSmoothness, std::log(0.8), 0.7, std::log(0.2), std::log(3.5));
  set(kRange, std::log(std::min(0.3, 10 * spacing)), 2, ln_spacing - 4, std::log(20));
  set(kNugget, -2, 4, -16, 16);
  // It costs little to take a field for more persistent than it is, and much to take it for less:
  // a wide gap would be filled with the regional mean. So the far part never vanishes.
  set(kFarWeight, -2.7, 2, -2.7, 4);
  constexpr double kStretchDeviation = 0.2;
  set(kStretchAxes, 0, kStretchDeviation, -2, 2);
  set(kStretchDiagonals, 0, kStretchDeviation, -2, 2);
  set(kStatedWeight, ln_stated, 6, ln_stated - 20, ln_stated + 20);
  set(kScale, 0, 100, -kInfinity, kInfinity);
  return prior;
}

// The negative logarithm of the posterior, with its gradient and its expected Hessian.
struct Loss {
  double value = 0;
  Parameters gradient = Parameters::Zero();
  Information information = Information::Zero();

  void AddSquare(double residual, const Parameters& its_gradient) {
    value += residual * residual / 2;
    gradient += residual * its_gradient;
    information += its_gradient * its_gradient.transpose();
  }
};

// The power of two up to which sites of that spacing are pooled. The spacing is the way to the
// fourth neighbour, so n sites have a spread of n spacing^2 / 8.
int UsualPoolSize(const CellTree& tree, const Pooling& pooling, double spacing) {
  const double square = std::pow(spacing * tree.radius(), 2);
  int size = 1;
  while (pooling.Pools(tree, {.spread = static_cast<float>(square * size / 4), .count = 2 * size}))
    size *= 2;
  return size;
}

class Learner {
 public:
  Learner(const Readings& readings, const NoiseEvidence& evidence, const Monitor& monitor)
      : readings_(readings),
        evidence_(evidence),
        monitor_(monitor),
        tilt_weight_(TiltWeight(readings)) {}

  // Trials among single sites can't see a field that shows only in the mean of many. So if the
  // noise lets sites be pooled, all is learnt again from the pools, for as long as those keep
  // growing.
  Process Run() {
    const CellTree& tree = readings_.tree();
    const double site_spacing = UsualSpacing(tree);
    std::optional<Variogram> variogram;
    Pooling pooling;
    for (int pool_size = 1;;) {
      spacing_ = site_spacing * std::sqrt(pool_size);
      trials_ = DesignTrials(tree, evidence_.repeats, pooling, monitor_);
      const Process process = ProcessOf(Descend(Start(pool_size)));
      pooling = {&variogram.emplace(process.shape), process.NewNoise(evidence_)};
      const int next = UsualPoolSize(tree, pooling, site_spacing);
      if (next < 4 * pool_size) return process;
      pool_size = next;
    }
  }

 private:
  // The prior's mean, with stated errors at their face value beside the trials' differences.
  Parameters Start(int pool_size) {
    double largest = 0, squares = 0;
    for (const Trial& trial : trials_) {
      largest = std::max(largest, std::abs(readings_.value(trial.target)));
      squares += std::pow(readings_.value(trial.target) - readings_.value(trial.cells.front()), 2);
    }
    least_scale_ = std::max(1e-200, std::pow(4 * kEpsilon * largest, 2));
    const double scale = std::max(squares / (2.0 * trials_.size()), least_scale_);
    prior_ = PriorFor(spacing_, std::clamp(std::pow(evidence_.unit, 2) / scale, 1e-30, 1e30));
    Parameters start = prior_.mean;
    if (pool_size > 1) start[kNugget] = std::log(pool_size);
    return start;
  }

  Process ProcessOf(const Parameters& parameters) const {
    const Parameters p = parameters.array().exp();
    return {.shape = {p[kSmoothness], p[kRange], p[kFarWeight], spacing_, tilt_weight_},
            .stretch = {parameters[kStretchAxes], parameters[kStretchDiagonals]},
            .nugget = p[kNugget],
            .stated_weight = p[kStatedWeight],
            .scale = best_typical_ * p[kScale] / kGaussianShare,
            .least_scale = least_scale_};
  }

  Parameters Descend(Parameters parameters) {
    constexpr double kLeastGain = 0.2;  // Far below what the trials can tell apart.
    constexpr int kMostPasses = 14;
    weights_.clear();
    Parameters best = parameters, step = Parameters::Zero();
    double least = kInfinity;
    for (int pass = 0; pass < kMostPasses; ++pass) {
      Predict(parameters);
      if (weights_.empty()) SetWeights();
      FitScale(parameters[kScale]);
      Loss loss = LossAt(parameters);
      if (pass == 0 || loss.value < least) {
        const bool settled = least - loss.value < kLeastGain;
        std::tie(best, least, best_typical_) = std::tuple(parameters, loss.value, typical_[0]);
        step = StepFrom(best, loss);
        if (settled || !(-loss.gradient.dot(step) > kLeastGain)) break;
      } else {
        step /= 3;
      }
      parameters = (best + step).cwiseMax(prior_.least).cwiseMin(prior_.greatest);
    }
    return best;
  }

  // Newton's step, damped where the trials say little, and with parameters at a limit held there.
  Parameters StepFrom(const Parameters& at, Loss& loss) const {
    for (int i = 0; i < kScale; ++i) {
      const bool held = at[i] == (loss.gradient[i] > 0 ? prior_.least : prior_.greatest)[i];
      loss.information(i, i) += held ? 1e12 : 0.5;
    }
    const Parameters step = -loss.information.ldlt().solve(loss.gradient);
    const double longest = step.head<kScale>().cwiseAbs().maxCoeff();
    return step / std::max({1.0, longest / 2, std::abs(step[kSmoothness]) / 0.6});
  }

  // Sets the outcomes, with each variance times its local scale.
  void Predict(const Parameters& parameters) {
    std::array<std::optional<Variogram>, kHypothesisCount> variograms;
    Hypotheses hypotheses;
    for (int h = 0; h < kHypothesisCount; ++h) {
      Parameters nudged = parameters;
      if (h > 0) nudged[h - 1] += kNudge;
      const Process process = ProcessOf(nudged);
      const bool own = h == 0 || h - 1 == kSmoothness || h - 1 == kRange || h - 1 == kFarWeight;
      hypotheses.Set(h, own ? variograms[h].emplace(process.shape) : *variograms[0],
                     process.stretch, process.nugget, process.stated_weight);
    }
    outcomes_ = RunTrials(readings_, trials_, hypotheses, monitor_);
    typical_ = TypicalScale(outcomes_, least_scale_);
    for (Outcome& outcome : outcomes_) {
      for (int h = 0; h < kHypothesisCount; ++h) {
        outcome.variance[h] *= outcome.scale.Given(typical_, h);
      }
    }
  }

  // A likelihood cares as much for an error in a calm place as for one in a rough place, and would
  // give anything to predict a contour's own height exactly. A user cares for the large errors. So
  // a trial weighs as its expected error, as in the CRPS, and errors below a floor earn nothing.
  void SetWeights() {
    std::vector<double> variances, squares;
    for (const Outcome& outcome : outcomes_) {
      variances.push_back(outcome.variance[0]);
      squares.push_back(outcome.error[0] * outcome.error[0]);
    }
    constexpr double kFloorShare = 0.03;
    floor_ = kFloorShare * Quantile(squares, 0.75) + least_scale_;
    const double cap = Quantile(variances, 0.95);
    double sum = 0;
    for (const double variance : variances)
      sum += weights_.emplace_back(std::sqrt(std::min(variance, cap)));
    const double factor = WeightOfTrial(readings_.tree(), trials_.size()) * trials_.size() / sum;
    for (std::size_t i = 0; i < trials_.size(); ++i) {
      weights_[i] = trials_[i].repeat == nullptr ? weights_[i] * factor : 1;
    }
  }

  // One trial's term of the loss.
  struct Term {
    double variance;  // With the floor.
    double share;     // The part of that which is not the floor.
    double square;    // The squared error, with the floor, over the variance.
    double trust;     // Student's weight, which falls for a large error.
  };
  Term TermOf(std::size_t i, double scale) const {
    const double floor = trials_[i].repeat == nullptr ? floor_ : least_scale_;
    const double error = outcomes_[i].error[0], variance = outcomes_[i].variance[0] * scale + floor;
    const double square = (error * error + floor) / variance;
    return {variance, 1 - floor / variance, square,
            (kDegreesOfFreedom + 1) / (kDegreesOfFreedom + square)};
  }

  void FitScale(double& log_scale) const {
    for (int pass = 0; pass < 12; ++pass) {
      const double scale = std::exp(log_scale);
      double found = 1, expected = 1;  // One more trial that is as expected keeps it finite.
      for (std::size_t i = 0; i < trials_.size(); ++i) {
        const Term term = TermOf(i, scale);
        found += weights_[i] * term.share * term.trust * term.square;
        expected += weights_[i] * term.share;
      }
      log_scale += 1.4 * std::log(found / expected);  // Student's weights make a plain step short.
    }
  }

  Loss LossAt(const Parameters& parameters) const {
    const double scale = std::exp(parameters[kScale]);
    Loss loss;
    for (std::size_t i = 0; i < trials_.size(); ++i) {
      const Outcome& outcome = outcomes_[i];
      const auto [variance, share, square, trust] = TermOf(i, scale);
      const double deviation = std::sqrt(variance), weight = weights_[i];
      Parameters by_error = Parameters::Zero(), by_variance = Parameters::Constant(share);
      for (int p = 0; p < kScale; ++p) {
        by_error[p] = (outcome.error[p + 1] - outcome.error[0]) / (kNudge * deviation);
        by_variance[p] *= std::log(outcome.variance[p + 1] / outcome.variance[0]) / kNudge;
      }
      loss.value +=
          weight / 2 *
          (std::log(variance) + (kDegreesOfFreedom + 1) * std::log1p(square / kDegreesOfFreedom));
      loss.gradient += weight * (trust * outcome.error[0] / deviation * by_error +
                                 (1 - trust * square) / 2 * by_variance);
      loss.information += weight * trust * by_error * by_error.transpose();
      loss.information += weight * kDegreesOfFreedom / (2 * kDegreesOfFreedom + 6) * by_variance *
                          by_variance.transpose();
    }
    for (int p = 0; p < kScale; ++p) {
      loss.AddSquare((parameters[p] - prior_.mean[p]) / prior_.deviation[p],
                     Parameters::Unit(p) / prior_.deviation[p]);
    }
    if (evidence_.typical_stated > 0) AddStatedErrors(parameters, loss);
    return loss;
  }

  // A stated variance counts at its face value if its weight times the scale is 1. That is asked
  // for to within a tenth.
  void AddStatedErrors(const Parameters& parameters, Loss& loss) const {
    constexpr double kTolerance = 0.1;
    Parameters gradient = Parameters::Unit(kStatedWeight) + Parameters::Unit(kScale);
    for (int p = 0; p < kScale; ++p)
      gradient[p] += std::log(typical_[p + 1] / typical_[0]) / kNudge;
    const double log_ratio = parameters[kStatedWeight] + parameters[kScale] +
                             std::log(typical_[0] / kGaussianShare) - 2 * std::log(evidence_.unit);
    // Errors that are stated at next to nothing, or past all reason, can't be matched.
    if (std::abs(log_ratio) > 40) return;
    loss.AddSquare(log_ratio / kTolerance, gradient / kTolerance);
  }

  const Readings& readings_;
  const NoiseEvidence& evidence_;
  const Monitor& monitor_;
  double tilt_weight_, spacing_ = 0, least_scale_ = 0;
  Prior prior_;
  std::vector<Trial> trials_;

  // Fixed for one descent.
  std::vector<double> weights_;
  double floor_ = 0;
  // Of the latest pass, and of the best one.
  std::vector<Outcome> outcomes_;
  PerHypothesis typical_{};
  double best_typical_ = 0;
};

}  // namespace

std::vector<Outcome> RunTrials(const Readings& readings, std::span<const Trial> trials,
                               const Hypotheses& hypotheses, const Monitor& monitor) {
  const CellTree& tree = readings.tree();
  std::vector<Outcome> outcomes(trials.size());
  ForChunks(trials.size(), 32, monitor, [&](std::size_t begin, std::size_t end) {
    const auto system = std::make_unique<LocalSystem>();
    Neighborhood neighbors;
    for (std::size_t i = begin; i < end; ++i) {
      const auto& [target, cells, repeat] = trials[i];
      readings.Gather(LocalAxes(tree, tree.cells()[target].centroid), cells, neighbors);
      system->Factor(hypotheses, neighbors);
      const LocalPrediction prediction =
          repeat == nullptr ? system->Predict({0, 0, 0}) : LocalPrediction{};
      const double value =
          repeat == nullptr ? readings.value(target) : repeat->contrast * readings.unit();
      const Noise noise = repeat == nullptr ? readings.noise(target) : Noise{1, repeat->stated};
      outcomes[i].scale = LocalScale(*system);
      for (int h = 0; h < kHypothesisCount; ++h) {
        outcomes[i].error[h] = value - prediction.mean[h];
        outcomes[i].variance[h] = prediction.variance[h] + hypotheses.NoiseOf(noise, h);
      }
    }
  });
  return outcomes;
}

PerHypothesis TypicalScale(std::span<const Outcome> outcomes, double least) {
  PerHypothesis logs{};
  double count = 0;
  for (const auto& [error, variance, scale] : outcomes) {
    if (!(std::ranges::min(scale.sum) > least * scale.count)) continue;
    ++count;
    for (int h = 0; h < kHypothesisCount; ++h) logs[h] += std::log(scale.sum[h] / scale.count);
  }
  for (double& log : logs) log = count > 0 ? std::exp(log / count) : least;
  return logs;
}

Process Learn(const Readings& readings, const NoiseEvidence& evidence, const Monitor& monitor) {
  return Learner(readings, evidence, monitor).Run();
}

}  // namespace drape::core
