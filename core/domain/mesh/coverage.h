// How well the samples cover each part of a mesh, which decides how its vertices get their values.
//
// Each vertex belongs to the "cell" of the sampled vertex that is fewest edges away. A cell is
// dense if it opens onto no gap, and the cells around it hold as many samples as their local
// polynomials need. That depends on the places alone, and takes linear time.

#pragma once

#include <cstdint>
#include <span>

#include "core/domain/mesh/mesh.h"

namespace drape::core::surface {

enum class Cover : std::uint8_t {
  kDense,
  kSparse,
  kNone,  // In a part of the mesh that has no sample.
};

// An entry for each vertex.
struct Coverage {
  Array<Cover> cover;
  Array<double> spacing;  // The root of its cell's area for each sample; 0 if it has no cell.
};

// `vertex_of_site` gives each site a vertex next to it.
Coverage MeasureCoverage(const SurfaceMesh& mesh, std::span<const std::int32_t> vertex_of_site);

}  // namespace drape::core::surface
