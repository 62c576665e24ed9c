// A field over one face: Algorithm 1 of Davydov and Schumaker, in the plane that is perpendicular
// to the blended normal at each point. Along a crease a further term makes the two sides agree.

#pragma once

#include "core/domain/mesh/derivatives.h"
#include "core/domain/mesh/mesh.h"
#include "core/domain/settings.h"

namespace drape::core::surface {

struct PatchJet {
  double value;
  // The derivatives by u[1] and by u[2], with u[0] taking up the change. They allow for the turning
  // of the plane, and so are those of the values themselves.
  Vec2 slopes;
};

using PatchFunction = PatchJet (*)(const SurfaceMesh& mesh, const VertexData& field,
                                   std::int32_t face, const Barycentric& u,
                                   const Settings& settings);

// Null for a method that has no ordinates, or does not work on a mesh. The slopes are 0 unless they
// are asked for.
PatchFunction PatchFunctionOf(const Method& method, bool with_slopes);

}  // namespace drape::core::surface
