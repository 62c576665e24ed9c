// Geomview's OFF, with the variants that add colours, normals and texture coordinates.

#include <algorithm>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "client/cli/mesh/lines.h"
#include "client/cli/mesh/parsers.h"

namespace drape::cli {
namespace {

struct OffHeader {
  bool has_normals = false;
  std::int64_t vertex_count = 0, face_count = 0;
};

// The keyword is optional. The counts follow on its line or the next, or even without a space, as
// in the ModelNet collection's "OFF490 518 0".
absl::StatusOr<OffHeader> ReadOffHeader(Lines& lines) {
  if (!lines.Next()) return absl::InvalidArgumentError("it has no vertices");
  OffHeader header;
  std::size_t position = 0;
  bool has_vertex_count = false;
  if (IsOffKeyword(lines.words()[0])) {
    const std::string word(lines.words()[0]);
    const std::size_t off = absl::AsciiStrToUpper(word).find("OFF");
    const std::string variant = word.substr(0, off);
    if (variant.find_first_of("4n") != std::string::npos ||
        (lines.words().size() > 1 && lines.words()[1] == "BINARY")) {
      return lines.Error("only OFF as text, in three dimensions, can be read; export it as PLY");
    }
    header.has_normals = variant.find('N') != std::string::npos;
    has_vertex_count = absl::SimpleAtoi(word.substr(off + 3), &header.vertex_count);
    if (lines.words().size() > 1) {
      position = 1;
    } else if (!lines.Next()) {
      return lines.Error("the file ends before the counts of vertices and faces");
    }
  }
  if (!has_vertex_count) {
    const absl::StatusOr<std::int64_t> vertices = lines.Count(position++);
    if (!vertices.ok()) return vertices.status();
    header.vertex_count = *vertices;
  }
  const absl::StatusOr<std::int64_t> faces = lines.Count(position);
  if (!faces.ok()) return faces.status();
  header.face_count = *faces;
  return header;
}

absl::Status ReadOffVertex(const Lines& lines, bool has_normal, PolygonMesh& mesh) {
  const absl::StatusOr<Point3> place = lines.Place(0);
  if (!place.ok()) return place.status();
  mesh.vertices.push_back(*place);
  if (!has_normal) return absl::OkStatus();
  const absl::StatusOr<Point3> normal = lines.Triple(3);
  if (normal.ok()) mesh.normals.push_back(*normal);
  return normal.status();
}

// A colour may follow the corners.
absl::Status ReadOffFace(const Lines& lines, PolygonMesh& mesh) {
  const absl::StatusOr<std::int64_t> size = lines.Count(0);
  if (!size.ok()) return size.status();
  if (*size == 1 || *size == 2) return absl::OkStatus();  // OFF lists points and edges as faces.
  for (std::int64_t i = 1; i <= *size; ++i) {
    const absl::StatusOr<std::int64_t> vertex = lines.Count(i);
    if (!vertex.ok()) return vertex.status();
    mesh.corners.push_back(*vertex);
  }
  mesh.EndFace(lines.number());
  return absl::OkStatus();
}

}  // namespace

bool IsOffKeyword(std::string_view word) {
  word.remove_prefix(std::min(word.find_first_not_of("STCN4n"), word.size()));
  return word.substr(0, word.find_first_of("0123456789")) == "OFF" || word == "off";
}

absl::StatusOr<PolygonMesh> ParseOff(std::string_view text) {
  Lines lines(text);
  const absl::StatusOr<OffHeader> header = ReadOffHeader(lines);
  if (!header.ok()) return header.status();
  const std::string promise = absl::StrCat("the header's ", header->vertex_count, " vertices and ",
                                           header->face_count, " faces");
  PolygonMesh mesh;
  for (std::int64_t i = 0; i - header->face_count < header->vertex_count; ++i) {
    if (!lines.Next()) return lines.Error("the file ends short of " + promise);
    absl::Status read = i < header->vertex_count ? ReadOffVertex(lines, header->has_normals, mesh)
                                                 : ReadOffFace(lines, mesh);
    if (!read.ok()) return read;
  }
  if (lines.Next()) return lines.Error("the file goes on after " + promise);
  return mesh;
}

}  // namespace drape::cli
