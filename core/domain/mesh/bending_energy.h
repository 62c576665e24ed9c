// The energy of a field that is linear on each face: that of a thin plate under a little tension,
//
//   integral of |Hessian|^2 + |gradient|^2 / reach^2.
//
// The Hessian at a vertex is the sum of the slope's jumps across the edges there. Its trace is the
// cotangent Laplacian, but unlike the square of that, this energy leaves a boundary's slope free.
// Jumps are measured with the two faces unfolded, so fields spread along the surface, never
// through it.

#pragma once

#include <cstdint>
#include <span>

#include "absl/functional/function_ref.h"
#include "core/domain/mesh/mesh.h"
#include "drape/options.h"

namespace drape::core::surface {

// A vertex's part in a term of the energy, which is |sum of factors * value|^2 over its parts.
struct TermPart {
  std::int32_t vertex;
  Vec3 factors;
};

// Calls use(parts) for each term. No term has more than a few dozen parts, whatever the number of
// edges at a vertex. `reach` has a positive length for each vertex. Only a field that is constant
// on each part of the mesh has no energy.
void ForEachEnergyTerm(const SurfaceMesh& mesh, std::span<const double> reach,
                       const Monitor& monitor,
                       absl::FunctionRef<void(std::span<const TermPart>)> use);

}  // namespace drape::core::surface
