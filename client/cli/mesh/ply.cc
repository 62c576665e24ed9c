// Stanford PLY, as text and in both binary orders.

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/cli/mesh/lines.h"
#include "client/cli/mesh/parsers.h"
#include "client/cli/table/binary.h"
#include "client/cli/table/cells.h"
#include "client/cli/table/whole_file.h"

namespace drape::cli {
namespace {

struct PlyType {
  std::string_view name, sized_name;
  BinaryType binary;
};

constexpr PlyType kPlyTypes[] = {
    {"char", "int8", kBinary<std::int8_t>},    {"uchar", "uint8", kBinary<std::uint8_t>},
    {"short", "int16", kBinary<std::int16_t>}, {"ushort", "uint16", kBinary<std::uint16_t>},
    {"int", "int32", kBinary<std::int32_t>},   {"uint", "uint32", kBinary<std::uint32_t>},
    {"long", "int64", kBinary<std::int64_t>},  {"ulong", "uint64", kBinary<std::uint64_t>},
    {"float", "float32", kBinary<float>},      {"double", "float64", kBinary<double>}};

// What a property is to the mesh. The first six are positions in a vertex's numbers.
enum Role { kX, kY, kZ, kNormalX, kNormalY, kNormalZ, kCorners, kUnused };

struct PlyProperty {
  const PlyType* type = nullptr;
  const PlyType* length_type = nullptr;  // Only for a list.
  Role role = kUnused;
  std::string name = {};

  bool IsValue() const { return length_type == nullptr && role > kZ; }
};

struct PlyElement {
  std::string name;
  std::int64_t count = 0;
  std::vector<PlyProperty> properties;

  bool Has(Role role) const { return std::ranges::count(properties, role, &PlyProperty::role) > 0; }
};

struct PlyHeader {
  std::optional<std::endian> order;  // None for text.
  std::vector<PlyElement> elements;
};

std::string Lowered(std::string_view word) { return absl::AsciiStrToLower(std::string(word)); }

Role RoleOf(std::string_view element, std::string_view name, bool is_list) {
  if (is_list) {
    const bool of_faces = element == "face" || element == "tristrips";
    return of_faces && (name == "vertex_indices" || name == "vertex_index") ? kCorners : kUnused;
  }
  constexpr auto kNames = std::to_array<std::string_view>({"x", "y", "z", "nx", "ny", "nz"});
  const auto found = std::ranges::find(kNames, name);
  if (element != "vertex" || found == kNames.end()) return kUnused;
  return static_cast<Role>(found - kNames.begin());
}

const PlyType* FindType(std::string_view name) {
  for (const PlyType& type : kPlyTypes) {
    if (type.name == name || type.sized_name == name) return &type;
  }
  return nullptr;
}

absl::Status ReadProperty(const Lines& lines, PlyElement& element) {
  const std::vector<std::string_view>& words = lines.words();
  const bool is_list = words.size() > 1 && words[1] == "list";
  const std::size_t name = is_list ? 4 : 2;
  PlyProperty property;
  if (words.size() > name) {
    property = {FindType(words[name - 1]), is_list ? FindType(words[2]) : nullptr,
                RoleOf(element.name, Lowered(words[name]), is_list), std::string(words[name])};
  }
  if (property.type == nullptr || (is_list && property.length_type == nullptr)) {
    return lines.Error("a property needs one of PLY's types, and a name");
  }
  if (property.role != kUnused && element.Has(property.role)) {
    return lines.Error("the property " + Quote(words[name]) + " is declared twice");
  }
  element.properties.push_back(property);
  return absl::OkStatus();
}

absl::StatusOr<PlyHeader> ReadPlyHeader(Lines& lines) {
  if (!lines.Next() || !lines.StartsWith("ply")) return lines.Error("PLY must begin with \"ply\"");
  PlyHeader header;
  while (lines.Next()) {
    const std::vector<std::string_view>& words = lines.words();
    const std::string second = words.size() > 1 ? Lowered(words[1]) : "";
    if (lines.StartsWith("end_header")) return header;
    if (lines.StartsWith("format")) {
      if (second == "binary_little_endian") header.order = std::endian::little;
      if (second == "binary_big_endian") header.order = std::endian::big;
      if (!header.order && second != "ascii") {
        return lines.Error(Quote(second) + " is not one of PLY's formats");
      }
    } else if (lines.StartsWith("element")) {
      const absl::StatusOr<std::int64_t> count = lines.Count(2);
      if (!count.ok()) return count.status();
      header.elements.push_back({second, *count});
    } else if (lines.StartsWith("property")) {
      if (header.elements.empty()) return lines.Error("a property must follow its element");
      if (absl::Status read = ReadProperty(lines, header.elements.back()); !read.ok()) return read;
    }
    // Anything else is a remark: not every exporter starts those with "comment".
  }
  return lines.Error("the file ends before end_header");
}

// The numbers after the header. As text, each record has a line to itself.
class PlyBody {
 public:
  // `lines` stands on the header's last line.
  PlyBody(std::string_view file, Lines& lines, std::optional<std::endian> order)
      : lines_(lines), order_(order) {
    const std::size_t end = file.find_first_of("\r\n", lines.words().back().data() - file.data());
    if (end == std::string_view::npos) return;
    // After a lone CR the data may begin with the byte of an LF, so go by the first line's end.
    const bool crlf = file.substr(file.find_first_of("\r\n")).starts_with("\r\n") &&
                      file.substr(end).starts_with("\r\n");
    bytes_ = file.substr(end + (crlf ? 2 : 1));
  }

