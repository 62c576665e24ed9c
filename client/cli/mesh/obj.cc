// Wavefront OBJ.

#include <algorithm>
#include <array>
#include <charconv>
#include <vector>

#include "absl/strings/str_cat.h"
#include "client/cli/mesh/lines.h"
#include "client/cli/mesh/parsers.h"
#include "client/cli/table/cells.h"

namespace drape::cli {
namespace {

// Statements that don't bear on the surface. Any other might, so it is not passed over in silence.
constexpr auto kIgnoredStatements = std::to_array<std::string_view>(
    {"vt",       "vp",       "vc",         "g",         "o",      "s",      "mg",
     "p",        "l",        "usemtl",     "mtllib",    "usemap", "lod",    "bevel",
     "c_interp", "d_interp", "shadow_obj", "trace_obj", "maplib", "cstype", "deg",
     "curv",     "curv2",    "parm",       "end",       "ctech",  "stech"});

constexpr std::int64_t kNoNormal = -1;

// The position from 0 that a reference names: it counts from 1, or back from the latest entry.
std::optional<std::int64_t> Resolve(std::string_view reference, std::int64_t count_so_far) {
  if (reference.starts_with('+')) reference.remove_prefix(1);
  std::int64_t number = 0;
  const auto [end, error] =
      std::from_chars(reference.data(), reference.data() + reference.size(), number);
  if (error != std::errc() || end != reference.data() + reference.size() || number == 0 ||
      number < -count_so_far) {
    return std::nullopt;
  }
  return number > 0 ? number - 1 : count_so_far + number;
}

class ObjParser {
 public:
  explicit ObjParser(std::string_view text) : lines_(text) { mesh_.first_vertex_number = 1; }

  absl::StatusOr<PolygonMesh> Parse() && {
    while (lines_.Next()) {
      if (absl::Status read = ReadStatement(); !read.ok()) return read;
    }
    mesh_.normals = NormalsByVertex();
    return std::move(mesh_);
  }

 private:
  absl::Status ReadStatement() {
    if (lines_.StartsWith("v")) return Append(lines_.Place(1), mesh_.vertices);
    if (lines_.StartsWith("vn")) return Append(lines_.Triple(1), normals_);
    if (lines_.StartsWith("f") || lines_.StartsWith("fo")) return ReadFace();
    if (lines_.StartsWith("surf")) {
      return lines_.Error("free-form surfaces can't be read; export the model as polygons");
    }
    if (std::ranges::any_of(kIgnoredStatements, [&](auto s) { return lines_.StartsWith(s); })) {
      return absl::OkStatus();
    }
    return lines_.Error(Quote(lines_.words()[0]) +
                        " is not an OBJ statement; if it is a remark, put # before it");
  }

  static absl::Status Append(const absl::StatusOr<Point3>& point, std::vector<Point3>& points) {
    if (point.ok()) points.push_back(*point);
    return point.status();
  }

  // A corner is `vertex`, `vertex/texture`, `vertex//normal` or `vertex/texture/normal`.
  absl::Status ReadFace() {
    for (std::size_t i = 1; i < lines_.words().size(); ++i) {
      const std::string_view corner = lines_.words()[i];
      const auto vertex = Resolve(corner.substr(0, corner.find('/')), std::ssize(mesh_.vertices));
      if (!vertex) {
        return lines_.Error(
            absl::StrCat("the corner ", Quote(corner),
                         " names no vertex; count from 1, or back from -1 over the ",
                         mesh_.vertices.size(), " so far"));
      }
      mesh_.corners.push_back(*vertex);
      const bool has_normal = std::ranges::count(corner, '/') == 2;
      const std::string_view normal = has_normal ? corner.substr(corner.rfind('/') + 1) : "";
      corner_normals_.push_back(Resolve(normal, std::ssize(normals_)).value_or(kNoNormal));
    }
    mesh_.EndFace(lines_.number());
    return absl::OkStatus();
  }

  // Empty unless all the corners at a vertex agree. Scanners list one normal for each vertex and
  // never refer to them.
  std::vector<Point3> NormalsByVertex() const {
    if (std::ranges::count(corner_normals_, kNoNormal) == std::ssize(corner_normals_)) {
      return normals_.size() == mesh_.vertices.size() ? normals_ : std::vector<Point3>();
    }
    std::vector<Point3> by_vertex(mesh_.vertices.size());
    std::vector<bool> seen(by_vertex.size());
    for (std::size_t i = 0; i < corner_normals_.size(); ++i) {
      const std::int64_t vertex = mesh_.corners[i], normal = corner_normals_[i];
      if (vertex >= std::ssize(by_vertex) || normal < 0 || normal >= std::ssize(normals_) ||
          (seen[vertex] && by_vertex[vertex] != normals_[normal])) {
        return {};
      }
      by_vertex[vertex] = normals_[normal];
      seen[vertex] = true;
    }
    return by_vertex;
  }

  Lines lines_;
  PolygonMesh mesh_;
  std::vector<Point3> normals_;
  std::vector<std::int64_t> corner_normals_;
};

}  // namespace

absl::StatusOr<PolygonMesh> ParseObj(std::string_view text) { return ObjParser(text).Parse(); }

}  // namespace drape::cli
