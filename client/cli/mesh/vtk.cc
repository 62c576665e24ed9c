// VTK's XML formats for meshes: UnstructuredGrid (.vtu) and PolyData (.vtp).

#include <algorithm>
#include <pugixml.hpp>
#include <span>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "client/cli/mesh/lines.h"
#include "client/cli/mesh/parsers.h"
#include "client/cli/mesh/vtk_arrays.h"
#include "client/cli/table/cells.h"

namespace drape::cli {
namespace {

// VTK's numbers for the types of cells.
enum CellType {
  kPolyVertex = 2,
  kPolyLine = 4,
  kStrip = 6,
  kPolygon = 7,
  kQuadraticEdge = 21,
  kCubicLine = 35,
};

// The faces that cover a cell of a fixed shape, by the positions of its nodes. One of second order
// is split so that each node is a vertex.
struct CellShape {
  int type;
  std::size_t node_count, face_size;
  std::array<int, 18> faces;
  std::size_t face_count = 1;
};

constexpr CellShape kCellShapes[] = {
    {5, 3, 3, {0, 1, 2}},                                                   // Triangle
    {8, 4, 4, {0, 1, 3, 2}},                                                // Pixel
    {9, 4, 4, {0, 1, 2, 3}},                                                // Quadrilateral
    {22, 6, 3, {0, 3, 5, 3, 1, 4, 5, 4, 2, 3, 4, 5}, 4},                    // Quadratic triangle
    {23, 8, 3, {0, 4, 7, 1, 5, 4, 2, 6, 5, 3, 7, 6, 4, 5, 6, 4, 6, 7}, 6},  // ... quadrilateral
    {28, 9, 4, {0, 4, 8, 7, 4, 1, 5, 8, 8, 5, 2, 6, 7, 8, 6, 3}, 4},        // ... with a centre
};

void AddCell(std::int64_t type, std::span<const std::int64_t> nodes, PolygonMesh& mesh) {
  mesh.cell_centres.push_back(mesh.CentreOf(nodes));
  const CellShape* shape = std::ranges::find(kCellShapes, type, &CellShape::type);
  if (type == kStrip) {
    mesh.AddStrip(nodes, 0);
  } else if (type == kPolygon) {
    mesh.corners.insert(mesh.corners.end(), nodes.begin(), nodes.end());
    mesh.EndFace(0);
  } else if (shape != std::end(kCellShapes) && shape->node_count == nodes.size()) {
    for (std::size_t i = 0; i < shape->face_count * shape->face_size; ++i) {
      mesh.corners.push_back(nodes[shape->faces[i]]);
      if ((i + 1) % shape->face_size == 0) mesh.EndFace(0);
    }
  } else if (type > kPolyLine && type != kQuadraticEdge && type != kCubicLine) {
    mesh.why_no_surface = absl::StrCat("it has cells of VTK's type ", type, " with ", nodes.size(),
                                       " nodes, which are solid or of a high order; save the "
                                       "result of ParaView's Extract Surface");
  }
}

class VtkReader {
 public:
  VtkReader(VtkArrays& arrays, Allowance& allowance) : arrays_(arrays), allowance_(allowance) {}

