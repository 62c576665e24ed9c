#include "core/model/like.h"

#include <bit>

#include "core/base/scramble.h"
#include "core/base/status.h"

namespace drape::core {

std::uint64_t Fingerprint(const Mesh& mesh) {
  std::uint64_t hash = 0;
  for (const Points* points : {&mesh.vertices, &mesh.normals}) {
    for (const auto* column : {&points->x, &points->y, &points->z}) {
      for (const double x : *column) hash = Scramble(hash ^ std::bit_cast<std::uint64_t>(x));
    }
  }
  for (const std::int32_t corner : mesh.triangles)
    hash = Scramble(hash ^ static_cast<std::uint32_t>(corner));
  return hash;
}

Array<Vec3> PlacesOfRows(const Model::Parts& parts) {
  const Geometry& geometry = *parts.groups.front().geometry;
  const auto site_of_row = geometry.site_of_row();
  Array<Vec3> places(site_of_row.size());
  ForEach(places.size(), {}, [&](std::size_t row) {
    places[row] = site_of_row[row] < 0 ? Vec3{kNaN, 0, 0} : geometry.Place(site_of_row[row]);
  });
  for (const SpareRow& spare : parts.spare_rows) places[spare.row] = spare.place;
  return places;
}

Array<SpareRow> SpareRows(std::span<const Vec3> places, const Geometry& geometry) {
  const auto site_of_row = geometry.site_of_row();
  Array<std::uint8_t> is_spare(places.size());
  ForEach(places.size(), {}, [&](std::size_t row) {
    const std::int32_t site = site_of_row[row];
    is_spare[row] =
        (site < 0 ? !std::isnan(places[row].x) : geometry.Place(site) != places[row]) ? 1 : 0;
  });
  Array<SpareRow> spare;
  spare.reserve(std::ranges::count(is_spare, 1));
  for (std::int64_t row = 0; row < std::ssize(places); ++row) {
    if (is_spare[row] != 0) spare.push_back({row, places[row]});
  }
  return spare;
}

absl::Status CheckSameRows(std::span<const Vec3> given, std::span<const Vec3> earlier) {
  constexpr const char* kRemedy = "; send the same rows in the same order, or fit without `like`";
  if (given.size() != earlier.size()) {
    return Invalid("there are ", given.size(), " rows, but the model named in `like` had ",
                   earlier.size(), kRemedy);
  }
  for (std::size_t row = 0; row < given.size(); ++row) {
    if (given[row] != earlier[row] && !(std::isnan(given[row].x) && std::isnan(earlier[row].x))) {
      return Invalid("row ", row + 1,
                     " is not at the place that it has in the model named in `like`", kRemedy);
    }
  }
  return absl::OkStatus();
}

}  // namespace drape::core
