#include "core/estimate/region/blend.h"

#include "core/base/parallel.h"
#include "core/estimate/region/members.h"

namespace drape::core {
namespace {

// A neighbourhood reaches about as far as its 20th neighbour.
constexpr double kRadiusInSizes = 2;

Vec2 Weight(double t) { return {(1 - t * t) * (1 - t * t), -4 * t * (1 - t * t)}; }

// Each vertex lies well within some centre's reach. Few sites can afford more overlap, which makes
// a smoother and more accurate mean.
std::vector<std::int32_t> CentersOf(const Network& network, std::size_t site_count,
                                    const Monitor& monitor) {
  const double share = std::clamp(0.5 * std::pow(site_count / 2e4, 0.25), 0.35, 0.65);
  std::vector<bool> covered(network.roles.size()), is_center(covered.size());
  std::vector<std::int32_t> centers;
  Flood flood;
  for (std::int32_t v = 0; v < network.vertex_count(); ++v) {
    const std::int32_t landmark = network.landmark_of[v];
    if (covered[v] || landmark < 0 || is_center[landmark]) continue;
    if (centers.size() % 1024 == 0) CheckCancelled(monitor);
    is_center[landmark] = true;
    centers.push_back(landmark);
    const double reach = share * kRadiusInSizes * network.sizes[landmark];
    flood.Run(network.edges, landmark, static_cast<float>(reach), [&](const Flood::Arrival& at) {
      // A wide neighbourhood from a gap is no substitute for the sites' own.
      if (at.length < share * kRadiusInSizes * network.sizes[at.vertex]) covered[at.vertex] = true;
      return Flood::Then::kGoOn;
    });
  }
  return centers;
}

// The middle of an edge has a share from each end.
void JoinRepeats(std::vector<Share>& shares) {
  std::ranges::sort(shares, {}, &Share::node);
  std::size_t count = 0;
  for (const Share& share : shares) {
    if (count > 0 && shares[count - 1].node == share.node) {
      shares[count - 1].weight += share.weight;
    } else {
      shares[count++] = share;
    }
  }
  shares.resize(count);
}

}  // namespace

BlendedField BlendInRegion(const EstimateRequest& request, std::span<const double> values,
                           const Kriging& kriging, const Nodes& nodes, const Monitor& monitor) {
  const Network& network = *request.network;
  const std::vector<std::int32_t> centers = CentersOf(network, values.size(), monitor);
  const Members::Angles angles =
      values.size() > kMostNeighbors ? Members::Angles{0.04, 0.6, 16} : Members::Angles{0, 0, 0};
  const Pooling pooling = kriging.pooling();
  const auto pools = [&](double spread, int count) {
    return pooling.Pools(kriging.tree(), {.spread = static_cast<float>(spread), .count = count});
  };
  const Placer place = [&, members = Members(network), flood = Flood()](
                           std::size_t i, LocalKriging& local, std::vector<Share>& shares) mutable {
    const std::int32_t center = centers[i];
    members.Find(center, kMostNeighbors, angles, pools);
    local.MoveTo(nodes.triangulation().points[center],
                 [&](const LocalAxes& axes, Neighborhood& neighbors) {
                   members.Gather(values, request.noise.of_site, axes.all(), {}, neighbors);
                 });
    const double radius = kRadiusInSizes * network.sizes[center],
                 per_square = 1 / (radius * radius);
    // Edges differ widely at a shore, so cusps are rounded over the neighbourhood's own scale.
    const double edge_length = network.sizes[center] / 2;
    network.Within(
        center, radius, Weight, flood, [&](std::int32_t v, double weight, const Vec3& of_weight) {
          const auto add = [&](std::size_t vertex, std::size_t node, double share) {
            shares.push_back({vertex, node, nodes.Position(vertex, node),
                              share * weight * per_square, of_weight * per_square, edge_length});
          };
          add(v, nodes.OfVertex(v), 1);
          for (const auto& [to, length] : network.edges.Of(v))
            add(std::min(v, to), nodes.OfEdge(v, to), 0.5);
        });
    JoinRepeats(shares);
  };
  BlendedField field = Blend(kriging, nodes, centers.size(), place, monitor);

  for (Array<double>* variances : {&field.variance, &field.noise}) {
    double greatest = 0;
    for (const double variance : *variances) greatest = std::fmax(greatest, variance);
    std::ranges::replace_if(*variances, [](double v) { return std::isnan(v); }, greatest);
  }
  for (std::int32_t v = 0; v < network.vertex_count(); ++v) {
    if (network.roles[v] != Network::Role::kCutOff) continue;
    field.value[v] = 0;
    field.gradient[v] = {};
  }
  return field;
}

}  // namespace drape::core
