// Things in a field's samples that deserve a look.

#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/model/support.h"

namespace drape::core {

// Warns of rows that were skipped or merged, of repeated places whose values disagree widely, and
// of values that look like a missing-data code. `values` has one for each row, and `report` the
// counts from MergeRows.
void WarnAboutField(std::span<const double> values, const Support& support,
                    const FieldReport& report, std::vector<std::string>& warnings);

// Of sites that nearly coincide but disagree. All smooth elements but the six-piece Powell-Sabin
// carry the slope between such a pair along its two needles, and spike there. `values` is by site.
void WarnAboutSpikes(std::span<const double> values, const Support& support,
                     const Settings& settings, const FieldReport& report,
                     std::vector<std::string>& warnings);

// Drops repeats, and replaces all but the first few dozen by their count.
void TidyWarnings(std::vector<std::string>& warnings);

}  // namespace drape::core
