// STL, as text and binary. Its normals belong to faces, and are not read.

#include <algorithm>
#include <cmath>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "client/cli/mesh/lines.h"
#include "client/cli/mesh/parsers.h"
#include "client/cli/table/binary.h"
#include "client/cli/table/cells.h"

namespace drape::cli {
namespace {

// A binary file is a title, a count, and then a record for each triangle: a normal, three corners
// and two spare bytes.
constexpr std::size_t kStlTitleSize = 80, kStlHeaderSize = 84, kStlRecordSize = 50;

// Gives equal corners one vertex.
class CornerJoiner {
 public:
  void Add(const Point3& corner, PolygonMesh& mesh) {
    const auto [entry, is_new] = vertex_at_.try_emplace(corner, std::ssize(mesh.vertices));
    if (is_new) mesh.vertices.push_back(corner);
    mesh.corners.push_back(entry->second);
  }

 private:
  absl::flat_hash_map<Point3, std::int64_t> vertex_at_;
};

std::uint64_t StatedTriangleCount(std::string_view bytes) {
  return LoadNumber<std::uint32_t>(bytes.substr(kStlTitleSize), std::endian::little);
}

}  // namespace

bool HasSizeOfBinaryStl(std::string_view bytes) {
  return bytes.size() >= kStlHeaderSize &&
         bytes.size() == kStlHeaderSize + kStlRecordSize * StatedTriangleCount(bytes);
}

absl::StatusOr<PolygonMesh> ParseBinaryStl(std::string_view bytes) {
  if (bytes.size() < kStlHeaderSize) {
    return absl::InvalidArgumentError("it is too short for a binary STL");
  }
  const std::string_view records = bytes.substr(kStlHeaderSize);
  const std::uint64_t room = records.size() / kStlRecordSize;
  std::uint64_t count = StatedTriangleCount(bytes);
  // A program that writes to a pipe can't go back to fill in the count.
  if (count == 0 && records.size() % kStlRecordSize == 0) count = room;
  if (count > room ||
      (count < room && !std::ranges::all_of(records.substr(count * kStlRecordSize), IsPadding))) {
    return absl::InvalidArgumentError(absl::StrCat("as a binary STL its header promises ", count,
                                                   " faces, but it holds ", room,
                                                   "; the file is cut off or damaged"));
  }
  PolygonMesh mesh;
  CornerJoiner joiner;
  for (std::uint64_t face = 0; face < count; ++face) {
    std::string_view numbers = records.substr(face * kStlRecordSize + 3 * sizeof(float));
    for (int i = 0; i < 3; ++i) {
      Point3 corner;
      for (double& coordinate : corner) {
        coordinate = LoadNumber<float>(numbers, std::endian::little);
        numbers.remove_prefix(sizeof(float));
        if (!std::isfinite(coordinate)) {
          return absl::InvalidArgumentError(
              absl::StrCat("face ", face + 1, " has a coordinate that is not finite"));
        }
      }
      joiner.Add(corner, mesh);
    }
    mesh.EndFace(0);
  }
  return mesh;
}

absl::StatusOr<PolygonMesh> ParseTextStl(std::string_view text) {
  Lines lines(text);
  PolygonMesh mesh;
  CornerJoiner joiner;
  bool in_solid = false, in_loop = false;
  while (lines.Next()) {
    if (in_loop && lines.StartsWith("vertex")) {
      const absl::StatusOr<Point3> corner = lines.Place(1);
      if (!corner.ok()) return corner.status();
      joiner.Add(*corner, mesh);
    } else if (in_loop && lines.StartsWith("endloop")) {
      mesh.EndFace(lines.number());
      in_loop = false;
    } else if (in_loop) {
      return lines.Error(Quote(lines.words()[0]) + " stands where vertex or endloop should");
    } else if (lines.StartsWith("outer")) {
      in_loop = true;
    } else if (lines.StartsWith("solid") || lines.StartsWith("facet")) {
      in_solid = true;
    } else if (lines.StartsWith("endsolid") || lines.StartsWith("end")) {
      in_solid = false;
    } else if (!lines.StartsWith("endfacet") && !lines.StartsWith("color")) {
      return lines.Error(Quote(lines.words()[0]) + " stands where facet or outer loop should");
    }
  }
  if (in_solid || in_loop)
    return lines.Error("the file ends before endsolid, so it may be cut off");
  return mesh;
}

}  // namespace drape::cli
