#include "core/estimate/kriging/slopes.h"

#include <Eigen/Cholesky>

#include "core/base/quantile.h"
#include "core/estimate/kriging/learn.h"

namespace drape::core {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

struct Regression {
  VectorXd slopes;
  MatrixXd covariance;
};

// Under Student's t, by reweighting. The covariance is MacKinnon and White's sandwich HC3, which
// holds even if the errors' variances are not as they were taken to be.
Regression Regress(const MatrixXd& x, const VectorXd& y) {
  constexpr double kDegreesOfFreedom = 12;
  const Eigen::Index count = y.size(), width = x.cols();
  VectorXd weights = VectorXd::Ones(count), slopes, errors;
  MatrixXd inverse;
  double variance = 0;
  for (int pass = 0; pass < 12; ++pass) {
    const MatrixXd weighted = weights.asDiagonal() * x;
    inverse = x.transpose().lazyProduct(weighted).ldlt().solve(MatrixXd::Identity(width, width));
    slopes = inverse * (weighted.transpose() * y);
    errors = y - x * slopes;
    std::vector<double> squares(count);
    for (Eigen::Index i = 0; i < count; ++i) squares[i] = errors[i] * errors[i];
    // A Gaussian's 84th percentile of squares is twice its variance.
    variance = Quantile(squares, 0.84) / 2 + 1e-300;
    for (Eigen::Index i = 0; i < count; ++i) {
      weights[i] = 1 / (1 + squares[i] / (kDegreesOfFreedom * variance));
    }
  }
  MatrixXd covariance = MatrixXd::Zero(width, width);
  // A reweighted error pulls less than its weight says, by w (2 w - 1) over w.
  const double pull = weights.dot((2 * weights.array() - 1).matrix()) / weights.sum();
  for (Eigen::Index i = 0; i < count; ++i) {
    const VectorXd influence = inverse * x.row(i).transpose() * weights[i];
    const double leverage = std::min(0.9, x.row(i).dot(influence));
    // A row that sets a slope all alone shows no error, so it is given the usual one.
    const double error = std::hypot(errors[i] / (1 - leverage), leverage * std::sqrt(variance));
    const VectorXd change = influence * (error / pull);
    covariance += change * change.transpose();
  }
  return {slopes, covariance};
}

class SlopeLearner {
 public:
  SlopeLearner(const CellTree& tree, std::span<const double> values,
               std::span<const Array<double>> covariates, const NoiseEvidence& evidence,
               const Monitor& monitor)
      : tree_(tree),
        values_(values),
        evidence_(evidence),
        monitor_(monitor),
        trials_(DesignSequentialTrials(tree, monitor)) {
    // A wild covariate has the leverage to set its slope all alone.
    for (const Array<double>& covariate : covariates) covariates_.push_back(Tamed(tree, covariate));
  }

  Regression Run() const {
    // The first slopes come from a process that suits any field tolerably, so that the one that is
    // learnt is that of the rest, and not that of the covariates.
    const Process rough{.shape = {.smoothness = 0.5, .spacing = UsualSpacing(tree_)},
                        .nugget = 0.3,
                        .least_scale = kEpsilon * kEpsilon};
    const VectorXd first = Improve(VectorXd::Zero(std::ssize(covariates_)), rough).slopes;
    const Readings rest(tree_, Tamed(tree_, Rest(first)), evidence_);
    return Improve(first, Learn(rest, evidence_, monitor_));
  }

 private:
  Array<double> Rest(const VectorXd& slopes) const {
    Array<double> rest(values_.begin(), values_.end());
    for (Eigen::Index j = 0; j < slopes.size(); ++j) {
      for (std::size_t i = 0; i < rest.size(); ++i) rest[i] -= slopes[j] * covariates_[j][i];
    }
    return rest;
  }

  Regression Improve(const VectorXd& slopes, const Process& process) const {
    const Variogram variogram(process.shape);
    Hypotheses hypotheses;
    for (int h = 0; h < kHypothesisCount; ++h) {
      hypotheses.Set(h, variogram, process.stretch, process.nugget, process.stated_weight);
    }
    const auto outcomes_of = [&](std::span<const double> column) {
      Readings readings(tree_, Tamed(tree_, column), evidence_);
      readings.SetSites(column);
      return RunTrials(readings, trials_, hypotheses, monitor_);
    };
    const std::vector<Outcome> own = outcomes_of(Rest(slopes));
    const PerHypothesis typical = TypicalScale(own, process.least_scale);
    const auto standardised = [&](const std::vector<Outcome>& outcomes) {
      VectorXd errors(std::ssize(own));
      for (Eigen::Index i = 0; i < errors.size(); ++i) {
        errors[i] =
            outcomes[i].error[0] / std::sqrt(own[i].variance[0] * own[i].scale.Given(typical, 0));
      }
      return errors;
    };
    MatrixXd x(std::ssize(own), slopes.size());
    for (Eigen::Index j = 0; j < x.cols(); ++j)
      x.col(j) = standardised(outcomes_of(covariates_[j]));
    Regression change = Regress(x, standardised(own));
    change.slopes += slopes;
    return change;
  }

  const CellTree& tree_;
  std::span<const double> values_;
  std::vector<Array<double>> covariates_;
  const NoiseEvidence& evidence_;
  const Monitor& monitor_;
  std::vector<Trial> trials_;
};

}  // namespace

Slopes LearnSlopes(const CellTree& tree, std::span<const double> values,
                   std::span<const Array<double>> covariates, const NoiseEvidence& evidence,
                   const Monitor& monitor) {
  const auto [found, covariance] = SlopeLearner(tree, values, covariates, evidence, monitor).Run();
  // The posterior mean, if each slope's prior deviation is its own size. That keeps t^2 / (1 + t^2)
  // of a lone slope, and still keeps what two covariates that are alike explain together.
  const VectorXd prior = found.cwiseAbs2();
  const MatrixXd sum = covariance + MatrixXd(prior.asDiagonal());
  const VectorXd slopes = prior.cwiseProduct(sum.ldlt().solve(found));
  return {{slopes.begin(), slopes.end()},
          {covariance.data(), covariance.data() + covariance.size()}};
}

}  // namespace drape::core
