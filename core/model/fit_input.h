// A fit's options, outlines and rows, read together and checked before anything is triangulated.

#pragma once

#include <memory>

#include "absl/status/statusor.h"
#include "core/model/model_state.h"

namespace drape::core {

struct FitInput {
  Samples samples;                   // Its fields have NaN in each row that can't be used.
  Array<Vec3> places;                // One for each row, as PlacesOf gives them.
  std::shared_ptr<const Mesh> mesh;  // Null unless it is a surface that `like` does not bring.
};

// What is not given is taken from `like`, which may be null. In `parts` it sets the settings and
// the mesh's fingerprint, and begins the report.
absl::StatusOr<FitInput> ReadInput(Samples samples, const FitOptions& options,
                                   const Model::Parts* like, const Monitor& monitor,
                                   Model::Parts& parts);

}  // namespace drape::core
