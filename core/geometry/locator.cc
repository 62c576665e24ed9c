#include "core/geometry/locator.h"

#include "core/base/parallel.h"
#include "core/base/scramble.h"

namespace drape::core {
namespace {

// A coordinate this little below zero is rounding.
constexpr double kSlack = 1e-13;
// A walk of more steps than this is rare, and may be going round an edge that rounding blurs.
constexpr int kQuickSteps = 64;
// How many points ahead their first triangles are fetched, so that memory works while the CPU does.
constexpr std::size_t kAhead = 32;

// Keeps those of the first `count` indices whose mark is 1, without a branch.
template <class Indices>
std::size_t KeepMarked(Indices& indices, const Indices& marks, std::size_t count) {
  std::size_t kept = 0;
  for (std::size_t k = 0; k < count; ++k) {
    indices[kept] = indices[k];
    kept += marks[k];
  }
  return kept;
}

// Written so that it compiles without branches, which would be mispredicted half the time.
struct Least {
  explicit Least(const Coordinates& b) {
    const double of_two = b[1] < b[0] ? b[1] : b[0];
    const int first = static_cast<int>(b[1] < b[0]), last = static_cast<int>(b[2] < of_two);
    edge = (first & ~last) | (last << 1);
    value = b[2] < of_two ? b[2] : of_two;
  }
  int edge;
  double value;
};

Array<Vec2> Flattened(std::span<const Vec3> points, const Flattening& flatten) {
  Array<Vec2> flat(points.size());
  ForEach(flat.size(), {}, [&](std::size_t i) { flat[i] = flatten(points[i]); });
  return flat;
}

// Walks as far towards each point as it can without leaving the mesh. The walks take their steps in
// turn and without branches, so that the CPU works on several at once.
template <class Frame>
void Approach(const Array<Frame>& frames, std::span<const Vec3> points,
              std::span<std::int32_t> triangles) {
  std::array<std::uint8_t, SeedGrid::kMostWalks> walking, moved;
  std::size_t count = points.size();
  for (std::size_t i = 0; i < count; ++i) walking[i] = i;
  for (std::size_t step = 0; count > 0 && step < frames.size(); ++step) {
    for (std::size_t k = 0; k < count; ++k) {
      const std::size_t i = walking[k];
      const Frame& frame = frames[triangles[i]];
      Coordinates b = frame.Of(points[i]);
      if ((frame.neighbor[0] | frame.neighbor[1] | frame.neighbor[2]) < 0) [[unlikely]] {
        for (int edge = 0; edge < 3; ++edge)
          b[edge] = frame.neighbor[edge] == kNoTriangle ? 0 : b[edge];
      }
      const Least least(b);
      const std::int32_t moves = -static_cast<std::int32_t>(least.value < -1e-6);
      triangles[i] = (frame.neighbor[least.edge] & moves) | (triangles[i] & ~moves);
      moved[k] = -moves;
    }
    count = KeepMarked(walking, moved, count);
  }
}

template <class Frame>
void DifferentiateIn(const Array<Frame>& frames, const PointBlock& block, LocatedBlock& located) {
  for (std::size_t i = 0; i < located.count; ++i) {
    const Frame& frame = frames[located.triangle[i]];
    for (int d = 0; d < 2; ++d) {
      const Coordinates slopes = frame.Slopes(block.directions[d][i]);
      for (int corner = 0; corner < 3; ++corner) located.slope[d][corner][i] = slopes[corner];
    }
  }
}

// Negative if p lies beyond the edge. The edge's two triangles get exactly opposite results.
double Side(const Triangulation& mesh, const Triangle& triangle, int edge, const Vec3& p) {
  const std::int32_t a = triangle.corner[Next(edge)], b = triangle.corner[Previous(edge)];
  return a < b ? mesh.space.Turn(mesh.points[a], mesh.points[b], p)
               : -mesh.space.Turn(mesh.points[b], mesh.points[a], p);
}

// The boundary is convex only to within the resolution, so an edge's line is that much uncertain at
// its ends, and more so farther along.
bool IsClearlyBeyond(const Triangulation& mesh, std::int32_t t, int edge, double side,
                     const Vec3& p) {
  const Vec3& a = mesh.Corner(t, Next(edge));
  const double span = SquaredNorm(mesh.Corner(t, Previous(edge)) - a) + SquaredNorm(p - a);
  return !(side * side <= 32 * mesh.resolution * mesh.resolution * span) || std::isinf(span);
}

}  // namespace

Locator::Locator(const Triangulation& mesh)
    : mesh_(mesh),
      boundary_(mesh),
      flatten_(mesh.space, mesh.points),
      seeds_(Flattened(mesh.points, flatten_)) {
  if (mesh.space.curved()) {
    Build(sphere_frames_);
  } else {
    Build(plane_frames_);
  }
}

template <class Frame>
void Locator::Build(Array<Frame>& frames) {
  frames.resize(mesh_.triangles.size());
  ForEach(frames.size(), {}, [&](std::size_t t) { frames[t] = Frame(mesh_, t); });
  seeds_.Sow([&](std::span<const Vec2> to, std::span<std::int32_t> triangles) {
    std::array<Vec3, SeedGrid::kMostWalks> points;
    for (std::size_t i = 0; i < to.size(); ++i) points[i] = flatten_.Inverse(to[i]);
    Approach(frames, {points.data(), to.size()}, triangles);
  });
}

std::size_t Locator::Locate(const PointBlock& block, LocatedBlock& located) const {
  return mesh_.space.curved() ? LocateIn(sphere_frames_, block, located)
                              : LocateIn(plane_frames_, block, located);
}

void Locator::Differentiate(const PointBlock& block, LocatedBlock& located) const {
  if (mesh_.space.curved()) {
    DifferentiateIn(sphere_frames_, block, located);
  } else {
    DifferentiateIn(plane_frames_, block, located);
  }
}

// Here and in the walk, all of a block's points take one step before any takes the next, and each
// asks early for the memory that it will need. So their waits for memory overlap.
void Locator::Seed(const PointBlock& block, LocatedBlock& located) const {
  std::array<SeedGrid::Cursor, kBlockSize> cursors;
  std::array<std::uint16_t, kBlockSize> deeper, divided;
  for (std::size_t i = 0; i < block.count; ++i) {
    cursors[i] = seeds_.Top(flatten_(block.points[i]));
    __builtin_prefetch(&seeds_.At(cursors[i]));
    deeper[i] = i;
  }
  for (std::size_t count = block.count; count > 0;) {
    for (std::size_t k = 0; k < count; ++k) {
      const std::size_t i = deeper[k];
      const std::int32_t entry = located.triangle[i] = seeds_.At(cursors[i]);
      divided[k] = entry < 0 ? 1 : 0;
    }
    count = KeepMarked(deeper, divided, count);
    for (std::size_t k = 0; k < count; ++k) {
      SeedGrid::Cursor& cursor = cursors[deeper[k]];
      cursor = seeds_.Down(cursor);
      __builtin_prefetch(&seeds_.At(cursor));
    }
  }
}

template <class Frame>
std::size_t Locator::LocateIn(const Array<Frame>& frames, const PointBlock& block,
                              LocatedBlock& located) const {
  located.count = block.count;
  Seed(block, located);

  std::array<std::uint16_t, kBlockSize> walking, moved, stuck;
  std::size_t walking_count = block.count, stuck_count = 0;
  for (std::size_t i = 0; i < block.count; ++i) walking[i] = i;
  const auto fetch = [&](std::int32_t t) {
    __builtin_prefetch(&frames[t]);
    if constexpr (sizeof(Frame) > 64) __builtin_prefetch(&frames[t].neighbor);
  };
  for (std::size_t i = 0; i < std::min(kAhead, block.count); ++i) fetch(located.triangle[i]);
  for (int step = 0; step < kQuickSteps && walking_count > 0; ++step) {
    for (std::size_t k = 0; k < walking_count; ++k) {
      if (step == 0 && k + kAhead < block.count) fetch(located.triangle[k + kAhead]);
      const std::size_t i = walking[k];
      const std::int32_t here = located.triangle[i];
      const Coordinates b = frames[here].Of(block.points[i]);
      for (int corner = 0; corner < 3; ++corner) located.b[corner][i] = b[corner];
      const Least least(b);
      const std::int32_t moves = -static_cast<std::int32_t>(least.value < -kSlack);
      const std::int32_t next = (frames[here].neighbor[least.edge] & moves) | (here & ~moves);
      if (next == kNoTriangle) [[unlikely]] {
        stuck[stuck_count++] = i;
        moved[k] = 0;
        continue;
      }
      located.triangle[i] = next;
      fetch(next);
      moved[k] = -moves;
    }
    walking_count = KeepMarked(walking, moved, walking_count);
  }

  std::copy_n(walking.begin(), walking_count, stuck.begin() + stuck_count);
  for (std::size_t k = 0; k < stuck_count + walking_count; ++k) {
    const std::size_t i = stuck[k];
    const Coordinates b = Settle(block.points[i], located.triangle[i]);
    for (int corner = 0; corner < 3; ++corner) located.b[corner][i] = b[corner];
  }
  return std::count_if(located.b[0].begin(), located.b[0].begin() + block.count,
                       [](double b) { return std::isnan(b); });
}

// The careful walk, for a point near an edge or beyond the boundary. Choosing at random among the
// edges that face the point ends in any triangulation (Devillers, Pion and Teillaud).
Coordinates Locator::Settle(const Vec3& p, std::int32_t& t) const {
  constexpr Coordinates kOutside{kNaN, 0, 0};
  bool beyond_boundary = false, arrived = false;
  for (std::size_t step = 0; !arrived; ++step) {
    if (step > 8 * mesh_.triangles.size() + 64) return kOutside;  // Only in a damaged mesh.
    const Triangle& triangle = mesh_.triangles[t];
    std::int32_t next = t;
    beyond_boundary = false;
    for (int k = 0, i = static_cast<int>(Scramble(step) % 3); k < 3; ++k, i = Next(i)) {
      const double side = Side(mesh_, triangle, i, p);
      if (side >= 0) continue;
      if (triangle.neighbor[i] != kNoTriangle) {
        next = triangle.neighbor[i];
      } else if (IsClearlyBeyond(mesh_, t, i, side, p)) {
        return kOutside;
      } else {
        beyond_boundary = true;
      }
    }
    arrived = next == t;
    t = next;
  }

  if (beyond_boundary) {
    const EdgePoint foot = boundary_.NearestTo(p, t);
    if (!(Norm(foot.Position(mesh_) - p) <= 4 * mesh_.resolution)) return kOutside;
    t = foot.triangle;
    return foot.Coordinates(mesh_);
  }
  const Coordinates b = mesh_.space.curved() ? sphere_frames_[t].Of(p) : plane_frames_[t].Of(p);
  const Least least(b);
  return least.value < -kSlack ? NearestOnEdge(mesh_, t, least.edge, p).Coordinates(mesh_) : b;
}

}  // namespace drape::core
