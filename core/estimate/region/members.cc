#include "core/estimate/region/members.h"

#include "absl/container/inlined_vector.h"

namespace drape::core {
namespace {

// So many members count although they are out of sight, as round a bend of a river.
constexpr std::size_t kAlwaysTaken = 8;
// A site is in sight if one of the first so many in sight can see it.
constexpr std::size_t kLookouts = 3;
// A search ends after this many landmarks, which passes a track's gap of some hundred spacings.
constexpr int kMostMet = 1500;

}  // namespace

void Members::Find(std::int32_t landmark, std::size_t count, const Angles& angles,
                   absl::FunctionRef<bool(double spread, int count)> pools) {
  const Sectors& sectors = network_.sectors;
  origin_ = sectors.open.points[landmark];
  members_.clear();
  pools_.clear();
  pooled_.clear();
  points_.clear();
  absl::InlinedVector<std::int32_t, kLookouts> lookouts;
  int met = 0;
  const auto visit = [&](const Flood::Arrival& at) {
    if (++met > kMostMet && !members_.empty()) return Flood::Then::kStop;
    if (network_.roles[at.vertex] != Network::Role::kSampled) return Flood::Then::kGoOn;
    const std::int32_t site = sectors.point_of[at.vertex];
    const Vec3& point = sectors.open.points[at.vertex];

    // A path of about the same length shows that no fault lies between.
    Pool* home = nullptr;
    double least = kInfinity;
    for (auto pool = pools_.rbegin(); pool != pools_.rend(); ++pool) {
      const double farther = (at.length - pool->length) * (1 / kMostStretch);
      const double square = std::max(SquaredNorm(point - pool->point), farther * farther);
      if (square < least || square <= pool->square)
        std::tie(least, home) = std::pair(square, &*pool);
      if (square <= pool->square) break;  // The latest pools are the likeliest.
    }
    if (home == nullptr || (least > home->square && !pools(least / 2, home->count + 1))) {
      if (members_.size() == count || pools_.size() == 3 * count) return Flood::Then::kStop;
      const bool is_repeat = std::ranges::count(members_, site, &Member::site) > 0;
      const bool in_sight =
          lookouts.empty() || std::ranges::any_of(lookouts, [&](std::int32_t from) {
            return sectors.Sees(from, at.vertex);
          });
      if (in_sight && lookouts.size() < kLookouts) lookouts.push_back(at.vertex);
      const bool counts = !is_repeat && (in_sight || members_.size() < kAlwaysTaken);
      const double late = std::max(0.0, static_cast<double>(members_.size()) - angles.fine_count) /
                          static_cast<double>(count - angles.fine_count);
      const double reach = at.length * std::lerp(angles.first, angles.last, late * late);
      home =
          &pools_.emplace_back(Pool{point, at.length, reach * reach,
                                    counts ? static_cast<std::int32_t>(members_.size()) : -1, 0});
      if (counts) members_.emplace_back(Meet(landmark, at)).in_sight = in_sight;
    }
    ++home->count;
    if (home->member >= 0) {
      pooled_.push_back({site, home->member});
      points_.push_back(point);
    }
    return Flood::Then::kGoOn;
  };
  flood_.Run(network_.between_landmarks, landmark, static_cast<float>(kInfinity), visit);
}

Members::Member Members::Meet(std::int32_t landmark, const Flood::Arrival& arrival) const {
  const Array<Vec3>& points = network_.sectors.open.points;
  const auto goes_round = [&](const Flood::Arrival& at) {
    return at.length > kMostStretch * Norm(points[at.vertex] - origin_);
  };
  Member member{network_.sectors.point_of[arrival.vertex], Norm(points[arrival.vertex] - origin_),
                points[arrival.vertex] - origin_};
  if (!goes_round(arrival)) return member;
  const Flood::Arrival* corner = &arrival;
  while (goes_round(*corner) && flood_.Before(*corner).vertex != landmark)
    corner = &flood_.Before(*corner);
  const Vec3 way = points[corner->vertex] - origin_;
  member.length = arrival.length;
  member.offset =
      (SquaredNorm(way) > 0 ? Unit(way) : network_.sectors.open.space.TangentsAt(origin_).u) *
      member.length;
  return member;
}

void Members::Gather(std::span<const double> values, std::span<const Noise> noise,
                     const std::array<Vec3, 3>& axes, const Jet& trend,
                     Neighborhood& neighbors) const {
  // Offsets are from each member's own site, and sites weigh by their noise as in Readings.
  struct Sums {
    Vec3 offset;
    double square, value, weight, share, stated, count;
  };
  std::array<Sums, kMostNeighbors> sums{};
  for (std::size_t i = 0; i < pooled_.size(); ++i) {
    const auto [site, member] = pooled_[i];
    const Noise own = noise.empty() ? Noise() : noise[site];
    const double weight = 1 / (own.share + 4 * own.stated);
    const Vec3 offset = points_[i] - network_.sectors.open.points[members_[member].site];
    Sums& sum = sums[member];
    sum.offset += offset;
    sum.square += SquaredNorm(offset);
    sum.value += weight * (values[site] - trend.value - Dot(trend.gradient, points_[i] - origin_));
    sum.weight += weight;
    sum.share += weight * weight * own.share;
    sum.stated += weight * weight * own.stated;
    sum.count += 1;
  }
  neighbors.count = static_cast<int>(members_.size());
  for (int m = 0; m < neighbors.count; ++m) {
    const Sums& sum = sums[m];
    const Vec3 shift = sum.offset * (1 / sum.count), offset = members_[m].offset + shift;
    const double per_square = 1 / (sum.weight * sum.weight);
    neighbors.of[m] = {
        {Dot(offset, axes[0]), Dot(offset, axes[1]), Dot(offset, axes[2])},
        sum.value / sum.weight,
        std::max(0.0, sum.square / sum.count - SquaredNorm(shift)) * SquaredNorm(axes[0]),
        1 - 1 / sum.count,
        {static_cast<float>(sum.share * per_square), static_cast<float>(sum.stated * per_square)}};
  }
}

}  // namespace drape::core