  absl::Status AddPiece(pugi::xml_node piece) {
    const std::size_t first_vertex = mesh_.vertices.size(), first_cell = mesh_.cell_centres.size();
    const double count = piece.attribute("NumberOfPoints").as_double();
    if (!(count > 0)) return absl::OkStatus();
    const absl::StatusOr<std::vector<double>> xyz =
        arrays_.Read(piece.child("Points").child("DataArray"), 3 * count);
    if (!xyz.ok()) return xyz.status();
    for (std::size_t i = 0; i + 2 < xyz->size(); i += 3) {
      mesh_.vertices.push_back({(*xyz)[i], (*xyz)[i + 1], (*xyz)[i + 2]});
    }
    // In the order in which CellData counts them. Cells list their own types.
    constexpr std::pair<const char*, int> kLists[] = {{"Cells", 0},
                                                      {"Verts", kPolyVertex},
                                                      {"Lines", kPolyLine},
                                                      {"Polys", kPolygon},
                                                      {"Strips", kStrip}};
    for (const auto& [name, type] : kLists) {
      const double cells = piece.attribute(absl::StrCat("NumberOf", name).c_str()).as_double();
      if (!(cells > 0)) continue;
      if (absl::Status added = AddCells(piece.child(name), cells, type, first_vertex);
          !added.ok()) {
        return added;
      }
    }
    absl::Status added = AddValues(piece.child("PointData"), first_vertex, mesh_.vertices.size(),
                                   mesh_.vertex_values);
    if (!added.ok()) return added;
    return AddValues(piece.child("CellData"), first_cell, mesh_.cell_centres.size(),
                     mesh_.cell_values);
  }

  PolygonMesh Finish() && { return std::move(mesh_); }

 private:
  absl::StatusOr<std::vector<std::int64_t>> ReadWhole(pugi::xml_node list, const char* name,
                                                      double count) {
    const pugi::xml_node array = list.find_child_by_attribute("DataArray", "Name", name);
    if (!array)
      return absl::InvalidArgumentError(absl::StrCat("its cells lack the array ", Quote(name)));
    const absl::StatusOr<std::vector<double>> numbers = arrays_.Read(array, count);
    if (!numbers.ok()) return numbers.status();
    std::vector<std::int64_t> whole(numbers->size());
    std::ranges::transform(*numbers, whole.begin(),
                           [](double n) { return AsWhole(n).value_or(-1); });
    if (std::ranges::any_of(whole, [](std::int64_t n) { return n < 0; })) {
      return absl::InvalidArgumentError(
          absl::StrCat("the array ", Quote(name), " has a number that is negative or not whole"));
    }
    return whole;
  }

  absl::Status AddCells(pugi::xml_node list, double count, int type, std::size_t first_vertex) {
    absl::StatusOr<std::vector<std::int64_t>> nodes = ReadWhole(list, "connectivity", -1);
    if (!nodes.ok()) return nodes.status();
    const absl::StatusOr<std::vector<std::int64_t>> ends = ReadWhole(list, "offsets", count);
    if (!ends.ok()) return ends.status();
    const absl::StatusOr<std::vector<std::int64_t>> types =
        type == 0 ? ReadWhole(list, "types", count) : std::vector<std::int64_t>(ends->size(), type);
    if (!types.ok()) return types.status();
    if (!std::ranges::is_sorted(*ends) || ends->back() != std::ssize(*nodes)) {
      return absl::InvalidArgumentError("the offsets of its cells don't match their connectivity");
    }
    for (std::int64_t& node : *nodes) {
      node += static_cast<std::int64_t>(first_vertex);
      if (node >= std::ssize(mesh_.vertices)) {
        return absl::InvalidArgumentError(absl::StrCat("a cell uses point ", node,
                                                       ", but the points are numbered from 0 to ",
                                                       mesh_.vertices.size() - 1));
      }
    }
    const double bytes = (count + static_cast<double>(nodes->size())) * sizeof(Point3);
    if (absl::Status taken = allowance_.Take(bytes); !taken.ok()) return taken;
    for (std::size_t i = 0, begin = 0; i < ends->size(); begin = (*ends)[i++]) {
      AddCell((*types)[i], std::span(*nodes).subspan(begin, (*ends)[i] - begin), mesh_);
    }
    return absl::OkStatus();
  }