  absl::Status BeginRecord(const PlyElement& element, std::int64_t index) {
    element_ = &element;
    index_ = index;
    position_ = 0;
    return order_ || lines_.Next() ? absl::OkStatus() : CutOff();
  }

  absl::StatusOr<double> Read(const PlyType& type) {
    if (!order_) return lines_.Number(position_++);
    if (bytes_.size() < type.binary.size) return CutOff();
    const double number = type.binary.load(bytes_, *order_);
    bytes_.remove_prefix(type.binary.size);
    return number;
  }

  absl::Status EndRecord() const {
    if (order_ || position_ == lines_.words().size()) return absl::OkStatus();
    return Error("has more numbers than the header declares");
  }

  absl::Status EndFile() {
    const std::string message = "the file goes on after all that its header declares";
    if (!order_) return lines_.Next() ? lines_.Error(message) : absl::OkStatus();
    return std::ranges::all_of(bytes_, IsPadding) ? absl::OkStatus()
                                                  : absl::InvalidArgumentError(message);
  }

  // An error that names the record.
  absl::Status Error(const std::string& predicate) const {
    const std::string message = absl::StrCat(Quote(element_->name), " ", index_ + 1, " of ",
                                             element_->count, " ", predicate);
    return order_ ? absl::InvalidArgumentError(message) : lines_.Error(message);
  }

  std::int64_t line() const { return order_ ? 0 : lines_.number(); }

 private:
  absl::Status CutOff() const { return Error("lies past the end of the file, which is cut off"); }

