// TriangulateRegion: all points are triangulated at once, the lines are forced in, vertices are
// added, and the triangles are sorted into inside and outside.

#include <numbers>

#include "core/base/parallel.h"
#include "core/base/status.h"
#include "core/region/inside.h"
#include "core/region/refine.h"
#include "core/region/region.h"
#include "core/triangulation/added_vertices.h"
#include "core/triangulation/circle_limits.h"
#include "core/triangulation/sites.h"

namespace drape::core {
namespace {

using Kind = Outlines::Kind;
using Vertices = RegionOptions::Vertices;

// Points around all others, so that no line lies on the triangulation's boundary: the corners of a
// box, or those of a tilted icosahedron that are clear of the disc.
void AppendFrame(bool curved, const Disc& disc, Array<Vec3>& points) {
  if (!curved) {
    for (const Vec3& way : {Vec3{1, 1, 0}, Vec3{-1, 1, 0}, Vec3{-1, -1, 0}, Vec3{1, -1, 0}})
      points.push_back(disc.center + way * (2 * disc.radius));
    return;
  }
  const Vec3 up = Unit({1, 2, 7});
  const auto [u, v] = TangentsAt(up);
  const std::array axes{u, v, up};
  for (int k = 0; k < 12; ++k) {
    const Vec3 corner = Unit(axes[k % 3] * (k % 2 == 0 ? 1 : -1) +
                             axes[Next(k % 3)] * (k < 6 ? std::numbers::phi : -std::numbers::phi));
    if (Norm(corner - disc.center) > 1.01 * disc.radius) points.push_back(corner);
  }
}

// Unlike DiscAround, it does not depend on the points' order. Points with NaN in x are
// passed over.
Disc DiscAboutBox(bool curved, std::span<const Vec3> points) {
  const Box box = BoxAround(points);
  if (!curved) return {box.Middle(), Norm(box.Size()) / 2};
  Disc disc{Norm(box.Middle()) > 0 ? Unit(box.Middle()) : Vec3{0, 0, 1}, 0};
  for (const Vec3& point : points) disc.radius = std::fmax(disc.radius, Norm(point - disc.center));
  return disc;
}

class RegionBuilder {
 public:
  RegionBuilder(std::span<const Vec3> places, const Outlines& outlines,
                const RegionOptions& options, const Monitor& monitor)
      : places_(places), outlines_(outlines), options_(options), monitor_(monitor) {}

  absl::StatusOr<TriangulatedRegion> Run() && {
    if (!outlines_.Has(Kind::kBoundary) && !outlines_.Has(Kind::kRim) && outlines_.faces.empty())
      DRAPE_RETURN_IF_ERROR(FindHull());
    DRAPE_RETURN_IF_ERROR(TriangulatePoints());
    Constrainer constrainer(all_, heights_, MostCrossings(outlines_.places.size()));
    DRAPE_RETURN_IF_ERROR(AddLines(constrainer));
    if (samples_.size() < 3) return TooFewInside(samples_.size());
    spacings_ = SpacingsOf(all_, samples_, radius_ / 2, monitor_);
    if (outlines_.faces.empty()) Refine(constrainer);
    const bool has_rims = !hull_.empty() || outlines_.Has(Kind::kRim);
    DRAPE_ASSIGN_OR_RETURN(inside, InsideTriangles(all_, constrainer, outlines_, has_rims));
    ForEach(all_.triangles.size(), monitor_, [&](std::size_t t) { all_.PutLongestEdgeLast(t); });
    cuts_.resize(inside.size());
    ForEach(inside.size(), monitor_, [&](std::int32_t t) {
      for (int i = 0; i < 3; ++i) cuts_[t][i] = CutOn(constrainer, inside, t, i);
    });
    DropEmptyParts(inside);
    TriangulatedRegion result = InsideFirst(inside);
    if (result.region.counts.sites < 3) return TooFewInside(result.region.counts.sites);
    return result;
  }

 private:
  absl::Status FindHull() {
    DRAPE_ASSIGN_OR_RETURN(own, Triangulate(places_, options_.curved, options_.rescale, monitor_));
    std::vector<std::int32_t> row_of_site(own.triangulation.points.size());
    for (std::int32_t row = 0; row < std::ssize(places_); ++row) {
      if (own.site_of_row[row] >= 0) row_of_site[own.site_of_row[row]] = row;
    }
    hull_ = BoundaryLoop(own.triangulation);
    for (std::int32_t& corner : hull_) corner = row_of_site[corner];
    return absl::OkStatus();
  }

