#include "core/triangulation/refinement.h"

#include <bit>

#include "core/base/parallel.h"
#include "core/base/scramble.h"

namespace drape::core {
namespace {

// How fast edges may lengthen with the distance from the sites. Faster, and slopes show facets.
constexpr double kMostGrowth = 0.35;

// The sites about a point, and the longest edge that is wanted there.
class Surroundings {
 public:
  Surroundings(const NearestPoints& nearest, const Vec3& point)
      : count_(nearest.Nearest(point, hits_)) {}

  std::span<const NearestPoints::Hit> hits() const { return std::span(hits_).first(count_); }

  // Among the sites it is `fineness` times about their spacing. It grows with the distance from
  // them.
  double WantedEdge(double fineness) const {
    const double first = std::sqrt(hits().front().squared_distance);
    const double growth = kMostGrowth * std::max(1.0, fineness);
    return fineness * (std::sqrt(hits().back().squared_distance) - first) + growth * first;
  }

 private:
  std::array<NearestPoints::Hit, 6> hits_;
  std::size_t count_;
};

// Few sites can afford a dozen more vertices each. A million get about one for every six, which
// costs them a percent or two of accuracy.
double FinenessFor(std::size_t site_count) {
  constexpr double kSitesAtOne = 1e4;
  constexpr double kFinest = 0.45;
  return std::clamp(std::pow(static_cast<double>(site_count) / kSitesAtOne, 0.25), kFinest, 2.4);
}

// Moves a point by up to a fortieth of an edge. A square's corners lie on one circle, and exact
// predicates are slow to tell on which side of it rounding has put them.
Vec3 Shaken(const Space& space, const Vec3& point, double edge) {
  const auto bits = [](double x) { return std::bit_cast<std::uint64_t>(x); };
  const std::uint64_t hash = Scramble(bits(point.x) ^ Scramble(bits(point.y)));
  const auto shift = [&](std::uint32_t part) { return (part * 0x1p-32 - 0.5) * edge / 28; };
  const Vec3 moved = point + space.TangentsAt(point).Embed({shift(hash), shift(hash >> 32)});
  return space.curved() ? Unit(moved) : moved;
}

}  // namespace

std::size_t MostVertices(std::size_t site_count) {
  return site_count + 5000 + std::min(12 * site_count, 300'000 + site_count);
}

Triangulation Refine(const Space& space, std::span<const Vec3> sites, const NearestPoints& nearest,
                     const Monitor& monitor) {
  const double fineness = FinenessFor(sites.size());
  const Disc disc = DiscAround(space, sites);
  const Lattice lattice = GradedLattice(
      space, disc,
      [&](const Vec3& point) { return Surroundings(nearest, point).WantedEdge(fineness); },
      MostVertices(sites.size()) - sites.size(), monitor);

  // These are shares of the longest edge there. Triangulate leaves out points with NaN in x.
  constexpr double kClearanceOfSite = 0.15;
  constexpr double kClearanceOfPoint = 0.35;
  Array<Vec3> points(sites.size() + lattice.points.size());
  ForEach(sites.size(), monitor, [&](std::size_t i) {
    const Surroundings near(nearest, sites[i]);
    const double edge = std::max(near.WantedEdge(std::min(1.0, fineness)), lattice.finest_edge);
    const bool crowded = std::ranges::any_of(near.hits(), [&](const NearestPoints::Hit& hit) {
      return static_cast<std::size_t>(hit.index) < i &&
             std::sqrt(hit.squared_distance) < kClearanceOfSite * edge;
    });
    points[i] = crowded ? Vec3{kNaN, 0, 0} : sites[i];
  });
  ForEach(lattice.points.size(), monitor, [&](std::size_t i) {
    const Vec3& point = lattice.points[i];
    const double edge = lattice.longest_edge[i];
    const auto [site, square] = nearest.Nearest(point);
    const bool crowded =
        std::sqrt(square) < kClearanceOfPoint * edge && !std::isnan(points[site].x);
    // Those of the square's border stay on it, or they would make slivers there.
    const bool shakes =
        space.curved() || Norm(point - disc.center) < 0.9 * kLatticeReach * disc.radius;
    points[sites.size() + i] = crowded  ? Vec3{kNaN, 0, 0}
                               : shakes ? Shaken(space, point, edge)
                                        : point;
  });

  // The lattice's outer corners alone cover an area, so this can't fail.
  Triangulation refined =
      std::move(Triangulate(points, space.curved(), false, monitor)->triangulation);
  refined.space.scale = {refined.space.scale.x * space.scale.x,
                         refined.space.scale.y * space.scale.y};
  return refined;
}

}  // namespace drape::core
