#include "core/triangulation/editor.h"

#include <numbers>

#include "core/base/scramble.h"

namespace drape::core {

Array<Triangle> TrianglesWithout(const Triangulation& triangulation, const Additions& additions) {
  Array<Triangle> triangles(triangulation.triangles.begin(),
                            triangulation.triangles.end() - additions.triangle_count);
  for (const auto& [index, was] : additions.replaced) triangles[index] = was;
  return triangles;
}

Editor::Editor(Triangulation& triangulation)
    : triangulation_(triangulation),
      old_point_count_(triangulation.points.size()),
      changed_(triangulation.triangles.size()) {}

// Each edge is joined to the frame's corner that lies most nearly straight out from it.
void Editor::Enclose(const Vec3& center, std::span<const Vec3> frame) {
  const auto first = static_cast<std::int32_t>(triangulation_.points.size());
  const auto count = static_cast<std::int32_t>(frame.size());
  for (const Vec3& corner : frame) AddPoint(corner);
  const Vec3 up = triangulation_.space.Normal(center), u = Unit(Tangential(frame[0] - center, up));
  const Tangents axes{u, Cross(up, u)};
  const std::vector<Edge> boundary = BoundaryEdges(triangulation_);
  std::vector<std::int32_t> apexes;
  double angle = 0;  // In steps of the frame, and counting whole turns.
  for (const auto& [t, i] : boundary) {
    const Vec2 along =
        axes.Project(triangulation_.Corner(t, Previous(i)) - triangulation_.Corner(t, Next(i)));
    const double outward = std::atan2(-along.x, along.y) * count / (2 * std::numbers::pi);
    // A convex boundary turns left by up to half a turn, and right only by rounding.
    angle += std::remainder(outward - angle - count / 4.0, count) + count / 4.0;
    const auto apex = static_cast<std::int32_t>(std::lround(angle)) + count;
    apexes.push_back(apexes.empty() ? apex : std::clamp(apex, apexes.back(), apexes[0] + count));
  }
  apexes.push_back(apexes[0] + count);
  Attach(boundary, apexes, first, count);
}

void Editor::Close(const Vec3& center) {
  const std::vector<Edge> boundary = BoundaryEdges(triangulation_);
  Attach(boundary, std::vector<std::int32_t>(boundary.size() + 1, 0), AddPoint(center * -1), 1);
}

// Boundary edge k gets a triangle with the point first_apex + apexes[k] % apex_count. A fan about
// the edge's end then leads on to the next edge's apex.
void Editor::Attach(std::span<const Edge> boundary, std::span<const std::int32_t> apexes,
                    std::int32_t first_apex, std::int32_t apex_count) {
  Array<Triangle>& triangles = triangulation_.triangles;
  const auto first = static_cast<std::int32_t>(triangles.size());
  const std::int32_t count = std::ssize(boundary) + apexes.back() - apexes.front();
  const auto ring = [&](std::int32_t shift) {
    return first + (static_cast<std::int32_t>(triangles.size()) - first + count + shift) % count;
  };
  const auto apex = [&](std::int32_t k) { return first_apex + k % apex_count; };
  for (std::size_t k = 0; k < boundary.size(); ++k) {
    const auto [t, i] = boundary[k];
    const std::int32_t from = triangles[t].corner[Next(i)], to = triangles[t].corner[Previous(i)];
    Change(t).neighbor[i] = ring(0);
    triangles.push_back({{apex(apexes[k]), to, from}, {t, ring(-1), ring(1)}});
    for (std::int32_t j = apexes[k]; j < apexes[k + 1]; ++j) {
      triangles.push_back({{to, apex(j), apex(j + 1)}, {kNoTriangle, ring(1), ring(-1)}});
    }
  }

  std::vector<std::int32_t> suspects(count);
  for (std::int32_t k = 0; k < count; ++k) suspects[k] = first + k;
  MakeDelaunay(std::move(suspects));
}

void Editor::MakeDelaunay(std::vector<std::int32_t> suspects) {
  while (!suspects.empty()) {
    const std::int32_t t = suspects.back();
    suspects.pop_back();
    for (int i = 0; i < 3; ++i) {
      const std::optional<std::int32_t> other = TryFlip({t, i});
      if (!other) continue;
      suspects.insert(suspects.end(), {t, *other});
      break;
    }
  }
}

std::span<const std::int32_t> Editor::Insert(const Vec3& point, std::int32_t start) {
  const std::optional<std::int32_t> found = TriangleAt(point, start);
  return found ? InsertIn(point, *found) : std::span<const std::int32_t>();
}

// Lawson's algorithm. A point on an edge makes one flat triangle, which the first flips remove.
std::span<const std::int32_t> Editor::InsertIn(const Vec3& point, std::int32_t triangle,
                                               std::optional<int> on) {
  const std::int32_t added = AddPoint(point);
  const Triangle old = triangulation_.triangles[triangle];
  const auto next = static_cast<std::int32_t>(triangulation_.triangles.size());
  triangulation_.triangles.resize(next + 2);
  star_ = {triangle, next, next + 1};
  for (int i = 0; i < 3; ++i) {
    Change(star_[i]) = {{added, old.corner[Next(i)], old.corner[Previous(i)]},
                        {old.neighbor[i], star_[Next(i)], star_[Previous(i)]}};
    if (i > 0) Relink(old.neighbor[i], triangle, star_[i]);
    Changed(star_[i]);
  }
  if (on) star_.push_back(Flip({star_[*on], 0}));
  for (std::size_t k = 0; k < star_.size(); ++k) {
    while (const std::optional<std::int32_t> other = TryFlip({star_[k], 0})) {
      star_.push_back(*other);
    }
  }
  return star_;
}

// Choosing at random among the edges that face the point ends in any triangulation.
std::optional<std::int32_t> Editor::TriangleAt(const Vec3& point, std::int32_t start) const {
  std::int32_t t = start, before = start;
  for (std::size_t step = 0; t != kNoTriangle && step < triangulation_.triangles.size(); ++step) {
    const auto& [corner, neighbor] = triangulation_.triangles[t];
    std::int32_t next = t;
    for (int k = 0, i = static_cast<int>(Scramble(step) % 3); k < 3; ++k, i = Next(i)) {
      if (neighbor[i] != before &&
          triangulation_.space.Turn(Point(corner[Next(i)]), Point(corner[Previous(i)]), point) <
              0) {
        next = neighbor[i];
      }
    }
    if (next == t) return t;
    before = std::exchange(t, next);
  }
  return std::nullopt;
}

std::optional<std::int32_t> Editor::TryFlip(const Edge& edge) {
  const auto [t, i] = edge;
  const Triangle& near = triangulation_.triangles[t];
  if (near.neighbor[i] == kNoTriangle) return std::nullopt;
  const std::int32_t p = near.corner[i], a = near.corner[Next(i)], b = near.corner[Previous(i)],
                     q = triangulation_.FarCorner(t, i);

  // Inverting about p tells whether it lies in the circle through a, q and b. It must do so by more
  // than rounding, or an edge might flip back and forth for ever.
  const auto inverted = [&](std::int32_t v) {
    const Vec3 offset = Point(v) - Point(p);
    return offset * (1 / SquaredNorm(offset));
  };
  const Vec3 from = inverted(a), by = inverted(q), to = inverted(b);
  const double turn = Dot(triangulation_.space.Normal(Point(p)), Cross(by - from, to - from));
  if (!(turn > 0)) return std::nullopt;
  const double rounding = 64 * kEpsilon * (Norm(from) + Norm(to)) * (Norm(by) + Norm(to - from));
  if (!(turn > rounding) || IsFixed(a, b) || !CanFlip(edge)) return std::nullopt;
  return Flip(edge);
}

bool Editor::CanFlip(const Edge& edge) const {
  const auto [t, i] = edge;
  const Vec3 &p = triangulation_.Corner(t, i), &q = Point(triangulation_.FarCorner(t, i));
  const auto has_area = [&](const Vec3& first, const Vec3& second) {
    const double longer = std::max(Norm(first - p), Norm(second - p));
    return triangulation_.space.Turn(p, first, second) > longer * triangulation_.resolution / 2;
  };
  return has_area(triangulation_.Corner(t, Next(i)), q) &&
         has_area(q, triangulation_.Corner(t, Previous(i)));
}

std::int32_t Editor::Flip(const Edge& edge) {
  const auto [t, i] = edge;
  const Triangle near = triangulation_.triangles[t];
  const std::int32_t u = near.neighbor[i];
  const Triangle far = triangulation_.triangles[u];
  const int j = far.EdgeTo(t);
  const std::int32_t p = near.corner[i], a = near.corner[Next(i)], b = near.corner[Previous(i)],
                     q = far.corner[j];
  Change(t) = {{p, a, q}, {far.neighbor[Next(j)], u, near.neighbor[Previous(i)]}};
  Change(u) = {{p, q, b}, {far.neighbor[Previous(j)], near.neighbor[Next(i)], t}};
  Relink(far.neighbor[Next(j)], u, t);
  Relink(near.neighbor[Next(i)], t, u);
  Changed(t);
  Changed(u);
  return u;
}

std::int32_t Editor::AddPoint(const Vec3& point) {
  triangulation_.points.push_back(point);
  return static_cast<std::int32_t>(triangulation_.points.size()) - 1;
}

Triangle& Editor::Change(std::int32_t triangle) {
  if (triangle < std::ssize(changed_) && !changed_[triangle]) {
    changed_[triangle] = true;
    replaced_.push_back({triangle, triangulation_.triangles[triangle]});
  }
  return triangulation_.triangles[triangle];
}

void Editor::Relink(std::int32_t triangle, std::int32_t old_neighbor, std::int32_t new_neighbor) {
  if (triangle == kNoTriangle) return;
  Triangle& changed = Change(triangle);
  changed.neighbor[changed.EdgeTo(old_neighbor)] = new_neighbor;
}

Additions Editor::Finish() && {
  for (const ReplacedTriangle& replaced : replaced_) {
    triangulation_.PutLongestEdgeLast(replaced.index);
  }
  for (std::size_t t = changed_.size(); t < triangulation_.triangles.size(); ++t) {
    triangulation_.PutLongestEdgeLast(t);
  }
  replaced_.shrink_to_fit();
  return {static_cast<std::int64_t>(triangulation_.points.size() - old_point_count_),
          std::ssize(triangulation_.triangles) - std::ssize(changed_), std::move(replaced_)};
}

}  // namespace drape::core
