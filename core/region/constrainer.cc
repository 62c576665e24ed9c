#include "core/region/constrainer.h"

#include <deque>

#include "core/base/status.h"
#include "core/region/outlines.h"

namespace drape::core {
namespace {

// Flipping away k edges can take k^2 steps, so a line gets a point after this many.
constexpr std::size_t kMostFlipped = 32;

constexpr const char* kTangleRemedy = "; simplify the outlines there, or round their coordinates";

// The same marks for the other direction, if `from` is the higher point.
LineMarks Directed(LineMarks marks, std::int32_t from, std::int32_t to) {
  if (from > to) marks.winding = -marks.winding;
  return marks;
}

}  // namespace

Constrainer::Constrainer(Triangulation& triangulation, Array<double>& heights,
                         std::size_t most_crossings)
    : Editor(triangulation),
      heights_(heights),
      tolerance_(triangulation.edge_tolerance()),
      crossings_left_(static_cast<std::int64_t>(most_crossings)),
      triangle_at_(triangulation.points.size(), kNoTriangle),
      on_line_(triangulation.points.size()) {
  for (std::int32_t t = 0; t < std::ssize(triangulation.triangles); ++t) {
    for (const std::int32_t point : triangulation.triangles[t].corner) triangle_at_[point] = t;
  }
}

LineMarks Constrainer::MarksOfRing(std::int32_t ring) {
  ring_links_.push_back({ring, -1});
  return {.rings = static_cast<std::int32_t>(ring_links_.size()) - 1};
}

absl::Status Constrainer::AddLine(std::int32_t from, std::int32_t to, const LineMarks& marks) {
  all_bits_ |= marks.bits;
  pending_ = {{from, to, marks}};
  // Lines that are all within the tolerance of each other can pass each other's points in turn.
  for (std::size_t steps = 0; !pending_.empty(); ++steps) {
    const Piece piece = pending_.back();
    pending_.pop_back();
    if (steps > 4 * triangle_at_.size()) return Tangled(piece);
    if (piece.from != piece.to) DRAPE_RETURN_IF_ERROR(Lay(piece));
  }
  return absl::OkStatus();
}

// Looks round the piece's start for the edge that it follows, or the triangle that it enters.
absl::Status Constrainer::Lay(const Piece& piece) {
  const Array<Triangle>& triangles = triangulation().triangles;
  bool is_edge = false;
  std::optional<Edge> entered;
  std::int32_t t = triangle_at_[piece.from];
  do {
    const int i = triangles[t].CornerAt(piece.from);
    const auto [right, left] = EndsOf({t, i});
    if (right == piece.to) {
      is_edge = true;
    } else if (LiesOn(piece, right)) {
      PassThrough(piece, right);
      return absl::OkStatus();
    } else if (Side(piece, right) < 0 && Side(piece, left) >= 0) {
      entered = {t, i};
    }
    t = triangles[t].neighbor[Next(i)];
  } while (t != triangle_at_[piece.from]);
  if (!is_edge && !entered) return Tangled(piece);
  if (!is_edge) return March(piece, *entered);
  Fix(piece);
  return absl::OkStatus();
}

// Follows the piece across edges, each of which runs from its right to its left.
absl::Status Constrainer::March(const Piece& piece, Edge first) {
  const Array<Triangle>& triangles = triangulation().triangles;
  const bool may_split = (piece.marks.bits & LineMarks::kFace) == 0;
  std::vector<Ends> crossed;
  for (Edge edge = first;;) {
    const Ends ends = EndsOf(edge);
    const std::int32_t next = triangles[edge.triangle].neighbor[edge.index];
    if (next == kNoTriangle || crossed.size() > triangles.size()) return Tangled(piece);
    if (IsFixed(ends.first, ends.second) || (may_split && crossed.size() == kMostFlipped))
      return Cross(piece, edge);
    crossed.push_back(ends);
    const int j = triangles[next].EdgeTo(edge.triangle);
    const std::int32_t far = triangles[next].corner[j];
    if (far == piece.to) return FlipAway(piece, std::move(crossed));
    if (LiesOn(piece, far)) {
      PassThrough(piece, far);
      return absl::OkStatus();
    }
    edge = {next, Side(piece, far) < 0 ? Previous(j) : Next(j)};
  }
}

// Gives the piece and an edge that it crosses a point in common.
absl::Status Constrainer::Cross(const Piece& piece, const Edge& edge) {
  const Ends ends = EndsOf(edge);
  const auto [right, left] = ends;
  if (const std::optional<LineMarks> marks = MarksOn(edge.triangle, edge.index)) {
    if ((marks->bits & piece.marks.bits & LineMarks::kFace) != 0)
      return FacesOverlap(NamePoint(right));
    if (--crossings_left_ < 0)
      return Invalid("the outlines cross each other too often near ", NamePoint(right),
                     kTangleRemedy);
    // A point on the edge itself would leave a triangle flat, so the edge goes through that.
    const Piece other{right, left, *marks};
    for (const std::int32_t apex : {triangulation().triangles[edge.triangle].corner[edge.index],
                                    triangulation().FarCorner(edge.triangle, edge.index)}) {
      if (!LiesOn(other, apex)) continue;
      pending_.push_back(piece);
      PassThrough(Release(ends), apex);
      MakeDelaunay({edge.triangle});
      return absl::OkStatus();
    }
  }
  const double below = Side(piece, right), above = Side(piece, left);
  Split(edge, triangulation().space.Between(Point(right), Point(left), below / (below - above)));
  PassThrough(piece, static_cast<std::int32_t>(triangle_at_.size()) - 1);
  return absl::OkStatus();
}

// Sloan's algorithm: among the edges that a line crosses, one can always be flipped.
absl::Status Constrainer::FlipAway(const Piece& piece, std::vector<Ends> crossed) {
  std::deque<Ends> queue(crossed.begin(), crossed.end());
  std::vector<std::int32_t> changed;
  const std::size_t most_steps = 8 * crossed.size() * crossed.size() * crossed.size();
  for (std::size_t steps = 0, idle = 0; !queue.empty(); ++steps) {
    const Ends ends = queue.front();
    const std::optional<Edge> edge = EdgeFrom(ends);
    if (!edge || idle > 2 * queue.size() || steps > most_steps) return Tangled(piece);
    const std::int32_t p = triangulation().triangles[edge->triangle].corner[edge->index],
                       q = triangulation().FarCorner(edge->triangle, edge->index);
    // If no other flip is left, it takes one that leaves a triangle nearly flat.
    const auto [a, b] = EndsOf(*edge);
    const bool is_last_resort = idle >= queue.size() && Side({p, q}, a) < 0 && Side({p, q}, b) > 0;
    queue.pop_front();
    if (!is_last_resort && !CanFlip(*edge)) {
      queue.push_back(ends);
      ++idle;
      continue;
    }
    idle = 0;
    changed.insert(changed.end(), {edge->triangle, Flip(*edge)});
    const auto is_end = [&](std::int32_t v) { return v == piece.from || v == piece.to; };
    if (!is_end(p) && !is_end(q) && (Side(piece, p) < 0) != (Side(piece, q) < 0))
      queue.emplace_back(p, q);
  }
  Fix(piece);
  MakeDelaunay(std::move(changed));
  return absl::OkStatus();
}

void Constrainer::PassThrough(const Piece& piece, std::int32_t point) {
  if ((piece.marks.bits & LineMarks::kHeights) != 0 && std::isnan(heights_[point])) {
    const Space& space = triangulation().space;
    const double before = space.Arc(Norm(Point(point) - Point(piece.from))),
                 after = space.Arc(Norm(Point(piece.to) - Point(point)));
    heights_[point] =
        std::lerp(heights_[piece.from], heights_[piece.to], before / (before + after));
  }
  pending_.push_back({point, piece.to, piece.marks});
  pending_.push_back({piece.from, point, piece.marks});
}

void Constrainer::Fix(const Piece& piece) {
  on_line_[piece.from] = on_line_[piece.to] = true;
  const LineMarks more = Directed(piece.marks, piece.from, piece.to);
  const auto [entry, is_new] = fixed_.try_emplace(Ends(std::minmax(piece.from, piece.to)), more);
  if (is_new) return;
  LineMarks& marks = entry->second;
  marks.bits |= more.bits;
  marks.winding += more.winding;
  // Lists are shared between edges, so a link never changes.
  for (std::int32_t link = more.rings; link >= 0; link = ring_links_[link].next) {
    ring_links_.push_back({ring_links_[link].ring, marks.rings});
    marks.rings = static_cast<std::int32_t>(ring_links_.size()) - 1;
  }
}

Constrainer::Piece Constrainer::Release(const Ends& ends) {
  const Ends key = std::minmax(ends.first, ends.second);
  return {key.first, key.second, fixed_.extract(key).mapped()};
}

std::span<const std::int32_t> Constrainer::Split(const Edge& edge, const Vec3& point) {
  const Ends ends = EndsOf(edge);
  const auto added = static_cast<std::int32_t>(triangle_at_.size());
  triangle_at_.push_back(edge.triangle);
  on_line_.push_back(false);
  heights_.push_back(kNaN);
  // No edge of the new point is flipped, so both halves are still there to be fixed.
  const std::span<const std::int32_t> star = InsertIn(point, edge.triangle, edge.index);
  if (!IsFixed(ends.first, ends.second)) return star;
  PassThrough(Release(ends), added);
  for (int half = 0; half < 2; ++half, pending_.pop_back()) Fix(pending_.back());
  return star;
}

std::span<const std::int32_t> Constrainer::InsertOrHalve(const Vec3& point, std::int32_t start,
                                                         bool only_halve) {
  const Triangulation& all = triangulation();
  const auto halve = [&](const Edge& edge) {
    const auto [a, b] = EndsOf(edge);
    const bool would_be_flat = LiesOn({a, b}, all.triangles[edge.triangle].corner[edge.index]) ||
                               LiesOn({a, b}, all.FarCorner(edge.triangle, edge.index));
    if (would_be_flat || Norm(Point(b) - Point(a)) < 8 * tolerance_)
      return std::span<const std::int32_t>();
    return Split(edge, all.space.Between(Point(a), Point(b), 0.5));
  };
  // The way to a circle's centre always leads over the edge that has it farthest beyond.
  std::int32_t t = start;
  for (std::size_t steps = 0;; ++steps) {
    std::optional<Edge> exit;
    double farthest = 0;
    for (int i = 0; i < 3; ++i) {
      const auto [a, b] = EndsOf({t, i});
      if (IsFixed(a, b) && Dot(Point(a) - point, Point(b) - point) < 0) return halve({t, i});
      const double depth = Dot(all.space.Left(Point(a), Point(b)), point - Point(a));
      if (depth < farthest) std::tie(farthest, exit) = std::pair(depth, Edge{t, i});
    }
    if (!exit) break;
    const auto [a, b] = EndsOf(*exit);
    if (IsFixed(a, b)) return halve(*exit);
    t = all.triangles[t].neighbor[exit->index];
    if (t == kNoTriangle || steps > all.triangles.size()) return {};
  }
  if (only_halve) return {};
  triangle_at_.push_back(t);
  on_line_.push_back(false);
  heights_.push_back(kNaN);
  return InsertIn(point, t);
}

std::optional<LineMarks> Constrainer::MarksOn(std::int32_t triangle, int edge) const {
  const auto [a, b] = EndsOf({triangle, edge});
  if (!on_line_[a] || !on_line_[b]) return std::nullopt;
  const auto entry = fixed_.find(Ends(std::minmax(a, b)));
  return entry == fixed_.end() ? std::nullopt : std::optional(Directed(entry->second, a, b));
}

bool Constrainer::IsFixed(std::int32_t a, std::int32_t b) const {
  return on_line_[a] && on_line_[b] && fixed_.contains(Ends(std::minmax(a, b)));
}

void Constrainer::Changed(std::int32_t triangle) {
  for (const std::int32_t point : triangulation().triangles[triangle].corner)
    triangle_at_[point] = triangle;
}

double Constrainer::Side(const Piece& piece, std::int32_t point) const {
  const Vec3 &a = Point(piece.from), &b = Point(piece.to);
  return Dot(triangulation().space.Left(a, b), Point(point) - a);
}

bool Constrainer::LiesOn(const Piece& piece, std::int32_t point) const {
  const Vec3 &a = Point(piece.from), &b = Point(piece.to), &p = Point(point);
  return Dot(a - p, b - p) < 0 && std::abs(Side(piece, point)) <= tolerance_;
}

Constrainer::Ends Constrainer::EndsOf(const Edge& edge) const {
  const auto& corner = triangulation().triangles[edge.triangle].corner;
  return {corner[Next(edge.index)], corner[Previous(edge.index)]};
}

// It turns about both ends at once, since one may be a hub.
std::optional<Editor::Edge> Constrainer::EdgeFrom(const Ends& ends) const {
  const Array<Triangle>& triangles = triangulation().triangles;
  const std::array points{ends.first, ends.second};
  std::array at{triangle_at_[ends.first], triangle_at_[ends.second]};
  for (std::size_t steps = 0; steps < triangles.size(); ++steps) {
    const std::size_t end = steps % 2;
    if (at[end] == kNoTriangle) continue;  // That end is on the triangulation's boundary.
    const Triangle& triangle = triangles[at[end]];
    const int i = triangle.CornerAt(points[end]);
    if (triangle.corner[Next(i)] == points[1 - end]) return Edge{at[end], Previous(i)};
    at[end] = triangle.neighbor[Next(i)];
  }
  return std::nullopt;
}

absl::Status Constrainer::Tangled(const Piece& piece) const {
  return Invalid("the outlines can't be told apart near ", NamePoint(piece.from), kTangleRemedy);
}

std::string Constrainer::NamePoint(std::int32_t point) const {
  const Space& space = triangulation().space;
  return NamePlace(space.ToPlace(Point(point)), space.curved());
}

}  // namespace drape::core
