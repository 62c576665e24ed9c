#include "core/domain/mesh/coverage.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

namespace drape::core::surface {
namespace {

// With this many samples for each vertex a stencil reaches about four edges, and a mesh that
// resolves its surface is nearly flat over those.
constexpr double kSamplesPerVertex = 0.5;
// On a finer mesh fewer will do: enough that a stencil of 32 is a small part of the whole area,
// and that the normals turn by at most half a radian from its centre. The latter is for each unit
// of the integral of |grad normal|^2, which is 8 pi on a sphere.
constexpr double kSamplesPerMesh = 2000;
constexpr double kSamplesPerBend = 20;
// A gap is an empty disc of at least kLeastGapEdges in radius, which the density around it would
// have given kLeastMissing samples. Chance leaves one at fewer than 1 in 10,000 vertices.
constexpr int kLeastGapEdges = 3;
constexpr double kLeastMissing = 16;
// Averaging this often takes in about as many cells as a stencil has samples.
constexpr int kAveragings = 3;

// The cells, numbered in the order of their sampled vertices.
struct Cells {
  Array<std::int32_t> of_vertex;  // -1 in a part without samples.
  Array<std::int32_t> radii;      // In edges.
  Array<double> samples;
};

Cells GrowCells(const SurfaceMesh& mesh, std::span<const std::int32_t> vertex_of_site) {
  const std::size_t count = mesh.points.size();
  Array<std::int32_t> first(count + 1, 0), sectors(mesh.sector_count());
  for (const std::int32_t v : mesh.vertex_of_sector) ++first[v];
  std::partial_sum(first.begin(), first.end(), first.begin());
  for (std::int32_t sector = 0; sector < mesh.sector_count(); ++sector) {
    sectors[--first[mesh.vertex_of_sector[sector]]] = sector;
  }

  Array<std::int32_t> samples(count, 0), edges(count, 0), queue;
  for (const std::int32_t v : vertex_of_site) ++samples[v];
  Cells cells{.of_vertex = Array<std::int32_t>(count, -1)};
  for (std::int32_t v = 0; std::cmp_less(v, count); ++v) {
    if (samples[v] == 0) continue;
    cells.of_vertex[v] = static_cast<std::int32_t>(queue.size());
    cells.samples.push_back(samples[v]);
    queue.push_back(v);
  }
  cells.radii.assign(queue.size(), 0);
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const std::int32_t v = queue[next];
    cells.radii[cells.of_vertex[v]] = edges[v];
    for (std::int32_t i = first[v]; i < first[v + 1]; ++i) {
      for (const std::int32_t other : mesh.Neighbors(sectors[i])) {
        const std::int32_t w = mesh.vertex_of_sector[other];
        if (cells.of_vertex[w] >= 0) continue;
        cells.of_vertex[w] = cells.of_vertex[v];
        edges[w] = edges[v] + 1;
        queue.push_back(w);
      }
    }
  }
  return cells;
}

// Mixes each cell's number with those of the cells that it touches.
Array<double> Averaged(const SurfaceMesh& mesh, const Cells& cells, Array<double> numbers) {
  for (int round = 0; round < kAveragings; ++round) {
    Array<double> sums = numbers, counts(numbers.size(), 1.0);
    for (const Face& face : mesh.faces) {
      for (int i = 0; i < 3; ++i) {
        const std::int32_t cell = cells.of_vertex[face[i]], other = cells.of_vertex[face[Next(i)]];
        if (cell == other) continue;
        sums[cell] += numbers[other];
        ++counts[cell];
      }
    }
    std::ranges::transform(sums, counts, numbers.begin(), std::divides());
  }
  return numbers;
}

// How many samples each vertex needs.
Array<double> Needs(const SurfaceMesh& mesh, std::span<const double> areas) {
  const double whole = std::accumulate(areas.begin(), areas.end(), 0.0);
  Array<double> needs(areas.size(), 0.0);
  for (std::int32_t f = 0; f < mesh.face_count(); ++f) {
    for (int i = 0; i < 3; ++i) {
      const Vec3 turn =
          mesh.vertex_normals[mesh.faces[f][Next(i)]] - mesh.vertex_normals[mesh.faces[f][i]];
      // The integral's weight in an equilateral face is cot(60 degrees) / 2.
      needs[mesh.faces[f][i]] += kSamplesPerBend * SquaredNorm(turn) / std::sqrt(12.0);
    }
  }
  for (std::size_t v = 0; v < needs.size(); ++v) {
    needs[v] = std::min(kSamplesPerVertex, needs[v] + kSamplesPerMesh * areas[v] / whole);
  }
  return needs;
}

}  // namespace

Coverage MeasureCoverage(const SurfaceMesh& mesh, std::span<const std::int32_t> vertex_of_site) {
  const Cells cells = GrowCells(mesh, vertex_of_site);
  const std::size_t count = mesh.points.size(), cell_count = cells.samples.size();
  const auto by_cell = [&](std::span<const double> of_vertices) {
    Array<double> sums(cell_count, 0.0);
    for (std::size_t v = 0; v < count; ++v) {
      if (cells.of_vertex[v] >= 0) sums[cells.of_vertex[v]] += of_vertices[v];
    }
    return sums;
  };
  const Array<double> vertex_areas = mesh.VertexAreas(), areas = by_cell(vertex_areas);
  Array<double> surplus = by_cell(Needs(mesh, vertex_areas));
  Array<double> density = by_cell(Array<double>(count, 1.0));
  std::ranges::transform(cells.samples, surplus, surplus.begin(), std::minus());
  std::ranges::transform(cells.samples, density, density.begin(), std::divides());
  surplus = Averaged(mesh, cells, std::move(surplus));
  density = Averaged(mesh, cells, std::move(density));

  Coverage coverage{Array<Cover>(count, Cover::kNone), Array<double>(count, 0.0)};
  for (std::size_t v = 0; v < count; ++v) {
    const std::int32_t cell = cells.of_vertex[v];
    if (cell < 0) continue;
    // About 3 r^2 vertices lie within r edges of one.
    const double radius = cells.radii[cell], missing = 3 * radius * radius * density[cell];
    const bool gap = radius >= kLeastGapEdges && missing >= kLeastMissing;
    coverage.cover[v] = gap || surplus[cell] < 0 ? Cover::kSparse : Cover::kDense;
    coverage.spacing[v] = std::sqrt(areas[cell] / cells.samples[cell]);
  }
  return coverage;
}

}  // namespace drape::core::surface
