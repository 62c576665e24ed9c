#include "core/model/columns.h"

#include <array>

#include "core/base/status.h"

namespace drape::core {

absl::StatusOr<Columns> ColumnsOf(const PointsView& p, const std::string& what) {
  const std::size_t count = p.size();
  if (count == 0) return Columns::kNone;
  const auto are = [&](std::size_t xy, std::size_t z, std::size_t angles) {
    return p.x.size() == xy && p.y.size() == xy && p.z.size() == z && p.lon.size() == angles &&
           p.lat.size() == angles;
  };
  if (are(count, 0, 0)) return Columns::kXY;
  if (are(count, count, 0)) return Columns::kXYZ;
  if (are(0, 0, count)) return Columns::kLonLat;
  std::string lengths;
  for (const auto& [name, column] : {std::pair("x", p.x), std::pair("y", p.y), std::pair("z", p.z),
                                     std::pair("lon", p.lon), std::pair("lat", p.lat)}) {
    if (!column.empty())
      absl::StrAppend(&lengths, lengths.empty() ? "" : ", ", name, " has ", column.size());
  }
  return Invalid(what, " must be the columns x, y or x, y, z or lon, lat, of equal length, but ",
                 lengths);
}

std::string NameOf(Columns columns) {
  constexpr std::array kNames{"no columns", "x, y", "x, y, z", "lon, lat"};
  return kNames[static_cast<int>(columns)];
}

absl::Status CheckColumnsSuit(Columns columns, Domain domain, bool in_query) {
  const Columns cartesian = domain == Domain::kPlane ? Columns::kXY : Columns::kXYZ;
  const bool angles = domain == Domain::kSphere || (domain == Domain::kSphereLike && in_query);
  if (columns == Columns::kNone || columns == cartesian ||
      (angles && columns == Columns::kLonLat)) {
    return absl::OkStatus();
  }
  return Invalid("points has the columns ", NameOf(columns), ", but the domain is ",
                 std::string(DomainName(domain)), ", which takes ", angles ? "lon, lat or " : "",
                 NameOf(cartesian));
}

}  // namespace drape::core
