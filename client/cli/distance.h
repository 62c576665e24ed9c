// Distances that may be written with a unit, such as "150km".

#pragma once

#include <functional>
#include <string>

#include "client/cli/flags.h"
#include "drape/v1/columns.pb.h"

namespace drape::cli {

// "deg", "km" or "m"; empty for no unit.
std::string UnitSymbol(v1::Unit unit);

// Declares a flag for a finite number above 0, which a unit's symbol may follow. Whether the unit
// suits the model is for the server to say.
void DeclareDistanceFlag(Flags& flags, std::string name, std::string value, std::string help,
                         std::function<void(double, v1::Unit)> set);

}  // namespace drape::cli