  // The resolution follows the largest coordinate, so a code such as 1e20 would merge the samples.
  absl::Status CheckNoStrayVertex() const {
    const Box box = BoxAround(places_);
    const double farthest = 1e8 * Norm(box.Size());
    for (std::size_t line = 0; farthest > 0 && line < outlines_.lines.size(); ++line) {
      const auto distance = [&](const Vec3& place) { return Norm(place - box.Middle()); };
      const Vec3 place = std::ranges::max(outlines_.PlacesOf(outlines_.lines[line]), {}, distance);
      if (distance(place) <= farthest) continue;
      return Invalid(outlines_.NameOf(line), " has a vertex at ", NamePlace(place, false),
                     ", which is over 100 million times as far as the samples spread; correct it");
    }
    return absl::OkStatus();
  }

  absl::Status TriangulatePoints() {
    Array<Vec3> points(places_.begin(), places_.end());
    points.insert(points.end(), outlines_.places.begin(), outlines_.places.end());
    Space space{.curvature = options_.curved ? 1.0 : 0.0};
    if (!options_.curved) DRAPE_RETURN_IF_ERROR(CheckNoStrayVertex());
    if (!options_.curved) space.scale = ScaleOfBox(BoxAround(points), options_.rescale);
    for (Vec3& point : points) point = space.FromPlace(point);
    const Disc disc = DiscAboutBox(options_.curved, points);
    AppendFrame(options_.curved, disc, points);

    DRAPE_ASSIGN_OR_RETURN(sites, Triangulate(points, options_.curved, false, monitor_));
    all_ = std::move(sites.triangulation);
    point_of_ = std::move(sites.site_of_row);
    radius_ = disc.radius * all_.space.scale.x;
    all_.space.scale = {all_.space.scale.x * space.scale.x, all_.space.scale.y * space.scale.y};
    if (options_.curved && all_.triangles.size() < 2 * all_.points.size() - 4)
      Editor(all_).Close(DiscAround(space, all_.points).center);

    is_sample_.resize(all_.points.size());
    for (std::size_t row = 0; row < places_.size(); ++row) {
      if (point_of_[row] >= 0) is_sample_[point_of_[row]] = true;
    }
    for (std::int32_t point = 0; point < std::ssize(is_sample_); ++point) {
      if (is_sample_[point]) samples_.push_back(point);
    }
    heights_.assign(all_.points.size(), kNaN);
    for (std::int32_t i = 0; i < std::ssize(outlines_.heights); ++i) {
      if (!std::isnan(outlines_.heights[i])) heights_[PointOf(i)] = outlines_.heights[i];
    }
    return absl::OkStatus();
  }

  std::int32_t PointOf(std::int32_t outline_place) const {
    return point_of_[places_.size() + outline_place];
  }

  // Faces come first: their edges are never split to shorten a run of flips.
  absl::Status AddLines(Constrainer& constrainer) {
    for (std::size_t f = 0; f < outlines_.faces.size(); ++f) {
      if (f % 4096 == 0) CheckCancelled(monitor_);
      for (int i = 0; i < 3; ++i) {
        const std::int32_t a = outlines_.faces[f][i], b = outlines_.faces[f][Next(i)];
        // The other way round it is another face's edge, or a rim's.
        if (a < b)
          DRAPE_RETURN_IF_ERROR(constrainer.AddLine(PointOf(a), PointOf(b), {LineMarks::kFace}));
      }
    }
    for (const bool rims : {true, false}) {
      for (std::int32_t line = 0; line < std::ssize(outlines_.lines); ++line) {
        if ((outlines_.lines[line].kind == Kind::kRim) == rims)
          DRAPE_RETURN_IF_ERROR(AddOutline(line, constrainer));
      }
    }
    for (std::size_t k = 0; k < hull_.size(); ++k) {
      DRAPE_RETURN_IF_ERROR(constrainer.AddLine(
          point_of_[hull_[k]], point_of_[hull_[(k + 1) % hull_.size()]], {.winding = 1}));
    }
    return absl::OkStatus();
  }

