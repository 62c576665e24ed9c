#include "core/estimate/region/interpolate.h"

#include <map>
#include <memory>
#include <utility>

#include "core/base/parallel.h"
#include "core/estimate/adaptive/adaptive.h"
#include "core/estimate/gaps/polynomial_guess.h"
#include "core/estimate/gaps/relax.h"
#include "core/estimate/guards/guards.h"
#include "core/estimate/kriging/fixed.h"
#include "core/estimate/region/details.h"
#include "core/estimate/region/members.h"

namespace drape::core {
namespace {

using Role = Network::Role;

// A plane needs this many samples to show its own error.
constexpr std::size_t kEnough = 6;

// From 0 for samples on one line, to 1 for ones that spread evenly.
double Breadth(std::span<const NearSamples::Sample> samples) {
  double xx = 0, xy = 0, yy = 0;
  for (const NearSamples::Sample& sample : samples) {
    const double x = sample.at.x - samples[0].at.x, y = sample.at.y - samples[0].at.y;
    xx += x * x;
    xy += x * y;
    yy += y * y;
  }
  return xx + yy > 0 ? 2 * std::sqrt(std::max(0.0, xx * yy - xy * xy)) / (xx + yy) : 0;
}

// It is large, and serves one thread.
class LandmarkGuesser {
 public:
  struct Guess {
    Jet jet;
    double doubt;  // From 0 to 1: how far it should give way to its neighbours.
  };

  LandmarkGuesser(const EstimateRequest& request, std::span<const double> values)
      : request_(request),
        space_(request.triangulated.space()),
        points_(request.triangulation().points),
        values_(values),
        members_(*request.network) {}

  Guess At(std::int32_t landmark) {
    // If the nearest samples leave no doubt, farther ones could only bring some.
    const bool quintic = request_.method.smoothness == 2;
    const std::size_t count = quintic ? kMostNearSamples : 24;
    const PolynomialGuess nearest = Fit(landmark, count, {0, 0, 0});
    // Those along one line, such as a contour, always leave some.
    constexpr double kBroad = 0.5;
    if (Breadth(samples_.all()) > kBroad && IsExactPlane(nearest)) return {nearest.plane, 0};
    if (TrustIn(nearest) == 1) return {*nearest.curved, FarOut()};

    constexpr Members::Angles kAcrossGaps{0.25, 0.85, 0};
    const PolynomialGuess guess = members_.all().size() < count || values_.size() <= count
                                      ? nearest
                                      : Fit(landmark, count, kAcrossGaps);
    if (IsExactPlane(guess)) return {guess.plane, 0};
    const PolynomialGuess& better = nearest.roughness < guess.roughness ? nearest : guess;
    const double trust = TrustIn(better);
    if (trust == 1) return {*better.curved, FarOut()};
    const Jet kriged = Krige(guess, ShareOfPlane(guess) * CreditOfFew());
    return {trust > 0 ? Between(kriged, *better.curved, trust) : kriged,
            std::max(1 - trust, FarOut())};
  }

 private:
  // Finds the members, and fits them. Those round a corner only make up for a lack.
  PolynomialGuess Fit(std::int32_t landmark, std::size_t count, const Members::Angles& angles) {
    members_.Find(landmark, count, angles, [](auto...) { return false; });
    const std::span<const Members::Member> all = members_.all();
    constexpr std::size_t kNear = 5;  // About a point's own neighbours.
    point_ = points_[landmark];
    unit_ = std::max<double>(all[std::min(kNear, all.size()) - 1].length,
                             request_.network->sizes[landmark] / 1000);
    const bool enough =
        std::cmp_greater_equal(std::ranges::count_if(all, &Members::Member::in_sight), kEnough);
    samples_.Reset(space_, point_, unit_, values_[all.front().site]);
    for (const Members::Member& member : all) {
      if (enough && !member.in_sight) continue;
      samples_.Add(points_[member.site], values_[member.site],
                   request_.KnowsGradient(member.site)
                       ? std::optional(request_.known_gradients[member.site])
                       : std::nullopt);
    }
    return GuessByPolynomials(samples_, request_.method.smoothness == 2 ? 5 : 4);
  }

