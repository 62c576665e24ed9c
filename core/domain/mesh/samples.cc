#include "core/domain/mesh/samples.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <string>
#include <utility>

#include "core/base/parallel.h"
#include "core/base/status.h"
#include "core/space/nearest.h"
#include "core/triangulation/sites.h"

namespace drape::core::surface {
namespace {

// A row is at a vertex if it is within both these shares: of the mean edge there, and of the size
// of the coordinates, which allows for four significant digits.
constexpr double kShareOfEdge = 0.02, kShareOfCoordinates = 1e-3;
// What VertexOfRow gives for a row with no place or at an unused vertex, and for any other.
constexpr std::int32_t kLeftOut = -1, kElsewhere = -2;

Array<Vec3> InLocalScale(const LocalScale& scale, std::span<const Vec3> places) {
  Array<Vec3> points(places.size());
  std::ranges::transform(places, points.begin(), [&](const Vec3& p) { return scale.Local(p); });
  return points;
}

// The mean length of the edges at each vertex.
Array<double> MeanEdges(const SurfaceMesh& mesh) {
  Array<double> means(mesh.points.size(), 0.0);
  Array<std::int32_t> counts(mesh.points.size(), 0);
  for (std::int32_t sector = 0; sector < mesh.sector_count(); ++sector) {
    const std::int32_t v = mesh.vertex_of_sector[sector];
    for (const std::int32_t other : mesh.Neighbors(sector)) {
      const double length = Norm(mesh.points[mesh.vertex_of_sector[other]] - mesh.points[v]);
      means[v] += (length - means[v]) / ++counts[v];
    }
  }
  return means;
}

// For each row its vertex or kLeftOut. Empty if any row is elsewhere.
Array<std::int32_t> VerticesOfRows(const SurfaceMesh& mesh, std::span<const Vec3> unused_vertices,
                                   std::span<const Vec3> places, double max_distance,
                                   const Monitor& monitor) {
  const LocalScale& scale = mesh.scale;
  const Array<double> edges = MeanEdges(mesh);
  const NearestPoints used(mesh.points);
  Array<Vec3> unused_points = InLocalScale(scale, unused_vertices);
  std::erase_if(unused_points, [](const Vec3& p) { return !IsFinite(p); });
  const NearestPoints unused(unused_points);
  const double offset = Norm(scale.origin * scale.per_unit);

  const auto vertex_of_row = [&](std::size_t row) {
    if (std::isnan(places[row].x)) return kLeftOut;
    if (row < mesh.vertices.size() && places[row] == mesh.vertices[row]) {
      return static_cast<std::int32_t>(row);
    }
    const Vec3 x = scale.Local(places[row]);
    if (!IsFinite(x)) return kElsewhere;
    const NearestPoints::Hit hit = used.Nearest(x);
    const double size = offset + std::max(1.0, Norm(x));
    const double tolerance =
        std::min({kShareOfEdge * edges[hit.index], kShareOfCoordinates * size, max_distance}) +
        2 * scale.rounding;
    const double to_unused = unused_points.empty() ? kInfinity : unused.Nearest(x).squared_distance;
    if (!(std::min(hit.squared_distance, to_unused) <= tolerance * tolerance)) return kElsewhere;
    return hit.squared_distance <= to_unused ? hit.index : kLeftOut;
  };
  // Scattered rows give themselves away in the first batch.
  constexpr std::size_t kBatch = 32768;
  Array<std::int32_t> vertices;
  for (std::size_t begin = 0; begin < places.size(); begin += kBatch) {
    vertices.resize(std::min(places.size(), begin + kBatch));
    ForEach(vertices.size() - begin, monitor,
            [&](std::size_t i) { vertices[begin + i] = vertex_of_row(begin + i); });
    if (std::ranges::count(std::span(vertices).subspan(begin), kElsewhere) > 0) return {};
  }
  return vertices;
}

// Whether at least half of the sampled vertices' neighbours are sampled too. Were lone vertices
// interpolated among others that are only fitted, each would stand out as a spike.
bool AreDense(const SurfaceMesh& mesh, std::span<const std::uint8_t> sampled) {
  std::int64_t balance = 0;
  for (std::int32_t sector = 0; sector < mesh.sector_count(); ++sector) {
    if (!sampled[mesh.vertex_of_sector[sector]]) continue;
    for (const std::int32_t other : mesh.Neighbors(sector)) {
      balance += sampled[mesh.vertex_of_sector[other]] ? 1 : -1;
    }
  }
  return balance >= 0;
}

std::int64_t CountRemote(const SurfaceMesh& mesh, Array<std::uint8_t> reached) {
  for (int step = 0; step < SampleSites::kRemoteEdges; ++step) {
    const Array<std::uint8_t> before = reached;
    for (const Face& face : mesh.faces) {
      if (!before[face[0]] && !before[face[1]] && !before[face[2]]) continue;
      for (const std::int32_t v : face) reached[v] = 1;
    }
  }
  return std::ranges::count(reached, 0);
}

SampleSites AtVertices(const SurfaceMesh& mesh, Array<std::int32_t> vertex_of_row) {
  SampleSites sites;
  Array<std::uint8_t> sampled(mesh.points.size(), 0);
  for (const std::int32_t v : vertex_of_row) {
    if (v >= 0) sampled[v] = 1;
  }
  const bool dense = AreDense(mesh, sampled);
  Array<std::int32_t> site_of_vertex(sampled.size());
  for (std::int32_t v = 0; v < std::ssize(sampled); ++v) {
    if (!sampled[v]) continue;
    site_of_vertex[v] = static_cast<std::int32_t>(sites.places.size());
    sites.places.push_back(mesh.vertices[v]);
    if (dense) sites.vertex_of_site.push_back(v);
  }
  sites.site_of_row = std::move(vertex_of_row);
  for (std::int32_t& entry : sites.site_of_row) entry = entry < 0 ? kNoSite : site_of_vertex[entry];
  sites.points = InLocalScale(mesh.scale, sites.places);
  sites.remote_vertex_count = CountRemote(mesh, std::move(sampled));
  return sites;
}

absl::Status TooFar(const FootLocator& locator, std::size_t row, const Vec3& place,
                    std::optional<double> max_distance) {
  const LocalScale& scale = locator.mesh().scale;
  const MeshPoint closest = locator.tree().Closest(scale.Local(place), kInfinity);
  std::string limit = "one edge's length";
  if (max_distance) {
    limit = absl::StrCat("`max_distance`, ", Exact(*max_distance));
  } else if (closest.face >= 0) {
    absl::StrAppend(&limit, ", ", locator.mesh().MeanEdge(closest.face) / scale.per_unit);
  }
  return Invalid("row ", row + 1, ": the point (", Exact(place.x), ", ", Exact(place.y), ", ",
                 Exact(place.z), ") is ", std::sqrt(closest.squared_distance) / scale.per_unit,
                 " from the mesh, which is more than ", limit,
                 "; check that both have the same coordinates, or raise `max_distance`");
}

absl::StatusOr<SampleSites> Scattered(const FootLocator& locator, std::span<const Vec3> places,
                                      std::optional<double> max_distance, const Monitor& monitor) {
  const SurfaceMesh& mesh = locator.mesh();
  const auto flatten = [&](const Vec3& place) {
    const Vec3 p = mesh.scale.Local(place);
    return SquaredNorm(p) < 1e6 ? Vec2{p.x + 0.4 * p.z, p.y + 0.3 * p.z} : Vec2{0, 0};
  };
  SiteList list = SortSites(places, flatten, monitor);
  SampleSites sites{.places = std::move(list.points), .site_of_row = std::move(list.site_of_row)};
  sites.points = InLocalScale(mesh.scale, sites.places);
  Array<std::int32_t> next_to(sites.points.size());
  locator.LocateEach(sites.points, mesh.scale.Local(max_distance), monitor,
                     [&](std::size_t site, const Foot& foot) {
                       next_to[site] =
                           foot.face < 0 ? -1 : mesh.faces[foot.face][NearestCorner(foot.u)];
                     });
  Array<std::uint8_t> sampled(mesh.points.size(), 0);
  for (std::size_t row = 0; row < places.size(); ++row) {
    if (sites.site_of_row[row] < 0) continue;
    const std::int32_t v = next_to[sites.site_of_row[row]];
    if (v < 0) return TooFar(locator, row, places[row], max_distance);
    sampled[v] = 1;
  }
  sites.remote_vertex_count = CountRemote(mesh, std::move(sampled));
  return sites;
}

}  // namespace

void SampleSites::Save(const Saver& saver) const {
  saver.List("sites", places);
  saver.List("site_of_row", site_of_row);
  saver.List("vertex_of_site", vertex_of_site);
  saver.One("remote_count", remote_vertex_count);
}

absl::StatusOr<SampleSites> SampleSites::Restore(const Loader& loader, const SurfaceMesh& mesh) {
  SampleSites sites;
  DRAPE_RETURN_IF_ERROR(loader.List("sites", sites.places));
  DRAPE_RETURN_IF_ERROR(loader.List("site_of_row", sites.site_of_row));
  DRAPE_RETURN_IF_ERROR(loader.List("vertex_of_site", sites.vertex_of_site));
  DRAPE_RETURN_IF_ERROR(loader.One("remote_count", sites.remote_vertex_count));
  sites.points = InLocalScale(mesh.scale, sites.places);
  const auto is_site = [&](std::int32_t s) { return s >= kNoSite && s < std::ssize(sites.places); };
  const auto& vertices = sites.vertex_of_site;
  const bool vertices_fit =
      vertices.empty() ||
      (vertices.size() == sites.places.size() && vertices.front() >= 0 &&
       vertices.back() < std::ssize(mesh.points) &&
       std::ranges::adjacent_find(vertices, std::greater_equal()) == vertices.end());
  if (sites.places.empty() || !std::ranges::all_of(sites.points, IsFinite) ||
      !std::ranges::all_of(sites.site_of_row, is_site) || !vertices_fit) {
    return Damaged("the samples' places don't agree with the mesh");
  }
  return sites;
}

absl::StatusOr<SampleSites> PlaceSamples(const FootLocator& locator,
                                         std::span<const Vec3> unused_vertices,
                                         std::span<const Vec3> places,
                                         std::optional<double> max_distance,
                                         const Monitor& monitor) {
  const SurfaceMesh& mesh = locator.mesh();
  Array<std::int32_t> vertices = VerticesOfRows(
      mesh, unused_vertices, places, mesh.scale.Local(max_distance).value_or(kInfinity), monitor);
  absl::StatusOr<SampleSites> sites = vertices.empty()
                                          ? Scattered(locator, places, max_distance, monitor)
                                          : AtVertices(mesh, std::move(vertices));
  if (sites.ok() && sites->places.empty()) {
    return Invalid(
        "no row with a value lies on the mesh: a vertex that is in no face does not count");
  }
  return sites;
}

}  // namespace drape::core::surface
