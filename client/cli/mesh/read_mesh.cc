#include "client/cli/mesh/read_mesh.h"

#include <filesystem>
#include <memory>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/cli/mesh/lines.h"
#include "client/cli/mesh/parsers.h"
#include "client/cli/mesh/to_triangles.h"
#include "client/cli/table/foreign_formats.h"
#include "client/cli/table/source.h"

namespace drape::cli {
namespace {

// Whether a NUL, which a binary STL's count and records are full of, comes before the padding.
bool IsBinary(std::string_view bytes) {
  while (!bytes.empty() && IsPadding(bytes.back())) bytes.remove_suffix(1);
  return bytes.find('\0') != std::string_view::npos;
}

absl::StatusOr<PolygonMesh> ParseAnyFormat(std::string_view bytes, const std::string& extension,
                                           std::int64_t max_bytes) {
  if (IsVtkXml(bytes)) return ParseVtkXml(bytes, max_bytes);
  if (HasSizeOfBinaryStl(bytes)) return ParseBinaryStl(bytes);
  absl::StatusOr<std::string> decoded;
  if (const bool big_endian = bytes.starts_with("\xFE\xFF");
      big_endian || bytes.starts_with("\xFF\xFE")) {
    decoded = ReadToEnd(*DecodeUtf16(Prepend(std::string(bytes)), big_endian));
    if (!decoded.ok()) return decoded.status();
    bytes = *decoded;
  }
  if (bytes.starts_with("\xEF\xBB\xBF")) bytes.remove_prefix(3);

  Lines first(bytes);
  if (!first.Next() && !IsBinary(bytes)) return absl::InvalidArgumentError("it has no vertices");
  if (extension == ".stl" && IsBinary(bytes)) return ParseBinaryStl(bytes);
  if (first.StartsWith("ply")) return ParsePly(bytes);
  if (!first.words().empty() && IsOffKeyword(first.words()[0])) return ParseOff(bytes);
  if (first.StartsWith("solid") || extension == ".stl") {
    return IsBinary(bytes) ? ParseBinaryStl(bytes) : ParseTextStl(bytes);
  }
  if (extension == ".ply") return ParsePly(bytes);
  if (extension == ".off") return ParseOff(bytes);
  absl::StatusOr<PolygonMesh> obj = ParseObj(bytes);
  if (const auto foreign = NameForeignFormat(bytes); foreign && (!obj.ok() || obj->faces.empty())) {
    return absl::InvalidArgumentError(*foreign);
  }
  if (obj.ok() || extension == ".obj") return obj;
  return absl::InvalidArgumentError(
      absl::StrCat("it is not PLY, OFF, STL or VTU, nor OBJ (", obj.status().message(), ")"));
}

absl::Status AboutMesh(const std::string& name, const absl::Status& status) {
  return {status.code(), absl::StrCat(name, ": ", status.message())};
}

}  // namespace

absl::StatusOr<v1::Mesh> ParseMesh(std::string_view bytes, const std::string& name,
                                   std::int64_t max_bytes) {
  const std::string extension = std::filesystem::path(name).extension();
  const absl::StatusOr<PolygonMesh> polygons =
      ParseAnyFormat(bytes, absl::AsciiStrToLower(extension), max_bytes);
  if (!polygons.ok()) return AboutMesh(name, polygons.status());
  absl::StatusOr<v1::Mesh> mesh = ToTriangles(*polygons);
  if (!mesh.ok()) return AboutMesh(name, mesh.status());
  return mesh;
}

absl::StatusOr<v1::Mesh> ReadMeshFile(const std::string& path, std::int64_t max_bytes) {
  const absl::StatusOr<std::unique_ptr<Source>> file = OpenFile(path);
  if (!file.ok()) return AboutMesh(path, file.status());
  const absl::StatusOr<std::string> bytes = ReadToEnd(**file);
  if (!bytes.ok()) return AboutMesh(path, bytes.status());
  return ParseMesh(*bytes, path, max_bytes);
}

}  // namespace drape::cli
