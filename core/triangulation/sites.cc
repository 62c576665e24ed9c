#include "core/triangulation/sites.h"

#include <array>
#include <bit>
#include <tuple>

#include "core/base/parallel.h"
#include "core/triangulation/triangulation.h"

namespace drape::core {
namespace {

// Four levels of the Hilbert curve at a time. The index is the curve's orientation (swapped,
// mirrored) and four bits each of x and y; the entry is the next orientation and eight key bits.
constexpr std::array<std::uint16_t, 1024> kHilbertSteps = [] {
  std::array<std::uint16_t, 1024> steps{};
  for (unsigned index = 0; index < steps.size(); ++index) {
    unsigned swapped = index >> 9, mirrored = (index >> 8) & 1, key = 0;
    for (int bit = 3; bit >= 0; --bit) {
      const unsigned raw_x = ((index >> (4 + bit)) & 1) ^ mirrored;
      const unsigned raw_y = ((index >> bit) & 1) ^ mirrored;
      const unsigned x = swapped != 0 ? raw_y : raw_x, y = swapped != 0 ? raw_x : raw_y;
      key = key << 2 | ((3 * x) ^ y);
      if (y == 0) {
        swapped ^= 1;
        mirrored ^= x;
      }
    }
    steps[index] = swapped << 9 | mirrored << 8 | key;
  }
  return steps;
}();

std::uint64_t HilbertKey(std::uint32_t x, std::uint32_t y) {
  std::uint64_t key = 0;
  unsigned orientation = 0;
  for (int shift = 28; shift >= 0; shift -= 4) {
    const unsigned step =
        kHilbertSteps[orientation | ((x >> shift) & 15) << 4 | ((y >> shift) & 15)];
    key = key << 8 | (step & 255);
    orientation = step & 0x300;
  }
  return key;
}

struct Keyed {
  std::uint64_t key;
  std::int32_t row;
};

Array<Keyed> KeyRows(std::span<const Vec3> places, absl::FunctionRef<Vec2(const Vec3&)> flatten,
                     const Monitor& monitor) {
  Array<Keyed> keyed;
  keyed.reserve(places.size());
  Box box;
  for (std::size_t row = 0; row < places.size(); ++row) {
    if (std::isnan(places[row].x)) continue;
    keyed.push_back({0, static_cast<std::int32_t>(row)});
    const Vec2 flat = flatten(places[row]);
    box.Add({flat.x, flat.y, 0});
  }
  const double side = std::max(box.Size().x, box.Size().y);
  const auto cell = [&](double offset) {
    const double fraction = offset / side;
    return static_cast<std::uint32_t>(fraction > 0 ? std::min(fraction, 1.0) * 0xFFFFFFFFp0 : 0);
  };
  ForEach(keyed.size(), monitor, [&](std::size_t i) {
    const Vec2 flat = flatten(places[keyed[i].row]);
    keyed[i].key = HilbertKey(cell(flat.x - box.low.x), cell(flat.y - box.low.y));
  });
  return keyed;
}

// Deals the rows into buckets by their keys' leading bits, and sorts each bucket in the cache.
Array<Keyed> Sorted(const Array<Keyed>& keyed, std::span<const Vec3> places,
                    const Monitor& monitor) {
  const int bits = std::clamp(static_cast<int>(std::bit_width(keyed.size())) - 3, 1, 16);
  const auto bucket = [&](const Keyed& k) { return k.key >> (64 - bits); };
  std::vector<std::uint32_t> ends((std::size_t{1} << bits) + 1);
  for (const Keyed& k : keyed) ++ends[bucket(k) + 1];
  for (std::size_t b = 1; b < ends.size(); ++b) ends[b] += ends[b - 1];
  Array<Keyed> sorted(keyed.size());
  for (const Keyed& k : keyed) sorted[ends[bucket(k)]++] = k;

  const auto before = [&](const Keyed& a, const Keyed& b) {
    if (a.key != b.key) return a.key < b.key;
    const Vec3 &p = places[a.row], &q = places[b.row];
    return std::tie(p.x, p.y, p.z) < std::tie(q.x, q.y, q.z);
  };
  ForChunks(ends.size() - 1, 512, monitor, [&](std::size_t begin, std::size_t end) {
    for (std::size_t b = begin; b < end; ++b) {
      std::sort(sorted.begin() + (b == 0 ? 0 : ends[b - 1]), sorted.begin() + ends[b], before);
    }
  });
  return sorted;
}

}  // namespace

SiteList SortSites(std::span<const Vec3> places, absl::FunctionRef<Vec2(const Vec3&)> flatten,
                   const Monitor& monitor) {
  const Array<Keyed> sorted = Sorted(KeyRows(places, flatten, monitor), places, monitor);
  SiteList sites;
  sites.points.reserve(WithRoomToGrow(sorted.size()));
  sites.points.resize(sorted.size());
  // Adding zero turns -0 into 0, so that equal places are equal to the bit.
  ForEach(sorted.size(), monitor,
          [&](std::size_t i) { sites.points[i] = places[sorted[i].row] + Vec3{0, 0, 0}; });
  sites.site_of_row.assign(places.size(), kNoSite);
  std::int32_t last = -1;
  for (std::size_t i = 0; i < sorted.size(); ++i) {
    if (last < 0 || sites.points[i] != sites.points[last]) sites.points[++last] = sites.points[i];
    sites.site_of_row[sorted[i].row] = last;
  }
  sites.points.resize(last + 1);
  if (sites.points.size() < sorted.size() / 8 * 7) sites.points.shrink_to_fit();
  return sites;
}

}  // namespace drape::core
