#include "core/geometry/locator.h"

#include <utility>

#include "core/base/parallel.h"
#include "core/base/scramble.h"
#include "core/geometry/frame-inl.h"

namespace drape::core {
namespace {

using HWY_NAMESPACE::CoordinatesIn;

constexpr Coordinates kNowhere{kNaN, 0, 0};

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
  std::array<std::uint8_t, SeedGrid::kMostWalks> walking;
  std::size_t count = points.size();
  for (std::size_t i = 0; i < count; ++i) walking[i] = i;
  for (std::size_t step = 0; count > 0 && step < frames.size(); ++step) {
    const std::size_t before = std::exchange(count, 0);
    for (std::size_t k = 0; k < before; ++k) {
      const std::size_t i = walking[count] = walking[k];
      const Frame& frame = frames[triangles[i]];
      Coordinates b = CoordinatesIn(frame.axes, points[i]);
      if ((frame.neighbor[0] | frame.neighbor[1] | frame.neighbor[2]) < 0) [[unlikely]] {
        for (int edge = 0; edge < 3; ++edge)
          b[edge] = frame.neighbor[edge] == kNoTriangle ? 0 : b[edge];
      }
      const Least least(b);
      const std::int32_t moves = -static_cast<std::int32_t>(least.value < -1e-6);
      triangles[i] = (frame.neighbor[least.edge] & moves) | (triangles[i] & ~moves);
      count += -moves;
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
    Build(frames_.sphere);
  } else {
    Build(frames_.plane);
  }
}

template <class Frame>
void Locator::Build(Array<Frame>& frames) {
  frames.resize(mesh_.triangles.size());
  ForEach(frames.size(), {}, [&](std::size_t t) {
    SetAxes(mesh_, t, frames[t].axes);
    frames[t].neighbor = mesh_.triangles[t].neighbor;
    frames[t].needle = NeedleOf(mesh_, t);
  });
  seeds_.Sow([&](std::span<const Vec2> to, std::span<std::int32_t> triangles) {
    std::array<Vec3, SeedGrid::kMostWalks> points;
    for (std::size_t i = 0; i < to.size(); ++i) points[i] = flatten_.Inverse(to[i]);
    Approach(frames, {points.data(), to.size()}, triangles);
  });
}

std::size_t Locator::Locate(const PointBlock& block, LocatedBlock& located) const {
  located.count = block.count;
  Seed(seeds_, flatten_, block, located);
  Positions stuck;
  Walk(frames_, block, located, stuck);
  std::size_t outside_count = 0;
  for (const std::size_t i : std::span(stuck.of).first(stuck.count)) {
    const Vec3 p = block.points[i];
    const Coordinates b = std::isnan(p.x) ? kNowhere : Settle(p, located.triangle[i]);
    for (int corner = 0; corner < 3; ++corner) located.b[corner][i] = b[corner];
    if (std::isnan(b[0])) ++outside_count;
  }
  return outside_count;
}

void Locator::Complete(LocatedBlock& located) const {
  const auto set_needles = [&](const auto& frames) {
    for (std::size_t i = 0; i < located.count; ++i) {
      located.needle[i] = frames[located.triangle[i]].needle;
    }
  };
  frames_.plane.empty() ? set_needles(frames_.sphere) : set_needles(frames_.plane);
  located.Pad();
}

void Locator::Differentiate(const PointBlock& block, LocatedBlock& located) const {
  SetSlopes(frames_, block, located);
}

// The careful walk, for a point near an edge or beyond the boundary. Choosing at random among the
// edges that face the point ends in any triangulation (Devillers, Pion and Teillaud).
Coordinates Locator::Settle(const Vec3& p, std::int32_t& t) const {
  bool beyond_boundary = false, arrived = false;
  for (std::size_t step = 0; !arrived; ++step) {
    if (step > 8 * mesh_.triangles.size() + 64) return kNowhere;  // Only in a damaged mesh.
    const Triangle& triangle = mesh_.triangles[t];
    std::int32_t next = t;
    beyond_boundary = false;
    for (int k = 0, i = static_cast<int>(Scramble(step) % 3); k < 3; ++k, i = Next(i)) {
      const double side = Side(mesh_, triangle, i, p);
      if (side >= 0) continue;
      if (triangle.neighbor[i] != kNoTriangle) {
        next = triangle.neighbor[i];
      } else if (IsClearlyBeyond(mesh_, t, i, side, p)) {
        return kNowhere;
      } else {
        beyond_boundary = true;
      }
    }
    arrived = next == t;
    t = next;
  }

  if (beyond_boundary) {
    const EdgePoint foot = boundary_.NearestTo(p, t);
    if (!(Norm(foot.Position(mesh_) - p) <= 4 * mesh_.resolution)) return kNowhere;
    t = foot.triangle;
    return foot.Coordinates(mesh_);
  }
  const Coordinates b = mesh_.space.curved() ? CoordinatesIn(frames_.sphere[t].axes, p)
                                             : CoordinatesIn(frames_.plane[t].axes, p);
  const Least least(b);
  return least.value < -kCoordinateSlack ? NearestOnEdge(mesh_, t, least.edge, p).Coordinates(mesh_)
                                         : b;
}

}  // namespace drape::core
