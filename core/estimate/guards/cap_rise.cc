#include "core/estimate/guards/cap_rise.h"

#include <algorithm>
#include <mutex>

#include "core/base/parallel.h"
#include "core/estimate/guards/guards.h"

namespace drape::core {
namespace {

// Whether no edge of that length could be too long, whatever its direction.
template <int kDegree>
bool IsSurelyWithin(const double* c, double length, double range) {
  double power = 1;
#pragma GCC unroll 5
  for (int d = 1; d <= kDegree; ++d) {
    double sum = 0;
#pragma GCC unroll 6
    for (int j = 0; j <= d; ++j) sum += std::abs(*c++);
    power *= length;
    if (sum * power > MostRise(range, d)) return false;
  }
  return true;
}
constexpr std::array kIsSurelyWithin{IsSurelyWithin<0>, IsSurelyWithin<1>, IsSurelyWithin<2>,
                                     IsSurelyWithin<3>, IsSurelyWithin<4>, IsSurelyWithin<5>};
static_assert(kIsSurelyWithin.size() == kHighestDegree + 1);

double ShareAlong(const double* c, int degree, const Vec2& edge, double range) {
  double share = 1;
  for (int d = 1; d <= degree; ++d) {
    double rise = 0, power = 1;
    for (int j = 0; j <= d; ++j, power *= edge.y) rise = rise * edge.x + *c++ * power;
    share = std::min(share, ShareWithin(rise, MostRise(range, d)));
  }
  return share;
}

// That of the values at the sites and at the other ends of their edges, where those have any yet.
double RangeAround(const Triangulation& triangulation, const VertexData& data) {
  const auto site_count = static_cast<std::int32_t>(data.fits.size());
  auto [least, greatest] = std::ranges::minmax(std::span(data.values).first(site_count));
  for (const auto& [corner, neighbor] : triangulation.triangles) {
    if (std::ranges::max(corner) < site_count || std::ranges::min(corner) >= site_count) continue;
    for (const std::int32_t v : corner) {
      if (v >= std::ssize(data.values)) continue;
      least = std::min(least, data.values[v]);
      greatest = std::max(greatest, data.values[v]);
    }
  }
  return greatest - least;
}

}  // namespace

RiseShares SharesWithinRise(const Triangulation& triangulation, const LocalFits& fits, double range,
                            const Monitor& monitor) {
  const auto site_count = static_cast<std::int32_t>(fits.size());
  const auto is_surely_within = kIsSurelyWithin[fits.degree()];
  std::mutex mutex;
  RiseShares shares;
  ForEach(triangulation.triangles.size(), monitor, [&](std::size_t t) {
    const double longest = Norm(triangulation.Corner(t, 1) - triangulation.Corner(t, 0));
    for (int i = 0; i < 3; ++i) {
      const std::int32_t site = triangulation.triangles[t].corner[i];
      if (site >= site_count || is_surely_within(fits[site], longest, range)) continue;
      const Tangents frame = triangulation.space.TangentsAt(triangulation.points[site]);
      for (const int other : {Next(i), Previous(i)}) {
        const Vec2 edge =
            frame.Project(triangulation.Corner(t, other) - triangulation.points[site]);
        const double share = ShareAlong(fits[site], fits.degree(), edge, range);
        if (share == 1) continue;
        const std::scoped_lock lock(mutex);
        double& least = shares.try_emplace(site, 1).first->second;
        least = std::min(least, share);
      }
    }
  });
  return shares;
}

void CapRise(const EstimateRequest& request, VertexData& data, const Monitor& monitor) {
  const double range = RangeAround(request.triangulation(), data);
  for (const auto& [site, share] :
       SharesWithinRise(request.triangulation(), data.fits, range, monitor))
    data.fits.Scale(site, share);
}

}  // namespace drape::core