  absl::Status AddOutline(std::int32_t index, Constrainer& constrainer) {
    const auto [kind, first, count] = outlines_.lines[index];
    LineMarks marks{.bits = kind == Kind::kFault ? LineMarks::kFault : LineMarks::kBreakline};
    if (kind == Kind::kBoundary || kind == Kind::kHole) marks = constrainer.MarksOfRing(index);
    if (kind == Kind::kRim) marks = {.winding = 1};
    if (kind == Kind::kRim && !outlines_.faces.empty()) marks.bits = LineMarks::kFace;
    const std::int32_t edge_count = outlines_.lines[index].is_ring() ? count : count - 1;
    for (std::int32_t k = 0; k < edge_count; ++k) {
      if (k % 1024 == 0) CheckCancelled(monitor_);
      const std::int32_t a = first + k, b = first + (k + 1) % count;
      LineMarks own = marks;
      if (!outlines_.heights.empty() && !std::isnan(outlines_.heights[a] + outlines_.heights[b]))
        own.bits |= LineMarks::kHeights;
      DRAPE_RETURN_IF_ERROR(constrainer.AddLine(PointOf(a), PointOf(b), own));
    }
    return absl::OkStatus();
  }

  void Refine(Constrainer& constrainer) {
    // Kriging's field has detail between the sites, and its errors peak there.
    constexpr double kFinerBetweenSites = 0.5;
    const bool between = options_.adds == Vertices::kBetweenSites;
    const double limit = LimitInSpacings(samples_.size()) * (between ? kFinerBetweenSites : 1);
    const std::size_t most =
        MostRegionVertices(samples_.size(), between) + (all_.points.size() - samples_.size());
    RefineAmongLines(all_, constrainer, spacings_, limit, most, options_.adds == Vertices::kOnLines,
                     monitor_);
  }

  Cut CutOn(const Constrainer& constrainer, const std::vector<bool>& inside, std::int32_t t,
            int i) const {
    const std::int32_t far = all_.triangles[t].neighbor[i];
    const bool any = (constrainer.all_bits() & (LineMarks::kFault | LineMarks::kBreakline)) != 0;
    if (!any || !inside[t] || far == kNoTriangle || !inside[far]) return Cut::kNone;
    const std::uint8_t bits = constrainer.MarksOn(t, i).value_or(LineMarks()).bits;
    if ((bits & LineMarks::kFault) != 0) return Cut::kFault;
    return (bits & LineMarks::kBreakline) != 0 ? Cut::kBreakline : Cut::kNone;
  }

  void DropEmptyParts(std::vector<bool>& inside) {
    const auto joins = [&](std::int32_t t, int i) {
      return inside[t] == inside[all_.triangles[t].neighbor[i]] && cuts_[t][i] != Cut::kFault;
    };
    Array<std::int32_t> part_of;
    const std::vector<std::int32_t> firsts = LabelTriangles(all_.triangles, joins, part_of);
    is_sample_.resize(all_.points.size());
    std::vector<bool> has_sample(firsts.size());
    for (std::size_t t = 0; t < inside.size(); ++t) {
      const auto& [a, b, c] = all_.triangles[t].corner;
      if (is_sample_[a] || is_sample_[b] || is_sample_[c]) has_sample[part_of[t]] = true;
    }
    for (std::size_t part = 0; part < firsts.size(); ++part) {
      if (!inside[firsts[part]]) continue;
      ++counts_.parts;
      counts_.empty_parts += has_sample[part] ? 0 : 1;
    }
    double largest = 0;
    for (std::int32_t t = 0; t < std::ssize(inside); ++t) {
      if (!inside[t] || has_sample[part_of[t]]) continue;
      inside[t] = false;
      const double area = all_.space.Turn(all_.Corner(t, 0), all_.Corner(t, 1), all_.Corner(t, 2));
      if (area >= largest) std::tie(largest, counts_.largest_empty) = std::pair(area, t);
    }
  }

