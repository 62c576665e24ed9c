#include "core/estimate/gaps/surroundings.h"

#include "core/estimate/gaps/stars.h"

namespace drape::core {
namespace {

// The rim, and then whole rings of its neighbours, until their tree would cost about as much as
// the guesses that it serves. So only a large, even set leaves sites out.
std::vector<std::int32_t> BandOf(const SiteTriangulation& triangulated, const Adjacency& adjacency,
                                 std::size_t& rim_size) {
  constexpr int kTimesRim = 16;
  const auto site_count = static_cast<std::int32_t>(adjacency.point_count());
  std::vector<bool> met(site_count);
  std::vector<std::int32_t> band;
  const auto meet = [&](std::int32_t vertex) {
    if (vertex >= site_count || met[vertex]) return;
    met[vertex] = true;
    band.push_back(vertex);
  };
  for (const std::int32_t t : TrianglesAtAddedVertices(triangulated))
    std::ranges::for_each(triangulated.triangulation().triangles[t].corner, meet);
  if (band.size() < 2) std::ranges::for_each(std::array{0, 1}, meet);  // Only in a damaged model.
  std::ranges::sort(band);
  rim_size = band.size();
  for (std::size_t i = 0; i < band.size() && band.size() < kTimesRim * rim_size;) {
    for (const std::size_t end = band.size(); i < end; ++i) {
      std::ranges::for_each(adjacency.Of(band[i]), meet);
    }
  }
  return band;
}

Array<Vec3> PointsOf(std::span<const std::int32_t> band, std::span<const Vec3> sites) {
  Array<Vec3> points(band.size());
  std::ranges::transform(band, points.begin(), [&](std::int32_t site) { return sites[site]; });
  return points;
}

}  // namespace

Surroundings::Surroundings(const SiteTriangulation& triangulated, const Monitor& monitor)
    : neighborhoods_(triangulated.neighborhoods(monitor)),
      band_(BandOf(triangulated, neighborhoods_->adjacency, rim_size_)),
      tree_(triangulated.space(), PointsOf(band_, neighborhoods_->points), monitor) {}

// Among random sites, the stencil's mean offset is about 0.15 of its root mean square, and the
// greatest 1.6 of it.
bool Surroundings::IsLopsided(std::int32_t site) const {
  constexpr double kMostMean = 0.3;
  constexpr double kMostGreatest = 2.2;
  const std::span<const std::int32_t> stencil = neighborhoods_->Stencil(site);
  Vec3 sum{0, 0, 0};
  double squares = 0, greatest = 0;
  for (const std::int32_t member : stencil) {
    const Vec3 offset = neighborhoods_->points[member] - neighborhoods_->points[site];
    sum += offset;
    squares += SquaredNorm(offset);
    greatest = std::max(greatest, Norm(offset));
  }
  const auto count = static_cast<double>(stencil.size());
  const double usual = std::sqrt(squares / count);
  return Norm(sum) > kMostMean * usual * count || greatest > kMostGreatest * usual;
}

void Surroundings::Find(const Vec3& point, std::size_t count, std::vector<Member>& members) const {
  // A cell is one member if the root of its spread is at most a share of its distance, which rises
  // as a parabola from the first member to the last. Larger first cells would hide a field's
  // roughness in their means; with smaller ones the members would not reach past the next track.
  constexpr double kFirstAngle = 0.11, kLastAngle = 0.6;
  const double per_member = 1 / static_cast<double>(count);
  const auto accept = [&](const CellTree::Cell& cell, double distance, std::size_t found) {
    const double late = static_cast<double>(found) * per_member;
    const double size = distance * (kFirstAngle + (kLastAngle - kFirstAngle) * late * late);
    return band_.size() > count && cell.spread <= size * size;
  };
  thread_local std::vector<std::int32_t> cells;
  tree_.Search(point, {}, count, accept, cells);
  members.clear();
  for (const std::int32_t cell : cells) members.push_back({SiteFor(cell, point), cell});
  if (band_.size() <= count || !LieAlongOneLine(members)) return;

  // A stencil always leaves the line, however far it is to the next. Its members beyond those that
  // were found take the places of the last. If there is room, all sites were found, in a few cells.
  const std::span<const Vec3> sites = neighborhoods_->points;
  const CellTree::Cell& last = tree_.cells()[cells.back()];
  const double reach = members.size() < count ? 0 : Norm(last.centroid - point) + last.radius;
  std::vector<std::pair<double, std::int32_t>> beyond;
  for (const std::int32_t site : neighborhoods_->Stencil(members.front().site)) {
    const double distance = Norm(sites[site] - point);
    if (distance > reach && std::ranges::count(members, site, &Member::site) == 0)
      beyond.emplace_back(distance, site);
  }
  std::ranges::sort(beyond);
  const std::size_t taken = std::min(beyond.size(), count / 4);
  members.resize(std::min(members.size(), count - taken));
  for (std::size_t k = 0; k < taken; ++k)
    members.push_back({beyond[k * beyond.size() / taken].second, -1});
}

void Surroundings::FindNearest(const Vec3& point, std::size_t count,
                               std::vector<Member>& members) const {
  thread_local std::vector<std::int32_t> cells;
  tree_.Search(point, {}, count, [](auto&&...) { return false; }, cells);
  members.clear();
  for (const std::int32_t cell : cells) members.push_back({SiteFor(cell, point), cell});
}

// It descends towards the cell's centroid, leaning to the point so that two sites don't tie.
std::int32_t Surroundings::SiteFor(std::int32_t cell, const Vec3& point) const {
  const std::span<const CellTree::Cell> cells = tree_.cells();
  const Vec3 aim = cells[cell].centroid + (point - cells[cell].centroid) * 0.01;
  while (cells[cell].count > 1) {
    const std::int32_t first = CellTree::FirstChild(cell), second = tree_.SecondChild(cell);
    const bool nearer =
        SquaredNorm(cells[first].centroid - aim) < SquaredNorm(cells[second].centroid - aim);
    cell = nearer ? first : second;
  }
  return band_[tree_.site_of_rank()[cells[cell].first_rank]];
}

// By their directions from the first. The measure is 1/4 if those are even, and 0 on a line.
bool Surroundings::LieAlongOneLine(std::span<const Member> members) const {
  const Chart chart(neighborhoods_->space, neighborhoods_->points[members.front().site]);
  double xx = 0, xy = 0, yy = 0;
  for (const Member& member : members.subspan(1)) {
    const auto [x, y] = chart(neighborhoods_->points[member.site]);
    const double weight = 1 / (x * x + y * y);
    xx += weight * x * x;
    xy += weight * x * y;
    yy += weight * y * y;
  }
  constexpr double kThin = 0.1;  // About 20 degrees either way, as along a curved shore.
  return xx * yy - xy * xy <= kThin * (xx + yy) * (xx + yy);
}

}  // namespace drape::core
