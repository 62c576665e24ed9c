// What a model remembers of its rows and its mesh, so that a later fit can be `like` it.

#pragma once

#include <cstdint>
#include <span>

#include "absl/status/status.h"
#include "core/model/model_state.h"

namespace drape::core {

// A hash of a mesh as it was given.
std::uint64_t Fingerprint(const Mesh& mesh);

// The rows whose places the geometry, which was built from them, can't give back.
Array<SpareRow> SpareRows(std::span<const Vec3> places, const Geometry& geometry);

// Each row's place exactly as the fit had it, with NaN in x where it had none.
Array<Vec3> PlacesOfRows(const Model::Parts& parts);

// Fails, naming the first row that differs, unless the places are the same.
absl::Status CheckSameRows(std::span<const Vec3> given, std::span<const Vec3> earlier);

}  // namespace drape::core