  Lines& lines_;
  std::optional<std::endian> order_;
  std::string_view bytes_;
  const PlyElement* element_ = nullptr;
  std::int64_t index_ = 0;
  std::size_t position_ = 0;
};

struct PlyRecord {
  std::array<double, kCorners> numbers{};
  std::vector<std::int64_t> corners;
  std::vector<double> values;
};

absl::Status ReadList(const PlyProperty& property, PlyBody& body, PlyRecord& record) {
  const absl::StatusOr<double> stated = body.Read(*property.length_type);
  if (!stated.ok()) return stated.status();
  const std::int64_t length = AsWhole(*stated).value_or(-1);
  if (length < 0) return body.Error(absl::StrCat("has a list of length ", *stated));
  for (std::int64_t i = 0; i < length; ++i) {
    const absl::StatusOr<double> entry = body.Read(*property.type);
    if (!entry.ok()) return entry.status();
    if (property.role != kCorners) continue;
    const std::optional<std::int64_t> vertex = AsWhole(*entry);
    if (!vertex) return body.Error(absl::StrCat("has ", *entry, " as a vertex number"));
    record.corners.push_back(*vertex);
  }
  return absl::OkStatus();
}

absl::Status ReadRecord(const PlyElement& element, PlyBody& body, PlyRecord& record) {
  record.corners.clear();
  record.values.clear();
  for (const PlyProperty& property : element.properties) {
    if (property.length_type != nullptr) {
      if (absl::Status read = ReadList(property, body, record); !read.ok()) return read;
      continue;
    }
    const absl::StatusOr<double> number = body.Read(*property.type);
    if (!number.ok()) return number.status();
    if (property.role != kUnused) record.numbers[property.role] = *number;
    if (property.IsValue()) record.values.push_back(*number);
  }
  return body.EndRecord();
}

// -1 starts a new strip.
void AddStrips(const std::vector<std::int64_t>& strips, std::int64_t line, PolygonMesh& mesh) {
  for (auto begin = strips.begin(); begin != strips.end();) {
    const auto end = std::find(begin, strips.end(), -1);
    mesh.AddStrip({begin, end}, line);
    begin = end == strips.end() ? end : end + 1;
  }
}

// Normals, colours and the bookkeeping of MeshLab.
bool IsIncidental(std::string_view name) {
  constexpr auto kNames = std::to_array<std::string_view>(
      {"nx", "ny", "nz", "red", "green", "blue", "alpha", "flags", "texnumber"});
  return std::ranges::count(kNames, Lowered(name)) > 0 || name.starts_with("texture_") ||
         name.starts_with("diffuse_");
}

// Where the element's values go, with an empty list for each. Null if they are not kept.
absl::StatusOr<std::vector<MeshValues>*> DeclareValues(const PlyElement& element,
                                                       Allowance* allowance, PolygonMesh& mesh) {
  const bool has_places = element.count > 0 && (element.name == "vertex" || element.name == "face");
  if (allowance == nullptr || !has_places) return nullptr;
  std::vector<MeshValues>& all = element.name == "face" ? mesh.cell_values : mesh.vertex_values;
  if (!all.empty() || element.properties.size() > kMaxColumns) {
    return absl::InvalidArgumentError(absl::StrCat(
        "it declares ", Quote(element.name), " twice, or with over ", kMaxColumns, " properties"));
  }
  for (const PlyProperty& property : element.properties) {
    if (!property.IsValue()) continue;
    all.push_back({.name = property.name, .incidental = IsIncidental(property.name)});
  }
  return &all;
}

// Values are kept only if there is an `allowance` for them.
absl::Status ReadElement(const PlyElement& element, PlyBody& body, Allowance* allowance,
                         PolygonMesh& mesh) {
  const bool of_vertices = element.name == "vertex", of_faces = element.Has(kCorners);
  if (of_vertices && !(element.Has(kX) && element.Has(kY) && element.Has(kZ))) {
    return absl::InvalidArgumentError("its vertices need the properties x, y and z");
  }
  if (element.name == "face" && element.count > 0 && !of_faces) {
    return absl::InvalidArgumentError("its faces need the list vertex_indices");
  }
  if (element.properties.empty()) return absl::OkStatus();
  const bool has_normals = element.Has(kNormalX) && element.Has(kNormalY) && element.Has(kNormalZ);
  const absl::StatusOr<std::vector<MeshValues>*> values = DeclareValues(element, allowance, mesh);
  if (!values.ok()) return values.status();
  PlyRecord record;
  for (std::int64_t i = 0; i < element.count; ++i) {
    absl::Status read = body.BeginRecord(element, i);
    if (read.ok()) read = ReadRecord(element, body, record);
    if (read.ok() && *values != nullptr) {
      read = allowance->Take(static_cast<double>(sizeof(double) * element.properties.size()));
      for (std::size_t k = 0; k < record.values.size(); ++k) {
        (**values)[k].numbers.push_back(record.values[k]);
      }
    }
    if (!read.ok()) return read;
    const auto& n = record.numbers;
    if (of_vertices) mesh.vertices.push_back({n[kX], n[kY], n[kZ]});
    if (has_normals) mesh.normals.push_back({n[kNormalX], n[kNormalY], n[kNormalZ]});
    if (element.name == "tristrips") {
      AddStrips(record.corners, body.line(), mesh);
    } else if (of_faces) {
      mesh.corners.insert(mesh.corners.end(), record.corners.begin(), record.corners.end());
      mesh.EndFace(body.line());
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<PolygonMesh> ReadPly(std::string_view bytes, Allowance* allowance) {
  Lines lines(bytes);
  const absl::StatusOr<PlyHeader> header = ReadPlyHeader(lines);
  if (!header.ok()) return header.status();
  PlyBody body(bytes, lines, header->order);
  PolygonMesh mesh;
  for (const PlyElement& element : header->elements) {
    if (absl::Status read = ReadElement(element, body, allowance, mesh); !read.ok()) return read;
  }
  if (absl::Status ended = body.EndFile(); !ended.ok()) return ended;
  return mesh;
}

}  // namespace

absl::StatusOr<PolygonMesh> ParsePly(std::string_view bytes) { return ReadPly(bytes, nullptr); }

absl::StatusOr<PolygonMesh> ParsePlyWithValues(std::string_view bytes, std::int64_t max_bytes) {
  Allowance allowance(max_bytes);
  absl::StatusOr<PolygonMesh> mesh = ReadPly(bytes, &allowance);
  if (!mesh.ok() || mesh->cell_values.empty()) return mesh;
  std::size_t begin = 0;
  for (const PolygonMesh::Face& face : mesh->faces) {
    mesh->cell_centres.push_back(
        mesh->CentreOf(std::span(mesh->corners).subspan(begin, face.end - begin)));
    begin = face.end;
  }
  return mesh;
}

}  // namespace drape::cli
