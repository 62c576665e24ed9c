#include "core/domain/mesh/clean.h"

#include <algorithm>
#include <map>
#include <set>
#include <tuple>
#include <utility>
#include <vector>

#include "core/base/parallel.h"
#include "core/base/status.h"

namespace drape::core::surface {
namespace {

Vec3 RowOf(const Points& points, std::size_t i) { return {points.x[i], points.y[i], points.z[i]}; }

bool HasXyz(const Points& points, std::size_t count) {
  return points.x.size() == count && points.y.size() == count && points.z.size() == count &&
         points.lon.empty() && points.lat.empty();
}

std::string Text(const Vec3& p) {
  return absl::StrCat("(", Exact(p.x), ", ", Exact(p.y), ", ", Exact(p.z), ")");
}

absl::Status Check(const Mesh& raw) {
  const std::size_t count = raw.vertices.size();
  if (count == 0 || !HasXyz(raw.vertices, count)) {
    return Invalid("the mesh needs vertices, in the columns x, y and z");
  }
  if (raw.triangles.empty()) return Invalid("the mesh has no faces");
  if (raw.triangles.size() % 3 != 0) {
    return Invalid("the mesh's triangles have ", raw.triangles.size(),
                   " vertex numbers; each face needs three");
  }
  if (raw.triangles.size() / 3 > kMostFaces || count > 3 * kMostFaces) {
    return Invalid("the mesh is too large; the limit is ", kMostFaces, " faces");
  }
  const bool has_normals = raw.normals.size() > 0;
  if (has_normals && !HasXyz(raw.normals, count)) {
    return Invalid("the mesh has ", count, " vertices, so its normals need that many x, y and z; ",
                   "or leave them out to have them fitted");
  }
  for (std::size_t corner = 0; corner < raw.triangles.size(); ++corner) {
    const std::int32_t v = raw.triangles[corner];
    if (v < 0 || std::cmp_greater_equal(v, count)) {
      return Invalid("face ", corner / 3 + 1, " of the mesh has the vertex index ", v,
                     "; indices must run from 0 to ", count - 1);
    }
    if (!IsFinite(RowOf(raw.vertices, v))) {
      return Invalid("vertex ", v + 1, " of the mesh, in face ", corner / 3 + 1, ", is ",
                     Text(RowOf(raw.vertices, v)), "; its coordinates must be finite");
    }
    if (has_normals && !IsFinite(RowOf(raw.normals, v))) {
      return Invalid("vertex ", v + 1, " of the mesh has the normal ", Text(RowOf(raw.normals, v)),
                     "; normals must be finite, or left out to have them fitted");
    }
  }
  return absl::OkStatus();
}

// A face on its way through the repairs, in the user's numbers for vertices and faces.
struct Draft {
  Face joined;  // After repeated vertices were joined.
  Face given;   // As given, for their normals.
  std::int32_t number;

  void TurnOver() {
    std::swap(joined[1], joined[2]);
    std::swap(given[1], given[2]);
  }
};

class Cleaner {
 public:
  Cleaner(const Mesh& raw, const Monitor& monitor) : raw_(raw), monitor_(monitor) {}

  absl::StatusOr<CleanMesh> Run() {
    JoinVertices();
    CheckCancelled(monitor_);
    DropFaces();
    if (drafts_.empty()) {
      return Invalid("no face of the mesh has an area: in each one the vertices lie on a line");
    }
    CloseCracks();
    CheckCancelled(monitor_);
    DRAPE_RETURN_IF_ERROR(Orient());
    CheckCancelled(monitor_);
    return Finish();
  }

 private:
  // Sweeps along a direction that no grid is likely to be perpendicular to.
  void JoinVertices() {
    joined_.assign(raw_.vertices.size(), -1);
    Box box;
    for (const std::int32_t v : raw_.triangles) {
      joined_[v] = v;
      box.Add(RowOf(raw_.vertices, v));
    }
    scale_ = LocalScale::Around(box);
    constexpr Vec3 kSweep{0.5377492813, 0.6923814077, 0.4810616259};
    Array<std::tuple<double, double, double, double, std::int32_t>> sorted;
    for (const std::int32_t v : joined_) {
      if (v < 0) continue;
      const Vec3 p = Point(v);
      sorted.emplace_back(Dot(p, kSweep), p.x, p.y, p.z, v);
    }
    std::sort(sorted.begin(), sorted.end());
    constexpr std::size_t kMostCompared = 64;
    Array<std::pair<double, std::int32_t>> kept;
    for (const auto& [along, x, y, z, v] : sorted) {
      for (std::size_t back = 1; back <= std::min(kMostCompared, kept.size()); ++back) {
        const auto& [other_along, other] = kept[kept.size() - back];
        if (along - other_along > scale_.rounding) break;
        if (Norm(Point(other) - Vec3{x, y, z}) > scale_.rounding) continue;
        joined_[v] = other;
        break;
      }
      if (joined_[v] == v) kept.emplace_back(along, v);
    }
    // The first of each group stands for it.
    Array<std::int32_t> first(joined_.size(), -1);
    for (std::size_t v = 0; v < joined_.size(); ++v) {
      if (joined_[v] < 0) continue;
      if (first[joined_[v]] < 0) first[joined_[v]] = static_cast<std::int32_t>(v);
      joined_[v] = first[joined_[v]];
    }
  }

