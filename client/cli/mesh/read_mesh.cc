#include "client/cli/mesh/read_mesh.h"

#include <array>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <memory>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/cli/mesh/lines.h"
#include "client/cli/mesh/parsers.h"

namespace drape::cli {
namespace {

// Only remarks and names go beyond ASCII in these formats, so UTF-16 needs no more than narrowing.
std::string NarrowUtf16(std::string_view bytes, std::endian order) {
  std::string text;
  for (; bytes.size() >= 2; bytes.remove_prefix(2)) {
    const auto unit = LoadNumber<std::uint16_t>(bytes, order);
    text += unit < 0x80 ? static_cast<char>(unit) : '?';
  }
  return text;
}

// Whether a NUL, which a binary STL's count and records are full of, comes before the padding.
bool IsBinary(std::string_view bytes) {
  while (!bytes.empty() && IsPadding(bytes.back())) bytes.remove_suffix(1);
  return bytes.find('\0') != std::string_view::npos;
}

absl::StatusOr<PolygonMesh> ParseAnyFormat(std::string_view bytes, const std::string& extension) {
  if (HasSizeOfBinaryStl(bytes)) return ParseBinaryStl(bytes);
  std::string narrowed;
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) {
    narrowed =
        NarrowUtf16(bytes.substr(2), bytes[0] == '\xFF' ? std::endian::little : std::endian::big);
    bytes = narrowed;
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
  if (obj.ok() || extension == ".obj") return obj;
  return absl::InvalidArgumentError(
      absl::StrCat("it is not PLY, OFF or STL, nor OBJ (", obj.status().message(), ")"));
}

absl::Status AboutMesh(const std::string& name, const absl::Status& status) {
  return {status.code(), absl::StrCat(name, ": ", status.message())};
}

}  // namespace

absl::StatusOr<v1::Mesh> ParseMesh(std::string_view bytes, const std::string& name) {
  const std::string extension = std::filesystem::path(name).extension();
  const absl::StatusOr<PolygonMesh> polygons =
      ParseAnyFormat(bytes, absl::AsciiStrToLower(extension));
  if (!polygons.ok()) return AboutMesh(name, polygons.status());
  absl::StatusOr<v1::Mesh> mesh = ToTriangles(*polygons);
  if (!mesh.ok()) return AboutMesh(name, mesh.status());
  return mesh;
}

absl::StatusOr<v1::Mesh> ReadMeshFile(const std::string& path) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"),
                                                             std::fclose);
  if (file == nullptr) return absl::ErrnoToStatus(errno, "can't open " + path);
  std::string bytes;
  std::array<char, 65536> block;
  while (const std::size_t size = std::fread(block.data(), 1, block.size(), file.get())) {
    bytes.append(block.data(), size);
  }
  if (std::ferror(file.get()) != 0) return absl::ErrnoToStatus(errno, "can't read " + path);
  return ParseMesh(bytes, path);
}

}  // namespace drape::cli
