#include "client/cli/grid/vertex_files.h"

#include <bit>
#include <cstdint>
#include <span>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "client/cli/grid/grid_csv.h"
#include "client/cli/grid/labels.h"
#include "client/cli/grid/text_file.h"
#include "client/cli/output/csv.h"

namespace drape::cli {
namespace {

// Binary, since VTK's reader of text stops at a NaN. The bytes follow their own count.
void AppendDataArray(std::string& xml, const std::string& attributes, const auto& numbers) {
  const auto bytes = std::as_bytes(std::span(numbers.data(), numbers.size()));
  const std::uint64_t size = bytes.size();
  std::string raw(reinterpret_cast<const char*>(&size), sizeof(size));
  raw.append(reinterpret_cast<const char*>(bytes.data()), size);
  absl::StrAppend(&xml, "<DataArray ", attributes, " format=\"binary\">", absl::Base64Escape(raw),
                  "</DataArray>\n");
}

void AppendGeometry(std::string& xml, const v1::Mesh& mesh) {
  const v1::Points& vertices = mesh.vertices();
  std::vector<double> places;
  for (int i = 0; i < vertices.x_size(); ++i) {
    places.insert(places.end(), {vertices.x(i), vertices.y(i), vertices.z(i)});
  }
  std::vector<std::int32_t> ends;
  for (int end = 3; end <= mesh.triangles_size(); end += 3) ends.push_back(end);
  constexpr std::uint8_t kVtkTriangle = 5;
  xml += "<Points>\n";
  AppendDataArray(xml, R"(type="Float64" Name="Points" NumberOfComponents="3")", places);
  xml += "</Points>\n<Cells>\n";
  AppendDataArray(xml, R"(type="Int32" Name="connectivity")", mesh.triangles());
  AppendDataArray(xml, R"(type="Int32" Name="offsets")", ends);
  AppendDataArray(xml, R"(type="UInt8" Name="types")", std::vector(ends.size(), kVtkTriangle));
  xml += "</Cells>\n";
}

}  // namespace

absl::Status WriteVtu(const std::string& path, const VertexValues& values) {
  std::string xml = absl::StrCat(
      "<?xml version=\"1.0\"?>\n",
      R"(<VTKFile type="UnstructuredGrid" version="1.0" header_type="UInt64" byte_order=")",
      std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian",
      "\">\n<UnstructuredGrid>\n<Piece NumberOfPoints=\"", values.mesh.vertices().x_size(),
      "\" NumberOfCells=\"", values.mesh.triangles_size() / 3, "\">\n<PointData Scalars=\"",
      EscapeXml(values.fields.front().name()), "\">\n");
  for (const v1::Field& field : values.fields) {
    AppendDataArray(xml, R"(type="Float64" Name=")" + EscapeXml(field.name()) + "\"",
                    field.values());
  }
  xml += "</PointData>\n";
  AppendGeometry(xml, values.mesh);
  xml += "</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
  return WriteTextFile(path, std::move(xml));
}

absl::Status WriteVertexCsv(const std::string& path, const VertexValues& values) {
  absl::StatusOr<TextFile> file = TextFile::Open(path);
  if (!file.ok()) return file.status();
  const v1::Points& vertices = values.mesh.vertices();
  std::vector columns = {vertices.x().data(), vertices.y().data(), vertices.z().data()};
  std::vector<std::string> names;
  for (const v1::Field& field : values.fields) {
    columns.push_back(field.values().data());
    names.push_back(field.name());
  }
  std::string& text = file->text();
  text = GridCsvHeader({"x", "y", "z"}, names);
  for (int i = 0; i < vertices.x_size(); ++i) {
    for (const double* column : columns) {
      AppendNumber(text, column[i]);
      text += ',';
    }
    text.back() = '\n';
    if (absl::Status drained = file->Drain(); !drained.ok()) return drained;
  }
  return file->Close();
}

}  // namespace drape::cli