  // How far a plane through the last fit's samples counts, if they are too few to show its error.
  // Near one line they allow any slope across it. And any three lie in a plane, which says nothing
  // unless they are all that there is.
  double CreditOfFew() const {
    constexpr Interval kBroad{0.1, 0.3};
    const std::size_t count = samples_.all().size();
    if (count >= kEnough) return 1;
    return count > 3 || values_.size() == 3 ? 1 - Ramp(Breadth(samples_.all()), kBroad) : 0;
  }

  bool IsExactPlane(const PolynomialGuess& guess) const {
    constexpr double kRounding = 1e-9;
    const auto is_level = [](const NearSamples::Sample& s) { return s.value == 0 && !s.gradient; };
    return std::ranges::all_of(samples_.all(), is_level) ||
           (CreditOfFew() > 0 && guess.left_by_plane < kRounding);
  }

  Jet Krige(const PolynomialGuess& guess, double share_of_plane) {
    const Jet trend{
        values_[members_.all().front().site], guess.plane.gradient * share_of_plane, {}};
    const Tangents axes = space_.TangentsAt(point_);
    const double scale = kFixedLength / unit_;
    members_.Gather(values_, {}, {axes.u * scale, axes.v * scale, space_.Normal(point_) * scale},
                    trend, neighbors_);
    if (neighbors_.count == 1) return {trend.value + neighbors_.of[0].value, {}, {axes, 0, 0, 0}};
    // As in a gap, a member has a whole site's noise.
    for (Neighbor& neighbor : std::span(neighbors_.of).first(neighbors_.count)) neighbor.noise = {};
    const auto by = [&](Processes processes) -> Jet {
      const auto [value, slope] = KrigeWithFixedProcesses(neighbors_, processes, system_);
      return {trend.value + value, trend.gradient + axes.Embed(slope) * scale, {axes, 0, 0, 0}};
    };
    const double far = FarOut();
    if (far == 0 || far == 1) return by(far == 0 ? Processes::kAll : Processes::kRough);
    return Between(by(Processes::kAll), by(Processes::kRough), far);
  }

  // From 0 among the samples to 1 well beyond their rim. The mean direction to the members is 2 /
  // pi long on a straight rim, and longer beyond it.
  double FarOut() const {
    constexpr Interval kOneSided{0.55, 0.8}, kSpacingsOff{0.75, 2.5};
    const std::span<const Members::Member> all = members_.all();
    Vec3 sum{0, 0, 0};
    for (const Members::Member& member : all) {
      if (member.length > 0) sum += Unit(member.offset);
    }
    const double spacing = request_.triangulated.region()->spacings[all.front().site];
    return (1 - Ramp(Norm(sum) / all.size(), kOneSided)) *
           (1 - Ramp(all.front().length / spacing, kSpacingsOff));
  }

  const EstimateRequest& request_;
  const Space& space_;
  std::span<const Vec3> points_;
  std::span<const double> values_;
  Members members_;

