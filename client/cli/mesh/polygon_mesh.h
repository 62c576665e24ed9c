// A mesh as a file lists it, with any values that it carries.

#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace drape::cli {

using Point3 = std::array<double, 3>;

struct MeshValues {
  std::string name;
  std::vector<double> numbers = {};
  bool incidental = false;  // As in Column: normals, colours and the like.
};

// Nothing in it is checked until ToTriangles.
struct PolygonMesh {
  struct Face {
    std::size_t end;    // Its corners run from the previous face's `end` to this one.
    std::int64_t line;  // Where the file has it; 0 in a binary file.
  };

  std::vector<Point3> vertices;
  std::vector<Point3> normals;        // One for each vertex, or none.
  std::vector<std::int64_t> corners;  // Vertex numbers, from 0.
  std::vector<Face> faces;
  int first_vertex_number = 0;  // What the file calls its first vertex.
  std::string why_no_surface;   // If it has cells that no faces stand for.

  // A cell is one of the file's elements, which may make no face or several.
  std::vector<Point3> cell_centres;
  std::vector<MeshValues> vertex_values, cell_values;

  // Makes a face of the corners that were added since the last one.
  void EndFace(std::int64_t line) { faces.push_back({corners.size(), line}); }

  // Each vertex of a strip makes a triangle with the two before it.
  void AddStrip(std::span<const std::int64_t> strip, std::int64_t line);

  // The mean of these vertices. NaN if one of them is not there.
  Point3 CentreOf(std::span<const std::int64_t> cell) const;
};

}  // namespace drape::cli