  TriangulatedRegion InsideFirst(const std::vector<bool>& inside) {
    std::vector<bool> point_inside(all_.points.size());
    Array<std::int32_t> new_point(all_.points.size()), new_triangle(inside.size());
    std::int32_t next = 0;
    const auto number = [&](Array<std::int32_t>& numbers, const auto& is_next) {
      for (std::size_t i = 0; i < numbers.size(); ++i) {
        if (is_next(i)) numbers[i] = next++;
      }
      return next;
    };
    counts_.triangles = number(new_triangle, [&](std::size_t t) { return inside[t]; });
    number(new_triangle, [&](std::size_t t) { return !inside[t]; });
    for (std::size_t t = 0; t < inside.size(); ++t) {
      if (!inside[t]) continue;
      for (const std::int32_t corner : all_.triangles[t].corner) point_inside[corner] = true;
    }
    next = 0;
    counts_.sites =
        number(new_point, [&](std::size_t p) { return point_inside[p] && is_sample_[p]; });
    counts_.points =
        number(new_point, [&](std::size_t p) { return point_inside[p] && !is_sample_[p]; });
    number(new_point, [&](std::size_t p) { return !point_inside[p]; });
    if (counts_.largest_empty >= 0) counts_.largest_empty = new_triangle[counts_.largest_empty];

    TriangulatedRegion result{
        {all_.space, all_.resolution, Array<Vec3>(all_.points.size()),
         Array<Triangle>(inside.size())},
        {counts_, Array<std::array<Cut, 3>>(counts_.triangles), Array<float>(counts_.sites),
         Array<double>(outlines_.heights.empty() ? 0 : counts_.points)},
        Array<std::int32_t>(places_.size())};
    Region& region = result.region;
    ForEach(new_point.size(), monitor_, [&](std::size_t p) {
      const std::int32_t to = new_point[p];
      result.triangulation.points[to] = all_.points[p];
      if (to < counts_.sites) region.spacings[to] = spacings_[p];
      if (to < std::ssize(region.heights)) region.heights[to] = heights_[p];
    });
    ForEach(inside.size(), monitor_, [&](std::size_t t) {
      Triangle& moved = result.triangulation.triangles[new_triangle[t]];
      for (int i = 0; i < 3; ++i) {
        const std::int32_t far = all_.triangles[t].neighbor[i];
        moved.corner[i] = new_point[all_.triangles[t].corner[i]];
        moved.neighbor[i] = far == kNoTriangle ? far : new_triangle[far];
        if (!inside[t]) continue;
        region.cuts[new_triangle[t]][i] =
            far != kNoTriangle && inside[far] ? cuts_[t][i] : Cut::kNone;
      }
    });
    for (std::size_t row = 0; row < places_.size(); ++row) {
      const std::int32_t point = point_of_[row];
      result.site_of_row[row] =
          point < 0 ? kNoSite : (point_inside[point] ? new_point[point] : kOutsideRegion);
    }
    return result;
  }

  absl::Status TooFewInside(std::size_t count) const {
    std::string remedy = "add samples";
    if (count < samples_.size()) {
      remedy = absl::StrCat(
          "check that the polygons are the ones to keep, not to leave out, and that they have the "
          "samples' coordinates, in the same order: the region's edge passes through ",
          NamePlace(outlines_.places.front(), options_.curved), ", and a sample is at ",
          NamePlace(all_.space.ToPlace(all_.points[samples_.front()]), options_.curved));
    }
    return Invalid(count, " of ", samples_.size(),
                   " distinct places with a usable value lie inside the region, but three are "
                   "needed; ",
                   remedy);
  }

  std::span<const Vec3> places_;
  const Outlines& outlines_;
  RegionOptions options_;
  const Monitor& monitor_;

  std::vector<std::int32_t> hull_;  // Rows, anticlockwise, if the hull bounds the region.
  Triangulation all_;
  double radius_ = 0;                  // Of all places.
  Array<std::int32_t> point_of_;       // For each row, and then each of the outlines' places.
  std::vector<std::int32_t> samples_;  // The points that are rows' places.
  std::vector<bool> is_sample_;
  Array<double> heights_;
  Array<float> spacings_;
  Array<std::array<Cut, 3>> cuts_;
  Region::Counts counts_;
};

}  // namespace

absl::StatusOr<TriangulatedRegion> TriangulateRegion(std::span<const Vec3> places,
                                                     const Outlines& outlines,
                                                     const RegionOptions& options,
                                                     const Monitor& monitor) {
  return RegionBuilder(places, outlines, options, monitor).Run();
}

std::size_t MostCrossings(std::size_t outline_vertex_count) {
  const std::size_t n = outline_vertex_count;
  return 100 + std::min(n * n / 2, 20'000 + n / 4);
}

std::size_t MostRegionVertices(std::size_t site_count, bool between_sites) {
  return MostVerticesWithAdded(site_count) + 1000 +
         (between_sites ? std::min<std::size_t>(4 * site_count, 100'000 + site_count) : 0);
}

}  // namespace drape::core
