#include "core/region/inside.h"

#include <numbers>

#include "core/base/parallel.h"
#include "core/base/status.h"

namespace drape::core {
namespace {

using Kind = Outlines::Kind;

// The rings and the rims cut the triangles into cells.
struct Cells {
  struct Door {
    std::int32_t to;
    LineMarks marks;  // With this cell on their left.
  };

  Cells(const Triangulation& triangulation, const Constrainer& constrainer) {
    const auto door_marks = [&](std::int32_t t, int i) {
      const std::optional<LineMarks> marks = constrainer.MarksOn(t, i);
      return marks && (marks->rings >= 0 || marks->winding != 0) ? marks : std::nullopt;
    };
    Array<std::array<bool, 3>> is_open(triangulation.triangles.size());
    ForEach(is_open.size(), {}, [&](std::int32_t t) {
      for (int i = 0; i < 3; ++i) is_open[t][i] = !door_marks(t, i);
    });
    first_triangle = LabelTriangles(
        triangulation.triangles, [&](std::int32_t t, int i) { return is_open[t][i]; }, of_triangle);
    doors.resize(first_triangle.size());
    area.resize(first_triangle.size());
    for (std::int32_t t = 0; t < std::ssize(of_triangle); ++t) {
      const std::int32_t cell = of_triangle[t];
      for (int i = 0; i < 3; ++i) {
        const std::int32_t far = triangulation.triangles[t].neighbor[i];
        if (far == kNoTriangle) outermost = cell;
        if (far == kNoTriangle || of_triangle[far] == cell) continue;
        if (doors[cell].empty() || doors[cell].back().to != of_triangle[far])
          doors[cell].push_back({of_triangle[far], door_marks(t, i).value_or(LineMarks())});
      }
      if (!triangulation.space.curved()) continue;
      const Vec3 &a = triangulation.Corner(t, 0), &b = triangulation.Corner(t, 1),
                 &c = triangulation.Corner(t, 2);
      area[cell] +=
          2 * std::atan2(triangulation.space.Turn(a, b, c), 1 + Dot(a, b) + Dot(b, c) + Dot(c, a));
    }
  }

  // Goes through all cells from the outermost, depth first. It calls cross(marks, 1) as it goes
  // through a door, cross(marks, -1) as it comes back, and enter(cell) once for each cell.
  template <class CrossDoor, class Enter>
  void Tour(const CrossDoor& cross, const Enter& enter) const {
    std::vector<bool> entered(doors.size());
    std::vector<std::pair<std::int32_t, std::size_t>> path{{outermost, 0}};
    entered[outermost] = true;
    enter(outermost);
    while (!path.empty()) {
      const auto [cell, next] = path.back();
      if (next == doors[cell].size()) {
        path.pop_back();
        if (!path.empty()) cross(doors[path.back().first][path.back().second - 1].marks, -1);
        continue;
      }
      const Door& door = doors[cell][path.back().second++];
      if (entered[door.to]) continue;
      entered[door.to] = true;
      cross(door.marks, 1);
      enter(door.to);
      path.emplace_back(door.to, 0);
    }
  }