  Vec3 Point(std::int32_t v) const { return scale_.Local(RowOf(raw_.vertices, v)); }

  // If a face has no area, the corner that lies between the other two.
  std::optional<int> FlatCorner(const Face& face) const {
    const std::array v{Point(face[0]), Point(face[1]), Point(face[2])};
    const std::array lengths{Norm(v[2] - v[1]), Norm(v[0] - v[2]), Norm(v[1] - v[0])};
    const auto [shortest, longest] = std::ranges::minmax_element(lengths);
    const double twice_area = Norm(Cross(v[1] - v[0], v[2] - v[0]));
    // Files of single precision leave a vertex a little off the edge that it was put on. A needle,
    // with its one short edge, is a real face however thin.
    const bool cap = *shortest > 1e-3 * *longest && twice_area < 1e-6 * *longest * *longest;
    if (!cap && twice_area > scale_.rounding * *longest) return std::nullopt;
    return static_cast<int>(longest - lengths.begin());
  }

  void DropFaces() {
    const auto count = static_cast<std::int32_t>(raw_.triangles.size() / 3);
    const auto draft_of = [&](std::int32_t f) {
      const Face given{raw_.triangles[3 * f], raw_.triangles[3 * f + 1], raw_.triangles[3 * f + 2]};
      return Draft{{joined_[given[0]], joined_[given[1]], joined_[given[2]]}, given, f};
    };
    Array<std::pair<Face, std::int32_t>> sorted(count);
    for (std::int32_t f = 0; f < count; ++f) {
      sorted[f] = {draft_of(f).joined, f};
      std::ranges::sort(sorted[f].first);
    }
    std::sort(sorted.begin(), sorted.end());
    Array<std::uint8_t> dropped(count);
    for (std::int32_t i = 0; i < count; ++i) {
      const auto& [face, f] = sorted[i];
      dropped[f] =
          face[0] == face[1] || face[1] == face[2] || (i > 0 && face == sorted[i - 1].first);
    }
    for (std::int32_t f = 0; f < count; ++f) {
      if (dropped[f]) continue;
      const Draft draft = draft_of(f);
      if (const auto middle = FlatCorner(draft.joined)) {
        const Face& v = draft.joined;
        caps_.push_back({v[Next(*middle)], v[Previous(*middle)], v[*middle]});
      } else {
        drafts_.push_back(draft);
      }
    }
    repairs_.dropped_faces = count - std::ssize(drafts_);
  }

  // A face without area often joins one long edge to two short ones. Dropping it would open a
  // crack, so the face along the long edge is cut in two at the middle vertex.
  void CloseCracks() {
    if (caps_.empty()) return;
    using Edge = std::pair<std::int32_t, std::int32_t>;
    const auto edge = [](std::int32_t a, std::int32_t b) { return Edge(std::minmax(a, b)); };
    Array<std::uint8_t> in_cap(joined_.size(), 0);
    std::map<Edge, std::int32_t> middle_of;
    std::vector<Edge> pending;
    for (const Face& cap : caps_) {
      for (const std::int32_t v : cap) in_cap[v] = 1;
      middle_of.emplace(edge(cap[0], cap[1]), cap[2]);
      pending.push_back(edge(cap[0], cap[1]));
    }
    std::map<Edge, std::set<std::int32_t>> faces_of;  // Of the edges that touch a cap.
    const auto enter = [&](std::int32_t f) {
      for (int i = 0; i < 3; ++i) {
        const std::int32_t a = drafts_[f].joined[i], b = drafts_[f].joined[Next(i)];
        if (in_cap[a] || in_cap[b]) faces_of[edge(a, b)].insert(f);
      }
    };
    for (std::int32_t f = 0; f < std::ssize(drafts_); ++f) enter(f);

    while (!pending.empty()) {
      const auto [a, b] = pending.back();
      pending.pop_back();
      const auto cap = middle_of.find({a, b});
      if (cap == middle_of.end() || faces_of[{a, b}].size() != 1) continue;
      const std::int32_t c = cap->second, f = *faces_of[{a, b}].begin();
      middle_of.erase(cap);
      const Face old = drafts_[f].joined;
      const auto corner_of = [&](std::int32_t v) {
        return std::ranges::find(old, v) - old.begin();
      };
      const std::int32_t d = old[3 - corner_of(a) - corner_of(b)];
      if (c == d || faces_of[edge(a, c)].size() > 1 || faces_of[edge(b, c)].size() > 1 ||
          !faces_of[edge(c, d)].empty() || FlatCorner({a, c, d}) || FlatCorner({b, c, d})) {
        continue;
      }
      faces_of.erase({a, b});
      faces_of[edge(b, d)].erase(f);
      Draft with_b = drafts_[f];
      with_b.joined[corner_of(a)] = with_b.given[corner_of(a)] = c;
      drafts_[f].joined[corner_of(b)] = drafts_[f].given[corner_of(b)] = c;
      drafts_.push_back(with_b);
      enter(f);
      enter(static_cast<std::int32_t>(drafts_.size()) - 1);
      pending.insert(pending.end(), {edge(a, c), edge(b, c)});
    }
  }

