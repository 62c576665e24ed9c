#include "core/locate/locator.h"

#include <utility>

#include "core/base/parallel.h"
#include "core/base/scramble.h"
#include "core/locate/frame-inl.h"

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

// Walks as far towards each point as it can without leaving the triangulation. The walks take their
// steps in turn and without branches, so that the CPU works on several at once.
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
double Side(const Triangulation& triangulation, const Triangle& triangle, int edge, const Vec3& p) {
  const std::int32_t a = triangle.corner[Next(edge)], b = triangle.corner[Previous(edge)];
  return a < b ? triangulation.space.Turn(triangulation.points[a], triangulation.points[b], p)
               : -triangulation.space.Turn(triangulation.points[b], triangulation.points[a], p);
}

// The boundary is convex only to within the resolution, so an edge's line is that much uncertain at
// its ends, and more so farther along.
bool IsClearlyBeyond(const Triangulation& triangulation, std::int32_t t, int edge, double side,
                     const Vec3& p) {
  const Vec3& a = triangulation.Corner(t, Next(edge));
  const double span = SquaredNorm(triangulation.Corner(t, Previous(edge)) - a) + SquaredNorm(p - a);
  return !(side * side <= 32 * triangulation.resolution * triangulation.resolution * span) ||
         std::isinf(span);
}

}  // namespace

Locator::Locator(const Triangulation& triangulation, std::span<const Vec3> seeded)
    : triangulation_(triangulation),
      boundary_(triangulation),
      flatten_(triangulation.space, seeded),
      seeds_(Flattened(seeded, flatten_)) {
  if (triangulation.space.curved()) {
    Build(frames_.sphere);
  } else {
    Build(frames_.plane);
  }
}

template <class Frame>
void Locator::Build(Array<Frame>& frames) {
  frames.resize(triangulation_.triangles.size());
  ForEach(frames.size(), {}, [&](std::size_t t) {
    SetAxes(triangulation_, t, frames[t].axes);
    frames[t].neighbor = triangulation_.triangles[t].neighbor;
    frames[t].needle = NeedleOf(triangulation_, t);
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
    const Coordinates b = std::isnan(p.x) ? kNowhere : WalkCarefully(p, located.triangle[i]);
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
Coordinates Locator::WalkCarefully(const Vec3& p, std::int32_t& t) const {
  bool beyond_boundary = false, arrived = false;
  for (std::size_t step = 0; !arrived; ++step) {
    if (step > 8 * triangulation_.triangles.size() + 64)
      return kNowhere;  // Only in a damaged triangulation.
    const Triangle& triangle = triangulation_.triangles[t];
    std::int32_t next = t;
    beyond_boundary = false;
    for (int k = 0, i = static_cast<int>(Scramble(step) % 3); k < 3; ++k, i = Next(i)) {
      const double side = Side(triangulation_, triangle, i, p);
      if (side >= 0) continue;
      if (triangle.neighbor[i] != kNoTriangle) {
        next = triangle.neighbor[i];
      } else if (IsClearlyBeyond(triangulation_, t, i, side, p)) {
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
    if (!(Norm(foot.Position(triangulation_) - p) <= triangulation_.edge_tolerance()))
      return kNowhere;
    t = foot.triangle;
    return foot.Coordinates(triangulation_);
  }
  const Coordinates b = triangulation_.space.curved() ? CoordinatesIn(frames_.sphere[t].axes, p)
                                                      : CoordinatesIn(frames_.plane[t].axes, p);
  const Least least(b);
  return least.value < -kCoordinateSlack
             ? NearestOnEdge(triangulation_, t, least.edge, p).Coordinates(triangulation_)
             : b;
}

}  // namespace drape::core
