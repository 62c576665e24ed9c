#include "core/estimate/region/details.h"

#include "core/base/parallel.h"

namespace drape::core {
namespace {

using Role = Network::Role;

// One landmark's part at one detail.
struct Part {
  std::int32_t detail, landmark;
  double weight;
  Vec3 of_weight;  // Its gradient.
};

// Values are taken from that of the nearest landmark, so that a huge weight magnifies no rounding.
struct Sums {
  double weight, value;
  Vec3 of_weight, of_value;
  std::array<double, 3> hessian;
};

std::vector<std::int32_t> LandmarksBesideDetails(const Network& network) {
  std::vector<bool> is_beside(network.roles.size());
  for (std::int32_t v = 0; v < network.vertex_count(); ++v) {
    if (network.roles[v] != Role::kDetail) continue;
    for (const Paths::Edge& edge : network.edges.Of(v))
      is_beside[network.landmark_of[edge.to]] = true;
    is_beside[network.landmark_of[v]] = true;
  }
  std::vector<std::int32_t> landmarks;
  for (std::int32_t v = 0; v < network.vertex_count(); ++v) {
    if (is_beside[v]) landmarks.push_back(v);
  }
  return landmarks;
}

Vec2 Weight(double t) {
  const double root = 1 / t - 1;
  return {root * root, -2 * root / (t * t)};
}

void Add(const Network& network, const VertexData& data, const Part& part, Sums& sums) {
  const Triangulation& open = network.sectors.open;
  const auto [value, gradient, hessian] = JetAt(open, data, part.landmark);
  const Vec3 step = open.points[part.detail] - open.points[part.landmark],
             bend = hessian.Apply(step);
  const double rise =
      value - data.values[network.landmark_of[part.detail]] + Dot(gradient + bend * 0.5, step);
  const auto [u, v] = open.space.TangentsAt(open.points[part.detail]);
  sums.weight += part.weight;
  sums.value += part.weight * rise;
  sums.of_weight += part.of_weight;
  sums.of_value += (gradient + bend) * part.weight + part.of_weight * rise;
  sums.hessian[0] += part.weight * hessian(u, u);
  sums.hessian[1] += part.weight * hessian(u, v);
  sums.hessian[2] += part.weight * hessian(v, v);
}

}  // namespace

void BlendDetails(const Network& network, VertexData& data, const Monitor& monitor) {
  const std::vector<std::int32_t> landmarks = LandmarksBesideDetails(network);
  if (landmarks.empty()) return;
  Array<Sums> sums(network.roles.size(), Sums{});
  // Parts are found side by side and added in order, a batch for some 10,000 vertices at once.
  const std::size_t batch =
      std::clamp<std::size_t>(10'000 * landmarks.size() / sums.size(), 2, 256);
  const std::size_t chunk = batch / 32 + 1;
  std::vector<std::vector<Part>> parts(batch / chunk + 1);
  for (std::size_t first = 0; first < landmarks.size(); first += batch) {
    const std::size_t count = std::min(batch, landmarks.size() - first);
    ForChunks(count, chunk, monitor, [&](std::size_t begin, std::size_t end) {
      Flood flood;
      for (const std::int32_t landmark : std::span(landmarks).subspan(first + begin, end - begin)) {
        network.Within(landmark, network.sizes[landmark], Weight, flood,
                       [&](std::int32_t v, double weight, const Vec3& of_weight) {
                         if (network.roles[v] == Role::kDetail)
                           parts[begin / chunk].push_back({v, landmark, weight, of_weight});
                       });
      }
    });
    for (std::vector<Part>& some : parts) {
      for (const Part& part : some) Add(network, data, part, sums[part.detail]);
      some.clear();
    }
  }

  const Triangulation& open = network.sectors.open;
  ForEach(sums.size(), monitor, [&](std::size_t v) {
    if (network.roles[v] != Role::kDetail) return;
    const auto& [weight, value, of_weight, of_value, hessian] = sums[v];
    const double rise = value / weight;
    data.values[v] = data.values[network.landmark_of[v]] + rise;
    data.gradients[v] =
        Tangential((of_value - of_weight * rise) * (1 / weight), open.space.Normal(open.points[v]));
    data.hessians[v] = {open.space.TangentsAt(open.points[v]), hessian[0] / weight,
                        hessian[1] / weight, hessian[2] / weight};
  });
}

}  // namespace drape::core