  Vec3 point_{};
  double unit_ = 0;
  NearSamples samples_;
  Neighborhood neighbors_;
  LocalSystem system_;
};

// Sets the data of the sites that have whole stencils and only sites beside them, and returns all
// other landmarks.
std::vector<std::int32_t> EstimateInnerSites(const EstimateRequest& request,
                                             const Array<double>& values, VertexData& data,
                                             const Monitor& monitor) {
  const Network& network = *request.network;
  const auto neighborhoods = request.triangulated.neighborhoods(monitor);
  VertexData inner = kAdaptiveEstimator.estimate(request, values, monitor);
  CapRise(request, inner, monitor);
  Array<std::uint8_t> is_inner(network.vertex_count(), 0);
  ForEach(values.size(), monitor, [&](std::int32_t site) {
    const std::span<const std::int32_t> stencil = neighborhoods->Stencil(site);
    if (network.on_shore[site] || stencil.size() < Neighborhoods::kMostInStencil ||
        stencil.back() == site ||
        neighborhoods->adjacency.Of(site).size() < network.edges.Of(site).size())
      return;
    is_inner[site] = 1;
    SetJet(data, site, JetAt(request.triangulation(), inner, site));
  });
  std::vector<std::int32_t> others;
  for (std::int32_t v = 0; v < network.vertex_count(); ++v) {
    if (is_inner[v] == 0 && network.IsLandmark(v)) others.push_back(v);
  }
  return others;
}

// A sample on a fault belongs to the side whose own samples foretell it best.
void PlaceSamples(const EstimateRequest& request, std::span<const double> values,
                  VertexData& data) {
  const Network& network = *request.network;
  const Sectors& sectors = network.sectors;
  std::map<std::int32_t, std::pair<double, std::int32_t>> best_sides;
  for (std::int32_t v = 0; v < network.vertex_count(); ++v) {
    if (network.roles[v] != Role::kOnFault) continue;
    const std::int32_t site = sectors.point_of[v];
    const std::pair side(std::abs(data.values[v] - values[site]), sectors.joined[v]);
    auto& best = best_sides.try_emplace(site, side).first->second;
    best = std::min(best, side);
  }
  for (std::int32_t v = 0; v < network.vertex_count(); ++v) {
    const std::int32_t site = sectors.point_of[v];
    if (network.roles[v] != Role::kSampled &&
        (network.roles[v] != Role::kOnFault || best_sides[site].second != sectors.joined[v]))
      continue;
    data.values[v] = values[site];
    if (request.KnowsGradient(site)) {
      data.gradients[v] = Tangential(request.known_gradients[site],
                                     sectors.open.space.Normal(sectors.open.points[v]));
    }
  }
}

// As Relax does, but among the landmarks.
void RelaxAnchors(const Network& network, std::span<const std::int32_t> landmarks,
                  std::span<const float> shares, VertexData& data, const Monitor& monitor) {
  std::vector<Jet> jets(landmarks.size());
  for (int pass = 0; pass < kRelaxPasses; ++pass) {
    ForChunks(landmarks.size(), 256, monitor, [&](std::size_t begin, std::size_t end) {
      NearSamples samples;
      std::vector<std::int32_t> around;
      for (std::size_t i = begin; i < end; ++i) {
        around.clear();
        for (const Paths::Edge& edge : network.between_landmarks.Of(landmarks[i]))
          around.push_back(edge.to);
        const auto is_anchor = [&](std::int32_t v) { return network.roles[v] == Role::kAnchor; };
        bool moves = is_anchor(landmarks[i]) && std::ranges::all_of(around, is_anchor);
        // Neighbours along one line, as in a thin wedge, allow any curvature across it.
        constexpr double kLeastBreadth = 0.3;
        if (moves) {
          const Triangulation& open = network.sectors.open;
          samples.Reset(open.space, open.points[landmarks[i]], 1, 0);
          for (const std::int32_t v : around) samples.Add(open.points[v], 0, std::nullopt);
          moves = Breadth(samples.all()) > kLeastBreadth;
        }
        jets[i] = Relaxed(network.sectors.open, data, landmarks[i], around, moves ? shares[i] : 0,
                          samples);
      }
    });
    for (std::size_t i = 0; i < landmarks.size(); ++i) SetJet(data, landmarks[i], jets[i]);
  }
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): it is an Estimator's signature.
VertexData Estimate(const EstimateRequest& request, Array<double> values, const Monitor& monitor) {
  const Network& network = *request.network;
  const std::size_t count = network.roles.size();
  VertexData data{.values = Array<double>(count, 0.0),
                  .gradients = Array<Vec3>(count, Vec3{}),
                  .hessians = Array<Hessian>(count, Hessian{})};
  const std::vector<std::int32_t> landmarks = EstimateInnerSites(request, values, data, monitor);
  std::vector<float> to_relax(landmarks.size());
  ForChunks(landmarks.size(), 64, monitor, [&](std::size_t begin, std::size_t end) {
    const auto guesser = std::make_unique<LandmarkGuesser>(request, values);
    for (std::size_t i = begin; i < end; ++i) {
      const auto [jet, doubt] = guesser->At(landmarks[i]);
      SetJet(data, landmarks[i], jet);
      to_relax[i] = static_cast<float>(doubt);
    }
  });
  PlaceSamples(request, values, data);
  RelaxAnchors(network, landmarks, to_relax, data, monitor);
  BlendDetails(network, data, monitor);
  return data;
}

}  // namespace

constexpr Estimator kRegionEstimator{.name = "adaptive", .estimate = Estimate};

}  // namespace drape::core
