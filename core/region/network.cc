#include "core/region/network.h"

#include <queue>

#include "core/base/parallel.h"
#include "core/triangulation/circle_limits.h"

namespace drape::core {
namespace {

using Role = Network::Role;

constexpr auto kUnreached = static_cast<float>(kInfinity);

// A site's size over its spacing: about the distance to its fourth neighbour.
constexpr float kSizeInSpacings = 0.75;
// A vertex that is farther than this share of its size from every landmark becomes one.
constexpr float kMostFromLandmark = 0.5;

// Lowers each vertex's entry to the least of a seed's plus `rate` times the path from there, and
// passes on that seed's `to`.
void Spread(const Paths& paths, std::span<const std::int32_t> seeds, float rate,
            Array<Paths::Edge>& nearest) {
  using Entry = std::pair<float, std::int32_t>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  const auto pass_on = [&](std::int32_t v) {
    for (const auto& [to, length] : paths.Of(v)) {
      const float sum = nearest[v].length + rate * length;
      if (!(sum < nearest[to].length)) continue;
      nearest[to] = {nearest[v].to, sum};
      queue.emplace(sum, to);
    }
  };
  std::ranges::for_each(seeds, pass_on);
  while (!queue.empty()) {
    const auto [length, v] = queue.top();
    queue.pop();
    if (length == nearest[v].length) pass_on(v);
  }
}

Paths EdgesOf(const Triangulation& open) {
  Array<std::array<float, 3>> lengths(open.triangles.size());
  ForEach(lengths.size(), {}, [&](std::size_t t) {
    for (int i = 0; i < 3; ++i)
      lengths[t][i] =
          static_cast<float>(Norm(open.Corner(t, Next(i)) - open.Corner(t, Previous(i))));
  });
  return Paths::From(open.points.size(), [&](const auto& visit) {
    for (std::size_t t = 0; t < lengths.size(); ++t) {
      const auto& [corner, neighbor] = open.triangles[t];
      for (int i = 0; i < 3; ++i) {
        visit(corner[Next(i)], corner[Previous(i)], lengths[t][i]);
        if (neighbor[i] == kNoTriangle) visit(corner[Previous(i)], corner[Next(i)], lengths[t][i]);
      }
    }
  });
}

// Sites' vertices are sampled or on a fault, and all others are details as yet.
Array<Role> RolesOfSites(const Triangulation& whole, const Region& region, const Sectors& sectors) {
  const std::int32_t sites = region.counts.sites;
  std::vector<bool> by_fault(sites), has_sides(sites);
  for (std::size_t t = 0; t < region.cuts.size(); ++t) {
    for (int i = 0; i < 3; ++i) {
      const std::int32_t point = whole.triangles[t].corner[Next(i)];
      if (region.cuts[t][i] == Cut::kFault && point < sites) by_fault[point] = true;
    }
  }
  for (std::size_t v = sites; v < sectors.point_of.size(); ++v) {
    const std::int32_t point = sectors.point_of[v];
    if (point < sites && sectors.joined[v] != point) has_sides[point] = true;
  }
  Array<Role> roles(sectors.point_of.size());
  std::ranges::transform(sectors.point_of, roles.begin(), [&](std::int32_t point) {
    if (point >= sites) return Role::kDetail;
    return by_fault[point] && has_sides[point] ? Role::kOnFault : Role::kSampled;
  });
  return roles;
}

template <class Test>
std::vector<std::int32_t> VerticesThat(std::int32_t count, const Test& test) {
  std::vector<std::int32_t> vertices;
  for (std::int32_t v = 0; v < count; ++v) {
    if (test(v)) vertices.push_back(v);
  }
  return vertices;
}

// Two landmarks are joined if an edge leads from a vertex of the one to a vertex of the other.
Paths PathsBetweenLandmarks(const Network& network, std::span<const Paths::Edge> nearest) {
  const Array<Vec3>& points = network.sectors.open.points;
  using Link = std::pair<std::pair<std::int32_t, std::int32_t>, float>;
  std::vector<Link> links;
  for (std::int32_t v = 0; v < network.vertex_count(); ++v) {
    if (network.roles[v] != Role::kDetail) continue;
    for (const auto& [to, length] : network.edges.Of(v)) {
      if (nearest[to].to == nearest[v].to) continue;
      const Link link{std::minmax(nearest[v].to, nearest[to].to),
                      nearest[v].length + length + nearest[to].length};
      if (!links.empty() && links.back().first == link.first) {
        links.back().second = std::min(links.back().second, link.second);
      } else {
        links.push_back(link);
      }
    }
  }
  std::ranges::sort(links);
  links.erase(std::ranges::unique(links, {}, &Link::first).begin(), links.end());
  for (auto& [ends, length] : links) {
    // A link that goes round nothing counts as straight, so that stretch does not compound.
    const double straight = Norm(points[ends.first] - points[ends.second]);
    if (length < kMostStretch * straight) length = static_cast<float>(straight);
  }
  return Paths::From(points.size(), [&](const auto& visit) {
    for (std::int32_t v = 0; v < network.vertex_count(); ++v) {
      if (!network.IsLandmark(v)) continue;
      for (const auto& [to, length] : network.edges.Of(v)) {
        if (network.IsLandmark(to)) visit(v, to, length);
      }
    }
    for (const auto& [ends, length] : links) {
      visit(ends.first, ends.second, length);
      visit(ends.second, ends.first, length);
    }
  });
}

}  // namespace

Network::Network(const Triangulation& whole, const Region& region, const Monitor& monitor)
    : sectors(whole, region),
      edges(EdgesOf(sectors.open)),
      roles(RolesOfSites(whole, region, sectors)),
      on_shore(roles.size()),
      sizes(roles.size()),
      landmark_of(roles.size()),
      sampled_near(roles.size(), {-1, kUnreached}) {
  CheckCancelled(monitor);
  const std::int32_t count = vertex_count();
  // A site on a fault counts for a side that has no other.
  for (const Role role : {Role::kSampled, Role::kOnFault}) {
    const std::vector<std::int32_t> seeds = VerticesThat(
        count, [&](std::int32_t v) { return roles[v] == role && sampled_near[v].to < 0; });
    for (const std::int32_t v : seeds) {
      roles[v] = Role::kSampled;
      sampled_near[v] = {v, 0};
    }
    Spread(edges, seeds, 1, sampled_near);
  }
  for (std::int32_t v = 0; v < count; ++v) {
    const auto [sampled, length] = sampled_near[v];
    if (sampled < 0) roles[v] = Role::kCutOff;
    sizes[v] = sampled < 0 ? kUnreached
                           : kSizeInSpacings * region.spacings[sectors.point_of[sampled]] +
                                 static_cast<float>(kGrowth) * length;
  }

  // Vertices in the open come first, as they were put where they are needed.
  CheckCancelled(monitor);
  for (const auto& [corner, neighbor] : sectors.open.triangles) {
    for (int i = 0; i < 3; ++i) {
      if (neighbor[i] == kNoTriangle) on_shore[corner[Next(i)]] = true;
    }
  }
  Array<Paths::Edge> nearest = sampled_near;
  const auto make_landmark = [&](std::int32_t v) {
    nearest[v] = {v, 0};
    Spread(edges, {&v, 1}, 1, nearest);
  };
  for (std::int32_t v = 0; v < count; ++v) {
    if (roles[v] == Role::kOnFault) make_landmark(v);
  }
  for (const bool shore : {false, true}) {
    for (std::int32_t v = 0; v < count; ++v) {
      if (roles[v] != Role::kDetail || on_shore[v] != shore) continue;
      if (nearest[v].length <= kMostFromLandmark * sizes[v]) continue;
      roles[v] = Role::kAnchor;
      make_landmark(v);
    }
  }
  for (std::int32_t v = 0; v < count; ++v) {
    landmark_of[v] = nearest[v].to;
    if (landmark_of[v] >= 0)
      sizes[landmark_of[v]] = std::max(sizes[landmark_of[v]], 1.5F * nearest[v].length);
  }
  CheckCancelled(monitor);
  between_landmarks = PathsBetweenLandmarks(*this, nearest);
}

Array<Triangle> Network::TrianglesOfSites(std::int32_t site_count) const {
  const Array<Triangle>& all = sectors.open.triangles;
  const auto is_site = [&](std::int32_t v) { return v < site_count && roles[v] == Role::kSampled; };
  Array<std::int32_t> numbers(all.size(), kNoTriangle);
  Array<Triangle> kept;
  kept.reserve(std::min<std::size_t>(all.size(), 2 * std::size_t{1} * site_count));
  for (std::size_t t = 0; t < all.size(); ++t) {
    if (!std::ranges::all_of(all[t].corner, is_site)) continue;
    numbers[t] = static_cast<std::int32_t>(kept.size());
    kept.push_back(all[t]);
  }
  for (Triangle& triangle : kept) {
    for (std::int32_t& far : triangle.neighbor) far = far == kNoTriangle ? far : numbers[far];
  }
  return kept;
}

}  // namespace drape::core
