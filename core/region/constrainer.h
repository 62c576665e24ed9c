// Forcing lines into a Delaunay triangulation, on the plane or the sphere.

#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/status.h"
#include "core/triangulation/editor.h"

namespace drape::core {

// What lies along a fixed edge, taken in one direction. Several lines may share it.
struct LineMarks {
  enum Bits : std::uint8_t { kFault = 1, kBreakline = 2, kHeights = 4, kFace = 8 };

  std::uint8_t bits = 0;
  std::int32_t winding = 0;  // The rims that run along it, less those that run against it.
  std::int32_t rings = -1;   // The start of its list in Constrainer::ring_links, or -1.
};

// A line passes through each point that is within the tolerance of it, and lines that cross get a
// point there. So any lines may be given, and the result is their constrained Delaunay
// triangulation. No line may touch the triangulation's own boundary.
class Constrainer final : public Editor {
 public:
  struct RingLink {
    std::int32_t ring, next;
  };

  // `heights` has one for each point. A point that comes to lie on a line with heights gets its
  // own.
  Constrainer(Triangulation& triangulation, Array<double>& heights, std::size_t most_crossings);

  // Marks for the edges of one ring.
  LineMarks MarksOfRing(std::int32_t ring);
  // Fails if two faces cross, or if lines cross more often than allowed.
  absl::Status AddLine(std::int32_t from, std::int32_t to, const LineMarks& marks);

  // Adds a point that is far from all those that the triangle `start` can see. If a fixed edge is
  // in the way, or has the point in the circle on its length, that edge is halved instead. With
  // `only_halve`, nothing else is done. Returns the new point's triangles, if there is one.
  std::span<const std::int32_t> InsertOrHalve(const Vec3& point, std::int32_t start,
                                              bool only_halve);

  // Of a triangle's edge, taken anticlockwise; or none if that is not fixed.
  std::optional<LineMarks> MarksOn(std::int32_t triangle, int edge) const;
  // The bits of all lines together.
  std::uint8_t all_bits() const { return all_bits_; }
  std::span<const RingLink> ring_links() const { return ring_links_; }

 private:
  struct Piece {
    std::int32_t from, to;
    LineMarks marks;
  };
  using Ends = std::pair<std::int32_t, std::int32_t>;

  bool IsFixed(std::int32_t a, std::int32_t b) const override;
  void Changed(std::int32_t triangle) override;

  absl::Status Lay(const Piece& piece);
  absl::Status March(const Piece& piece, Edge first);
  absl::Status Cross(const Piece& piece, const Edge& edge);
  absl::Status FlipAway(const Piece& piece, std::vector<Ends> crossed);
  void PassThrough(const Piece& piece, std::int32_t point);
  void Fix(const Piece& piece);
  Piece Release(const Ends& ends);
  std::span<const std::int32_t> Split(const Edge& edge, const Vec3& point);

  // How far a point lies to the left of a piece's line.
  double Side(const Piece& piece, std::int32_t point) const;
  bool LiesOn(const Piece& piece, std::int32_t point) const;
  Ends EndsOf(const Edge& edge) const;
  std::optional<Edge> EdgeFrom(const Ends& ends) const;
  absl::Status Tangled(const Piece& piece) const;
  std::string NamePoint(std::int32_t point) const;

  Array<double>& heights_;
  double tolerance_;
  std::int64_t crossings_left_;
  std::uint8_t all_bits_ = 0;
  Array<std::int32_t> triangle_at_;  // For each point, one of its triangles.
  std::vector<bool> on_line_;        // For each point. It spares most searches of fixed_.
  absl::flat_hash_map<Ends, LineMarks> fixed_;  // From the lower point to the higher.
  std::vector<RingLink> ring_links_;
  std::vector<Piece> pending_;
};

}  // namespace drape::core
