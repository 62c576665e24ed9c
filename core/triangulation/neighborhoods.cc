#include "core/triangulation/neighborhoods.h"

#include <bit>
#include <limits>
#include <utility>

#include "core/base/parallel.h"

namespace drape::core {
namespace {

// Gathers one stencil after another, reusing its memory. It is Rings, unrolled for the default
// fit's innermost loop, and is tested against it.
class StencilBuilder {
 public:
  explicit StencilBuilder(const Neighborhoods& neighborhoods) : neighborhoods_(neighborhoods) {
    seen_.fill(~std::uint64_t{0});
  }

  void Build(std::int32_t centre, std::span<std::int32_t> stencil) {
    members_[0] = centre;
    count_ = 1;
    Seen(centre) = Sighting(centre, centre);
    const std::size_t wanted = stencil.size() + 1;
    std::size_t ring = 0;
    while (count_ < wanted) {
      const std::size_t next_ring = count_;
      for (std::size_t m = ring; m < next_ring; ++m) AddNeighbors(members_[m], m == 0);
      if (count_ == next_ring) break;
      ring = next_ring;
    }
    if (count_ > wanted) KeepNearest(ring, wanted);
    // A stencil falls short only where the rings are cut at a hub. The centre fills it harmlessly.
    for (std::size_t m = 1; m < wanted; ++m) stencil[m - 1] = m < count_ ? members_[m] : centre;
  }

 private:
  // The pole of a grid, or the centre of a ring, may have any number of neighbours. Taking them all
  // into each other's stencils would take quadratic time.
  static constexpr std::size_t kMostFromOne = 48;
  static constexpr std::size_t kCapacity = 1 + Neighborhoods::kMostInStencil * kMostFromOne;

  // A table with one entry to a slot, which nearly always knows whether a point is a member.
  static std::uint64_t Sighting(std::uint32_t centre, std::uint32_t point) {
    return std::uint64_t{centre} << 32 | point;
  }
  std::uint64_t& Seen(std::uint32_t point) { return seen_[point % seen_.size()]; }

  [[gnu::noinline]] bool IsAmongFirst(std::size_t count, std::int32_t point) const {
    return std::count(members_.begin(), members_.begin() + count, point) > 0;
  }

  void AddNeighbors(std::int32_t of, bool is_centre) {
    const std::span<const std::int32_t> neighbors = neighborhoods_.adjacency.Of(of);
    const std::size_t most = is_centre ? kCapacity - 1 : kMostFromOne;
    const std::size_t stride = neighbors.size() <= most ? 1 : neighbors.size() / most + 1;
    const std::int32_t centre = members_[0];
    std::size_t count = count_;
    for (std::size_t k = 0; k < neighbors.size(); k += stride) {
      const std::int32_t point = neighbors[k];
      const std::uint64_t now = Sighting(centre, point);
      const std::uint64_t change = std::exchange(Seen(point), now) ^ now;
      bool is_new = change != 0;
      // 0 < change < 2^32: another member has taken the slot. As two tests it would be
      // mispredicted.
      if (change - 1 < std::numeric_limits<std::uint32_t>::max()) [[unlikely]]
        is_new = !IsAmongFirst(count, point);
      members_[count] = point;
      count += is_new ? 1 : 0;
    }
    count_ = count;
  }

  // Moves the nearest members of the last ring to its front. Usually only two or three must go, or
  // only two or three may stay, so those are picked out one by one.
  void KeepNearest(std::size_t ring, std::size_t wanted) {
    const Vec3& centre = neighborhoods_.points[members_[0]];
    const bool pick_nearest = wanted - ring < count_ - wanted;
    // A distance's bits order it as a whole number does. Its last ones give way to its place.
    constexpr std::uint64_t kPlace = std::bit_ceil(kCapacity + 1) - 1;
    const std::uint64_t flip = pick_nearest ? 0 : ~std::uint64_t{0};
    for (std::size_t m = ring; m < count_; ++m) {
      const double square = SquaredNorm(neighborhoods_.points[members_[m]] - centre);
      keys_[m] = (std::bit_cast<std::uint64_t>(square) ^ flip) & ~kPlace;
    }
    while (ring < wanted && count_ > wanted) {
      std::uint64_t least = ~std::uint64_t{0};
      for (std::size_t m = ring; m < count_; ++m) least = std::min(least, keys_[m] | m);
      const std::size_t picked = least & kPlace, to = pick_nearest ? ring++ : --count_;
      std::swap(members_[picked], members_[to]);
      keys_[picked] = keys_[to];
    }
  }

  const Neighborhoods& neighborhoods_;
  std::array<std::uint64_t, 2048> seen_;
  std::array<std::int32_t, kCapacity + 1> members_;
  std::array<std::uint64_t, kCapacity + 1> keys_;
  std::size_t count_ = 0;
};

}  // namespace

Adjacency::Adjacency(const Space& space, std::span<const Vec3> points,
                     std::span<const Triangle> triangles, const Monitor& monitor)
    : first(points.size() + 2, 0) {
  Array<float> areas(triangles.size());
  ForEach(triangles.size(), monitor, [&](std::size_t t) {
    const auto& corner = triangles[t].corner;
    areas[t] = static_cast<float>(
        std::abs(space.Turn(points[corner[0]], points[corner[1]], points[corner[2]])));
  });
  // Each triangle gives its edges one way round; the boundary's must be given the other way too.
  const auto for_each_edge = [&](const auto& visit) {
    for (std::size_t t = 0; t < triangles.size(); ++t) {
      for (int i = 0; i < 3; ++i) {
        const std::int32_t from = triangles[t].corner[Next(i)],
                           to = triangles[t].corner[Previous(i)];
        const std::int32_t far = triangles[t].neighbor[i];
        visit(from, to, t, far);
        if (far == kNoTriangle) visit(to, from, t, far);
      }
    }
  };
  for_each_edge([&](std::int32_t from, auto... /*rest*/) { ++first[from + 2]; });
  for (std::size_t i = 2; i < first.size(); ++i) first[i] += first[i - 1];
  neighbor.resize(first.back());
  area.resize(first.back());
  for_each_edge([&](std::int32_t from, std::int32_t to, std::size_t t, std::int32_t far) {
    const std::int32_t edge = first[from + 1]++;
    neighbor[edge] = to;
    area[edge] = areas[t] + (far == kNoTriangle ? 0 : areas[far]);
  });
  first.pop_back();
}

Neighborhoods::Neighborhoods(const Space& in, std::span<const Vec3> sites,
                             std::span<const Triangle> triangles, const Monitor& monitor)
    : space(in),
      points(sites),
      adjacency(in, sites, triangles, monitor),
      stencil_size(std::min(kMostInStencil, sites.size() - 1)),
      stencils(sites.size() * stencil_size) {
  ForChunks(points.size(), 512, monitor, [&](std::size_t begin, std::size_t end) {
    StencilBuilder builder(*this);
    for (std::size_t i = begin; i < end; ++i) {
      builder.Build(static_cast<std::int32_t>(i), {&stencils[i * stencil_size], stencil_size});
    }
  });
}

}  // namespace drape::core
