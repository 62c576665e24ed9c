#include "core/region/sectors.h"

#include <numeric>

#include "core/base/parallel.h"

namespace drape::core {
namespace {

// Calls visit(triangle, corner) for each triangle of a sector, until it returns true. `corners`
// are those by which the sector's point is known as `point`.
template <class Visit>
bool AnyAround(std::span<const Triangle> open, std::span<const Triangle> corners,
               std::int32_t start, std::int32_t point, const Visit& visit) {
  if (visit(start, corners[start].CornerAt(point))) return true;
  for (const bool anticlockwise : {true, false}) {
    std::int32_t t = start;
    for (int i = corners[t].CornerAt(point);;) {
      t = open[t].neighbor[anticlockwise ? Next(i) : Previous(i)];
      if (t == start) return false;
      if (t == kNoTriangle) break;
      i = corners[t].CornerAt(point);
      if (visit(t, i)) return true;
    }
  }
  return false;
}

constexpr std::int32_t kHidden = -1;

// The straight way to a vertex. It may run through other vertices, as along a shore or a row of a
// grid, so it is followed from one such stop to the next. Each function gives the next stop, which
// in the end is the target, or kHidden.
class Sightline {
 public:
  Sightline(const Sectors& sectors, const Vec3& from, std::int32_t target)
      : sectors_(sectors),
        open_(sectors.open),
        from_(from),
        to_(open_.points[target]),
        left_(open_.space.Left(from, to_)),
        target_(target) {}

  std::int32_t FromTriangle(std::int32_t t) const {
    for (int i = 0; i < 3; ++i) {
      if (const std::optional<std::int32_t> stop = Leave(t, i)) return *stop;
    }
    return kHidden;
  }

  std::int32_t FromVertex(std::int32_t vertex) const {
    std::optional<std::int32_t> stop;
    if (sectors_.triangle_at[vertex] == kNoTriangle) return kHidden;  // Only in a damaged model.
    AnyAround(open_.triangles, open_.triangles, sectors_.triangle_at[vertex], vertex,
              [&](std::int32_t t, int i) { return (stop = Leave(t, i)).has_value(); });
    return stop.value_or(kHidden);
  }

 private:
  double Side(std::int32_t v) const { return Dot(left_, open_.points[v] - from_); }
  bool IsStop(std::int32_t v) const {
    const Vec3& p = open_.points[v];
    return v == target_ ||
           (std::abs(Side(v)) <= open_.edge_tolerance() && Dot(from_ - p, to_ - p) < 0 &&
            SquaredNorm(to_ - p) < SquaredNorm(to_ - from_));
  }

  // None unless the way leaves the triangle by that edge.
  std::optional<std::int32_t> Leave(std::int32_t t, int edge) const {
    const std::int32_t right = open_.triangles[t].corner[Next(edge)],
                       left = open_.triangles[t].corner[Previous(edge)];
    if (IsStop(right)) return right;
    if (IsStop(left)) return left;
    if (!(Side(right) < 0 && Side(left) > 0)) return std::nullopt;
    for (std::size_t steps = 0; steps < open_.triangles.size(); ++steps) {
      const std::int32_t next = open_.triangles[t].neighbor[edge];
      if (next == kNoTriangle) break;
      const int j = open_.triangles[next].EdgeTo(t);
      const std::int32_t far = open_.triangles[next].corner[j];
      if (IsStop(far)) return far;
      if (sectors_.point_of[far] == sectors_.point_of[target_]) break;  // Another sector of it.
      t = next;
      edge = Side(far) < 0 ? Previous(j) : Next(j);
    }
    return kHidden;
  }

  const Sectors& sectors_;
  const Triangulation& open_;
  Vec3 from_, to_, left_;
  std::int32_t target_;
};

}  // namespace

Sectors::Sectors(const Triangulation& whole, const Region& region)
    : open{whole.space, whole.resolution, {}, Array<Triangle>(region.counts.triangles)},
      point_of(region.counts.sites),
      triangle_at(region.counts.sites, kNoTriangle) {
  const std::int32_t count = region.counts.triangles;
  ForEach(count, {}, [&](std::size_t t) {
    for (int i = 0; i < 3; ++i) {
      const std::int32_t far = whole.triangles[t].neighbor[i];
      open.triangles[t].corner[i] = -1;
      open.triangles[t].neighbor[i] =
          far < count && region.cuts[t][i] == Cut::kNone ? far : kNoTriangle;
    }
  });
  std::iota(point_of.begin(), point_of.end(), 0);
  for (std::int32_t t = 0; t < count; ++t) {
    for (int i = 0; i < 3; ++i) {
      if (open.triangles[t].corner[i] >= 0) continue;
      const std::int32_t point = whole.triangles[t].corner[i];
      std::int32_t vertex = point;
      if (point < region.counts.sites && triangle_at[point] == kNoTriangle) {
        triangle_at[point] = t;
      } else {
        vertex = static_cast<std::int32_t>(point_of.size());
        point_of.push_back(point);
        triangle_at.push_back(t);
      }
      open.triangles[t].corner[i] = vertex;
      AnyAround(open.triangles, whole.triangles, t, point, [&](std::int32_t around, int corner) {
        open.triangles[around].corner[corner] = vertex;
        return false;
      });
    }
  }
  open.points.resize(point_of.size());
  ForEach(point_of.size(), {}, [&](std::size_t v) { open.points[v] = whole.points[point_of[v]]; });

  joined.resize(point_of.size());
  std::iota(joined.begin(), joined.end(), 0);
  const auto first_of = [&](std::int32_t v) {
    while (joined[v] != v) v = joined[v];
    return v;
  };
  for (std::int32_t t = 0; t < count; ++t) {
    for (int i = 0; i < 3; ++i) {
      const std::int32_t far = whole.triangles[t].neighbor[i];
      if (region.cuts[t][i] != Cut::kBreakline || far < t) continue;
      const int j = whole.triangles[far].EdgeTo(t);
      const auto &own = open.triangles[t].corner, &other = open.triangles[far].corner;
      seams.push_back({{own[Next(i)], own[Previous(i)]}, {other[Previous(j)], other[Next(j)]}});
      for (int end = 0; end < 2; ++end) {
        const std::int32_t a = first_of(seams.back().left[end]),
                           b = first_of(seams.back().right[end]);
        joined[std::max(a, b)] = std::min(a, b);
      }
    }
  }
  for (std::int32_t& first : joined) first = joined[first];
}

bool Sectors::Sees(const Vec3& from, std::int32_t triangle, std::int32_t vertex) const {
  return Sees(Sightline(*this, from, vertex).FromTriangle(triangle), vertex);
}

bool Sectors::Sees(std::int32_t from, std::int32_t vertex) const {
  while (from != vertex && from != kHidden)
    from = Sightline(*this, open.points[from], vertex).FromVertex(from);
  return from == vertex;
}

}  // namespace drape::core
