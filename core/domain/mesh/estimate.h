// From samples on a mesh to values and gradients at all its vertices.

#pragma once

#include <span>
#include <vector>

#include "core/domain/geometry.h"
#include "core/domain/mesh/derivatives.h"
#include "core/domain/mesh/locator.h"
#include "core/domain/mesh/samples.h"
#include "core/domain/settings.h"

namespace drape::core::surface {

// Which of VertexData's parts a method needs.
struct FieldParts {
  bool values = false, gradients = false, edge_terms = false;
};

FieldParts PartsFor(const Settings& settings);

struct MeshEstimate {
  std::vector<VertexData> fields;
  // Whether each of these fits gave some vertex its value.
  bool two_stage = false, bending = false;
};

// Sampled vertices keep their values and known gradients. Other vertices, or all if the sites are
// scattered, get theirs from the two-stage fit where the samples are dense, and from the bending
// fit elsewhere. Scattered sites must have no known gradients.
absl::StatusOr<MeshEstimate> EstimateOnMesh(const FootLocator& locator, const SampleSites& sites,
                                            std::span<const FieldToFit> samples,
                                            const Settings& settings, const Monitor& monitor);

}  // namespace drape::core::surface