  absl::Status Orient() {
    Array<Face> faces(drafts_.size()), twins;
    std::ranges::transform(drafts_, faces.begin(), &Draft::joined);
    const auto number = [&](std::int32_t f) { return drafts_[f].number + 1; };
    if (const auto three = PairHalfEdges(faces, twins)) {
      const auto [a, b, c] = *three;
      const auto [low, high] =
          std::minmax(faces[a / 3][Next(a % 3)], faces[a / 3][Previous(a % 3)]);
      return Invalid("the mesh is not manifold: face ", number(c / 3), " shares the edge between ",
                     "vertices ", low + 1, " and ", high + 1, " with face ", number(a / 3),
                     " and face ", number(b / 3), "; an edge may have two faces, so remove one");
    }
    Array<std::int8_t> side(faces.size(), -1);
    std::vector<std::int32_t> component;
    for (std::int32_t start = 0; start < std::ssize(faces); ++start) {
      if (side[start] >= 0) continue;
      side[start] = 0;
      component.assign(1, start);
      std::size_t turned = 0;
      for (std::size_t next = 0; next < component.size(); ++next) {
        const std::int32_t f = component[next];
        turned += side[f];
        for (int i = 0; i < 3; ++i) {
          if (twins[f][i] < 0) continue;
          const std::int32_t g = twins[f][i] / 3;
          const bool agree = faces[f][Next(i)] == faces[g][Previous(twins[f][i] % 3)];
          const auto wanted = static_cast<std::int8_t>(agree ? side[f] : 1 - side[f]);
          if (side[g] < 0) {
            side[g] = wanted;
            component.push_back(g);
          } else if (side[g] != wanted) {
            return Invalid("the mesh is not orientable: face ", number(f), " and face ", number(g),
                           " can't be made to agree, as on a Moebius strip; cut it open there");
          }
        }
      }
      const int minority = 2 * turned <= component.size() ? 1 : 0;
      for (const std::int32_t f : component) {
        if (side[f] != minority) continue;
        drafts_[f].TurnOver();
        ++repairs_.flipped_faces;
      }
    }
    return absl::OkStatus();
  }

  Vec3 GivenNormal(std::int32_t v) const {
    const Vec3 n = RowOf(raw_.normals, v);
    const double largest = std::max({std::abs(n.x), std::abs(n.y), std::abs(n.z)});
    return largest > 0 ? Unit({n.x / largest, n.y / largest, n.z / largest}) : n;
  }

  CleanMesh Finish() const {
    CleanMesh clean;
    SurfaceMesh& mesh = clean.mesh;
    Array<std::int32_t> index(joined_.size(), -1);
    for (const Draft& draft : drafts_) {
      for (const std::int32_t v : draft.joined) index[v] = 0;
    }
    for (std::size_t v = 0; v < index.size(); ++v) {
      const Vec3 place = RowOf(raw_.vertices, v);
      if (index[v] >= 0) {
        index[v] = static_cast<std::int32_t>(mesh.vertices.size());
        mesh.vertices.push_back(place);
      } else if (IsFinite(place) && (joined_[v] < 0 || index[joined_[v]] < 0)) {
        clean.unused_vertices.push_back(place);
      }
    }
    mesh.vertices.shrink_to_fit();
    mesh.faces.reserve(drafts_.size());
    for (const auto& [v, given, number] : drafts_) {
      mesh.faces.push_back({index[v[0]], index[v[1]], index[v[2]]});
      if (raw_.normals.size() == 0) continue;
      clean.given_normals.push_back(
          {GivenNormal(given[0]), GivenNormal(given[1]), GivenNormal(given[2])});
    }
    mesh.repairs = repairs_;
    mesh.SetPoints();
    PairHalfEdges(mesh.faces, mesh.twins);
    return clean;
  }

  const Mesh& raw_;
  const Monitor& monitor_;
  LocalScale scale_;
  Array<std::int32_t> joined_;  // For each vertex, the first at its place; -1 if it is in no face.
  Array<Draft> drafts_;
  std::vector<Face> caps_;  // Faces without area: the two ends, and then the middle vertex.
  Repairs repairs_;
};

}  // namespace

absl::StatusOr<CleanMesh> Clean(const Mesh& raw, const Monitor& monitor) {
  DRAPE_RETURN_IF_ERROR(Check(raw));
  return Cleaner(raw, monitor).Run();
}

}  // namespace drape::core::surface
