// From vertex data to each triangle's element, and from that to its patch.

#pragma once

#include <cstdint>

#include "core/estimate/estimator.h"
#include "core/patch/patches.h"

namespace drape::core {

// The element of the constant 1 on a triangle, with its neighbours' far corners if `with_far`.
Element UnitElement(const Triangulation& triangulation, std::int32_t triangle, bool with_far);

// Puts into a triangle's unit element the data that the request's method needs.
void FillElement(const EstimateRequest& request, const VertexData& data, std::int32_t triangle,
                 Element& element);

// Writes one field's ordinates into every triangle's record. With field 0 it also writes the parts
// that depend on the triangle alone.
void BuildPatches(const EstimateRequest& request, const VertexData& data, std::size_t field,
                  Patches& patches, const Monitor& monitor);

}  // namespace drape::core
