#include "tests/support/probes.h"

#include <algorithm>

namespace drape::test {
namespace {

// The length of a weighted sum of the derivatives of one order at consecutive points.
double LengthOf(const Answers& answers, int order, std::size_t first,
                std::initializer_list<double> weights) {
  std::array<Vec3, 3> sum{};
  std::size_t at = first;
  for (const double weight : weights) {
    if (order == 0) sum[0].x += answers.values[at] * weight;
    if (order == 1) sum[0] += answers.gradients[at] * weight;
    for (int row = 0; order == 2 && row < 3; ++row) sum[row] += answers.hessians[at][row] * weight;
    ++at;
  }
  return std::sqrt(SquaredNorm(sum[0]) + SquaredNorm(sum[1]) + SquaredNorm(sum[2]));
}

int HighestOrder(const Answers& answers) {
  return !answers.hessians.empty() ? 2 : !answers.gradients.empty() ? 1 : 0;
}

// The geometric mean, which a few huge derivatives in slivers don't sway.
double UsualSize(const Answers& answers, int order) {
  double sum = 0;
  for (std::size_t i = 0; i < answers.values.size(); ++i) {
    sum += std::log(LengthOf(answers, order, i, {1}) + 1e-3);
  }
  return std::exp(sum / static_cast<double>(answers.values.size()));
}

void KeepLargest(double& largest, double candidate) {
  if (candidate > largest || std::isnan(candidate)) largest = candidate;
}

}  // namespace

Oracle OracleOf(const ModelPtr& model, const QueryOptions& options) {
  return [=](const Places& places) { return Query(*model, places, options); };
}

std::array<double, 3> LargestJumps(const Scene& scene, const Oracle& oracle) {
  constexpr std::size_t kPaths = 500, kSteps = 8, kZooms = 19;
  Places start = scene.Inside(kPaths, 1), step = scene.Inside(kPaths, 2);
  const Answers usual = oracle(start);
  const int highest = HighestOrder(usual);
  for (std::size_t i = 0; i < kPaths; ++i) step[i] = (step[i] - start[i]) * (0.1 / kSteps);

  Answers answers;
  std::vector<std::size_t> kinks(kPaths);
  for (std::size_t zoom = 0; zoom < kZooms; ++zoom) {
    Places places;
    for (std::size_t i = 0; i < kPaths; ++i) {
      for (std::size_t k = 0; k <= kSteps; ++k) {
        places.push_back(scene.settle(start[i] + step[i] * static_cast<double>(k)));
      }
    }
    answers = oracle(places);
    for (std::size_t i = 0; i < kPaths; ++i) {
      std::array<double, kSteps - 1> bends{};
      for (std::size_t k = 0; k < bends.size(); ++k) {
        for (int order = 0; order <= highest; ++order) {
          bends[k] += LengthOf(answers, order, i * (kSteps + 1) + k, {1, -2, 1});
        }
        if (std::isnan(bends[k])) return {bends[k], bends[k], bends[k]};
      }
      const std::size_t worst = std::max_element(bends.begin(), bends.end()) - bends.begin();
      kinks[i] = i * (kSteps + 1) + worst;
      start[i] += step[i] * static_cast<double>(worst);
      step[i] = step[i] * (2.0 / kSteps);
    }
  }

  std::array<double, 3> jumps{};
  for (int order = 0; order <= highest; ++order) {
    const double size = UsualSize(usual, order);
    for (const std::size_t at : kinks) {
      // In a needle a quintic changes visibly even over so short a step, but then over the others
      // too.
      double steepest = 0;
      for (std::size_t k = at - at % (kSteps + 1), end = k + kSteps; k < end; ++k) {
        if (k != at && k != at + 1) KeepLargest(steepest, LengthOf(answers, order, k, {1, -1}));
      }
      KeepLargest(jumps[order], (LengthOf(answers, order, at, {1, 0, -1}) - 2 * steepest) /
                                    (size + LengthOf(answers, order, at, {1})));
    }
  }
  return jumps;
}

std::array<double, 2> LargestSlopeErrors(const Scene& scene, const Oracle& oracle) {
  constexpr double kStep = 1e-8;
  const Places places = scene.Inside(300);
  Random random(3);
  Places ahead, behind;
  for (const Vec3& p : places) {
    const Vec3 normal = scene.domain == Domain::kPlane ? Vec3{0, 0, 1} : p;
    const Vec3 step = Unit(Tangential(random.Direction(), normal)) * kStep;
    ahead.push_back(scene.settle(p + step));
    behind.push_back(scene.settle(p - step));
  }
  const Answers at = oracle(places), to = oracle(ahead), from = oracle(behind);
  const int highest = HighestOrder(at);

  std::array<double, 2> errors{};
  for (int order = 1; order <= highest; ++order) {
    const double size = UsualSize(at, order);
    for (std::size_t i = 0; i < places.size(); ++i) {
      const Vec3 step = ahead[i] - behind[i];
      double miss = std::abs(to.values[i] - from.values[i] - Dot(at.gradients[i], step));
      if (order == 2) {
        const auto& [x, y, z] = at.hessians[i];
        const Vec3 change = to.gradients[i] - from.gradients[i];
        miss = Norm((scene.domain == Domain::kPlane ? change : Tangential(change, places[i])) -
                    Vec3{Dot(x, step), Dot(y, step), Dot(z, step)});
      }
      KeepLargest(errors[order - 1], miss / Norm(step) / (size + LengthOf(at, order, i, {1})));
    }
  }
  return errors;
}

}  // namespace drape::test
