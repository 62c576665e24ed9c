// From Hermite data to Bezier ordinates.

#pragma once

#include <cstdint>
#include <span>

#include "core/domain/settings.h"
#include "core/estimate/hermite.h"
#include "core/patch/patches.h"

namespace drape::core {

// The description of a table for these settings, with no records yet.
Patches LayOutPatches(const Settings& settings, const Space& space, std::size_t field_count);

// Writes the parts of the records that depend on the geometry alone, with the first field.
void BuildPatches(const Triangulation& triangulation, Interior interior, const Hermite& hermite,
                  std::size_t field, Patches& patches, const Monitor& monitor);

// The inner edges on which interior rules II and III give way to rule I.
std::int64_t CountFallbackEdges(const Triangulation& triangulation);

// A level for these values, and the values as it leaves them: of size 1 or less, or about.
Level LevelFor(std::span<const double> values, const Settings& settings, bool normalised);
Array<double> Levelled(std::span<const double> values, const Level& level);
double Levelled(double value, const Level& level);

}  // namespace drape::core
