#include "tests/support/noisy.h"

namespace drape::test {

// Matérn's correlation is the mean of exp(-nu r^2 / (2 rho^2 t)) over t ~ Gamma(nu). Each wave
// stands for an equal step of log t, so that the fine scales get their share of waves.
Function MaternField(double smoothness, double range, std::uint64_t seed) {
  constexpr int kWaves = 800;
  constexpr double kLeastLog = -14, kStep = 17.0 / kWaves;
  struct Wave {
    Vec3 frequency;
    double phase, amplitude;
  };
  Random random(seed + 5000);
  std::vector<Wave> waves;
  for (int i = 0; i < kWaves; ++i) {
    const double t = std::exp(kLeastLog + (i + 0.5) * kStep);
    const double variance =
        std::pow(t, smoothness) * std::exp(-t - std::lgamma(smoothness)) * kStep;
    const Vec3 normal{random.Normal(), random.Normal(), random.Normal()};
    waves.push_back({normal * (std::sqrt(smoothness / t) / range), random.Uniform(0, 2 * kPi),
                     std::sqrt(2 * variance)});
  }
  return [waves](const Vec3& p) {
    Jet jet{};
    for (const auto& [frequency, phase, amplitude] : waves) {
      const double angle = Dot(frequency, p) + phase;
      jet.value += amplitude * std::sin(angle);
      jet.gradient += frequency * (amplitude * std::cos(angle));
    }
    return jet;
  };
}

std::vector<double> WithNoise(std::vector<double> values, double deviation, std::uint64_t seed) {
  Random random(seed + 6000);
  for (double& value : values) value += deviation * random.Normal();
  return values;
}

const Function& Hills() {
  static const Function hills = MaternField(2, 0.4, 1);
  return hills;
}

std::vector<double> NoisyHills(const Places& places, std::uint64_t seed) {
  return WithNoise(ValuesOf(Hills(), places), 0.1, seed);
}

double Rms(std::span<const double> numbers) {
  return ErrorsOf(numbers, std::vector<double>(numbers.size())).rmse;
}

double Coverage(std::span<const double> values, std::span<const double> deviations,
                std::span<const double> truth) {
  double covered = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    covered += std::abs(values[i] - truth[i]) <= 1.96 * deviations[i] ? 1 : 0;
  }
  return covered / static_cast<double>(values.size());
}

testing::AssertionResult IsSane(const Answers& answers) {
  if (answers.se.empty()) return testing::AssertionFailure() << "there are no errors";
  for (std::size_t i = 0; i < answers.values.size(); ++i) {
    const double value = answers.values[i], se = answers.se[i], sd = answers.sd[i];
    const Vec3& gradient = answers.gradients.at(i);
    if (std::isfinite(value) && IsFinite(gradient) && se > 0 && se <= sd && std::isfinite(sd)) {
      continue;
    }
    return testing::AssertionFailure() << "point " << i << " has the value " << value << ", dx "
                                       << gradient.x << ", se " << se << " and sd " << sd;
  }
  return testing::AssertionSuccess();
}

}  // namespace drape::test