  Array<std::int32_t> of_triangle;
  std::vector<std::int32_t> first_triangle;
  std::vector<std::vector<Door>> doors;
  std::vector<double> area;    // Only on the sphere.
  std::int32_t outermost = 0;  // On the sphere, any.
};

template <class Toggle>
void ForEachRing(const Constrainer& constrainer, const LineMarks& marks, const Toggle& toggle) {
  for (std::int32_t link = marks.rings; link >= 0; link = constrainer.ring_links()[link].next)
    toggle(constrainer.ring_links()[link].ring);
}

// A ring that only runs to and fro has no smaller side. It stands for the whole sphere if it
// reaches both poles, as the frame of a world map does.
bool MeansWholeSphere(const Outlines& outlines, const Outlines::Line& ring) {
  const auto [south, north] = std::ranges::minmax(outlines.PlacesOf(ring), {}, &Vec3::z);
  return ring.kind == Kind::kBoundary && south.z == -1 && north.z == 1;
}

// For each line, whether it is a ring that encloses the outermost cell.
absl::StatusOr<std::vector<bool>> RingsAroundStart(const Cells& cells,
                                                   const Constrainer& constrainer,
                                                   const Outlines& outlines, bool curved) {
  // What the tour enters while it is across a ring is that ring's far side.
  struct Side {
    std::int64_t cell_count = 0;
    double area = 0;
  };
  std::vector<Side> far(outlines.lines.size());
  std::vector<bool> across(far.size());
  Side entered;
  const auto toggle = [&](std::int32_t ring) {
    const int sign = across[ring] ? 1 : -1;
    across[ring].flip();
    far[ring] = {far[ring].cell_count + sign * entered.cell_count,
                 far[ring].area + sign * entered.area};
  };
  cells.Tour([&](const LineMarks& marks, int /*way*/) { ForEachRing(constrainer, marks, toggle); },
             [&](std::int32_t cell) {
               entered = {entered.cell_count + 1, entered.area + cells.area[cell]};
             });

  std::vector<bool> around(far.size());
  for (std::size_t ring = 0; ring < far.size(); ++ring) {
    const Outlines::Line& line = outlines.lines[ring];
    if (line.kind != Kind::kBoundary && line.kind != Kind::kHole) continue;
    const std::string name = outlines.NameOf(ring) + ", which starts at " +
                             NamePlace(outlines.places[line.first], curved);
    const bool is_flat = far[ring].cell_count == 0;
    if (is_flat && !(curved && MeansWholeSphere(outlines, line))) {
      return Invalid(name,
                     ", encloses no area; remove it, or if it is a barrier give it as a fault");
    }
    constexpr double kHalfSphere = 2 * std::numbers::pi;
    if (std::abs(far[ring].area - kHalfSphere) < 1e-9) {
      return Invalid(name, ", halves the sphere, so neither side is the smaller; cut the polygon ",
                     "in two");
    }
    around[ring] = is_flat || far[ring].area > kHalfSphere;
  }
  return around;
}

// Counts the polygons that hold a point, as the point crosses their rings.
class PolygonCounter {
 public:
  explicit PolygonCounter(const Outlines& outlines)
      : outer_of_(outlines.lines.size()), within_(outer_of_.size()), holes_(outer_of_.size()) {
    for (std::size_t ring = 0; ring < outer_of_.size(); ++ring)
      outer_of_[ring] = outlines.lines[ring].kind == Kind::kHole ? outer_of_[ring - 1] : ring;
  }

  void Toggle(std::size_t ring) {
    const std::size_t outer = outer_of_[ring];
    count_ -= Holds(outer) ? 1 : 0;
    within_[ring].flip();
    if (ring != outer) holes_[outer] += within_[ring] ? 1 : -1;
    count_ += Holds(outer) ? 1 : 0;
  }
  bool any() const { return count_ > 0; }

 private:
  bool Holds(std::size_t outer) const { return within_[outer] && holes_[outer] == 0; }

  std::vector<std::size_t> outer_of_;
  std::vector<bool> within_;
  std::vector<std::int32_t> holes_;  // For each outer ring, how many of its holes hold the point.
  std::int64_t count_ = 0;
};

}  // namespace

absl::StatusOr<std::vector<bool>> InsideTriangles(const Triangulation& triangulation,
                                                  const Constrainer& constrainer,
                                                  const Outlines& outlines, bool has_rims) {
  const Cells cells(triangulation, constrainer);
  DRAPE_ASSIGN_OR_RETURN(
      around, RingsAroundStart(cells, constrainer, outlines, triangulation.space.curved()));
  PolygonCounter polygons(outlines);
  for (std::size_t ring = 0; ring < around.size(); ++ring) {
    if (around[ring]) polygons.Toggle(ring);
  }
  std::vector<bool> in_polygon(cells.doors.size());
  std::vector<std::int32_t> layers(in_polygon.size());  // Of faces, more than at the start.
  std::int32_t winding = 0;
  cells.Tour(
      [&](const LineMarks& marks, int way) {
        winding -= way * marks.winding;
        ForEachRing(constrainer, marks, [&](std::int32_t ring) { polygons.Toggle(ring); });
      },
      [&](std::int32_t cell) {
        in_polygon[cell] = polygons.any();
        layers[cell] = winding;
      });

  const auto [fewest, most] = std::ranges::minmax_element(layers);
  if (*most > *fewest + 1)
    return FacesOverlap(NameTriangle(triangulation, cells.first_triangle[most - layers.begin()]));
  const bool has_polygons = outlines.Has(Kind::kBoundary);
  // Rims that all cancel are those of faces that cover the sphere.
  const std::int32_t covered = triangulation.space.curved() ? *most : 1;
  std::vector<bool> inside(cells.of_triangle.size());
  for (std::size_t t = 0; t < inside.size(); ++t) {
    const std::int32_t cell = cells.of_triangle[t];
    inside[t] = (!has_polygons || in_polygon[cell]) && (!has_rims || layers[cell] == covered);
  }
  return inside;
}

std::string NameTriangle(const Triangulation& triangulation, std::int32_t triangle) {
  const Space& space = triangulation.space;
  const Vec3 base =
      space.Between(triangulation.Corner(triangle, 0), triangulation.Corner(triangle, 1), 0.5);
  return NamePlace(space.ToPlace(space.Between(base, triangulation.Corner(triangle, 2), 1.0 / 3)),
                   space.curved());
}

}  // namespace drape::core