  // Each component is an array of its own, which ParaView would call "velocity:0" and so on.
  absl::Status AddValues(pugi::xml_node data, std::size_t first, std::size_t end,
                         std::vector<MeshValues>& all) {
    std::size_t next = 0;
    for (const pugi::xml_node array : data.children("DataArray")) {
      if (!VtkArrays::HoldsNumbers(array) || first == end) continue;
      const std::string name = array.attribute("Name").value();
      const std::size_t width = std::max(1U, array.attribute("NumberOfComponents").as_uint());
      if (next + width > kMaxColumns) {
        return absl::InvalidArgumentError(
            absl::StrCat("it has more than ", kMaxColumns, " arrays"));
      }
      const absl::StatusOr<std::vector<double>> numbers =
          arrays_.Read(array, static_cast<double>(end - first) * static_cast<double>(width));
      if (!numbers.ok()) return numbers.status();
      const auto has_role = [&](const char* role) {
        return !name.empty() && name == data.attribute(role).value();
      };
      const bool incidental = has_role("Normals") || has_role("TCoords") || has_role("GlobalIds") ||
                              name.starts_with("vtk") || name.starts_with("gmsh:");
      for (std::size_t k = 0; k < width; ++k, ++next) {
        const std::string own = width == 1 ? name : absl::StrCat(name, ":", k);
        if (first == 0) all.push_back({.name = own, .incidental = incidental});
        if (next == all.size() || all[next].name != own) {
          return absl::InvalidArgumentError("its pieces differ in their arrays");
        }
        for (std::size_t i = k; i < numbers->size(); i += width)
          all[next].numbers.push_back((*numbers)[i]);
      }
      if (!has_role("Normals") || width != 3 || &all != &mesh_.vertex_values) continue;
      for (std::size_t i = 0; i < numbers->size(); i += 3) {
        mesh_.normals.push_back({(*numbers)[i], (*numbers)[i + 1], (*numbers)[i + 2]});
      }
    }
    return absl::OkStatus();
  }

  VtkArrays& arrays_;
  Allowance& allowance_;
  PolygonMesh mesh_;
};

}  // namespace

bool IsVtkXml(std::string_view start) {
  if (start.starts_with("\xEF\xBB\xBF")) start.remove_prefix(3);
  const std::size_t first = start.find_first_not_of(" \t\r\n");
  return first != std::string_view::npos && start[first] == '<' &&
         start.substr(first, 1024).find("<VTKFile") != std::string_view::npos;
}

absl::StatusOr<PolygonMesh> ParseVtkXml(std::string_view bytes, std::int64_t max_bytes) {
  // Appended bytes are not XML, so the document is closed before them.
  std::string xml(bytes.substr(0, bytes.find('_', bytes.find('>', bytes.find("<AppendedData")))));
  const std::string_view appended = bytes.substr(std::min(xml.size() + 1, bytes.size()));
  if (xml.size() < bytes.size()) xml += "</AppendedData></VTKFile>";
  pugi::xml_document document;
  const pugi::xml_parse_result parsed = document.load_buffer_inplace(
      xml.data(), xml.size(), pugi::parse_default, pugi::encoding_utf8);
  if (!parsed) {
    const auto line = 1 + std::ranges::count(bytes.substr(0, parsed.offset), '\n');
    return absl::InvalidArgumentError(
        absl::StrCat("line ", line, ": the XML is damaged or cut short: ", parsed.description()));
  }
  const pugi::xml_node root = document.child("VTKFile");
  const std::string type = root.attribute("type").value();
  if (type != "UnstructuredGrid" && type != "PolyData") {
    return absl::InvalidArgumentError(absl::StrCat(
        "it is a VTK file of the type ", Quote(type),
        "; save it from ParaView as one .vtu file, after Append Datasets or Merge Blocks"));
  }
  Allowance allowance(max_bytes);
  VtkArrays arrays(root, appended, allowance);
  VtkReader reader(arrays, allowance);
  for (const pugi::xml_node piece : root.child(type.c_str()).children("Piece")) {
    if (absl::Status added = reader.AddPiece(piece); !added.ok()) return added;
  }
  return std::move(reader).Finish();
}

}  // namespace drape::cli
