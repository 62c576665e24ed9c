// Owners of PROJ's objects, for the other files of this folder.

#pragma once

#include <proj.h>

#include <memory>
#include <string>

#include "absl/status/statusor.h"

namespace drape::cli {

struct ProjDeleter {
  void operator()(PJ_CONTEXT* context) const { proj_context_destroy(context); }
  void operator()(PJ* object) const { proj_destroy(object); }
  void operator()(PJ_OBJ_LIST* list) const { proj_list_destroy(list); }
};

using ProjContext = std::unique_ptr<PJ_CONTEXT, ProjDeleter>;
using ProjObject = std::unique_ptr<PJ, ProjDeleter>;

// One that prints nothing, and fetches no grid whatever PROJ_NETWORK says.
absl::StatusOr<ProjContext> OpenProj();

// The horizontal part of the system that `text` names, in any form that FindCrs takes.
absl::StatusOr<ProjObject> ParseCrs(PJ_CONTEXT* context, const std::string& text);

// The system itself, if `system` has a datum shift attached to it; else a copy.
ProjObject WithoutShift(PJ_CONTEXT* context, const PJ* system);

// Whether they differ only in names and in the order of their axes.
bool AreEquivalent(PJ_CONTEXT* context, const PJ* a, const PJ* b);

}  // namespace drape::cli
