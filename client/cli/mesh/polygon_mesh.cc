#include "client/cli/mesh/polygon_mesh.h"

#include <limits>

namespace drape::cli {

void PolygonMesh::AddStrip(std::span<const std::int64_t> strip, std::int64_t line) {
  for (std::size_t i = 2; i < strip.size(); ++i) {
    const std::size_t odd = i % 2;  // Every other triangle is listed the other way round.
    corners.insert(corners.end(), {strip[i - 2 + odd], strip[i - 1 - odd], strip[i]});
    EndFace(line);
  }
}

Point3 PolygonMesh::CentreOf(std::span<const std::int64_t> cell) const {
  constexpr double kNan = std::numeric_limits<double>::quiet_NaN();
  Point3 sum{};
  for (const std::int64_t vertex : cell) {
    if (vertex < 0 || vertex >= std::ssize(vertices)) return {kNan, kNan, kNan};
    for (std::size_t k = 0; k < 3; ++k) sum[k] += vertices[vertex][k];
  }
  for (double& part : sum) part = cell.empty() ? kNan : part / static_cast<double>(cell.size());
  return sum;
}

}  // namespace drape::cli
