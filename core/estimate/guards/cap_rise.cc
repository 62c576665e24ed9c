#include "core/estimate/guards/cap_rise.h"

#include <algorithm>
#include <map>
#include <mutex>

#include "core/base/parallel.h"
#include "core/estimate/guards/guards.h"

namespace drape::core {
namespace {

// Whether no edge of that length could be too long, whatever its direction.
bool IsSurelyWithin(const double* c, int degree, double length, double range) {
  double power = 1;
  for (int d = 1; d <= degree; ++d) {
    double sum = 0;
    for (int j = 0; j <= d; ++j) sum += std::abs(*c++);
    power *= length;
    if (sum * power > MostRise(range, d)) return false;
  }
  return true;
}

double ShareAlong(const double* c, int degree, const Vec2& edge, double range) {
  double share = 1;
  for (int d = 1; d <= degree; ++d) {
    double rise = 0, power = 1;
    for (int j = 0; j <= d; ++j, power *= edge.y) rise = rise * edge.x + *c++ * power;
    share = std::min(share, ShareWithin(rise, MostRise(range, d)));
  }
  return share;
}

}  // namespace

void CapRise(const EstimateRequest& request, VertexData& data, const Monitor& monitor) {
  const Triangulation& triangulation = request.triangulation();
  LocalFits& fits = data.fits;
  const auto site_count = static_cast<std::int32_t>(fits.size());
  const double range = RangeOf(data.values);
  std::mutex mutex;
  std::map<std::int32_t, double> shares;
  ForEach(triangulation.triangles.size(), monitor, [&](std::size_t t) {
    const double longest = Norm(triangulation.Corner(t, 1) - triangulation.Corner(t, 0));
    for (int i = 0; i < 3; ++i) {
      const std::int32_t site = triangulation.triangles[t].corner[i];
      if (site >= site_count || IsSurelyWithin(fits[site], fits.degree(), longest, range)) {
        continue;
      }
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
  for (const auto& [site, share] : shares) fits.Scale(site, share);
}

}  // namespace drape::core
