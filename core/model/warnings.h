// Things in a field's samples that deserve a look.

#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/domain/geometry.h"

namespace drape::core {

// Gathers the warnings about many fields, so that the routine ones can't crowd out the grave.
class FieldWarnings {
 public:
  // Of values that look like a missing-data code. `values` has one for each row, `kind` says whose
  // they are, and `report` has the counts from MergeRows.
  void AboutCodes(std::span<const double> values, const char* kind, const FieldReport& report);
  // Of repeated places whose values disagree widely.
  void AboutRepeats(std::span<const double> values, const Geometry& geometry,
                    const FieldReport& report);
  // Of sites that nearly coincide but disagree. Most smooth elements carry the slope between such a
  // pair along its two needles, and spike there. `values` is by site.
  void AboutSpikes(std::span<const double> values, const Geometry& geometry,
                   const Settings& settings, const FieldReport& report);
  // Of the rows that were skipped or merged, once for all the fields that share a Geometry.
  void AboutRows(const Geometry& geometry, const FieldReport& first, std::size_t field_count);

  // Adds them to the fit's other warnings, drops repeats, and replaces all but the first few dozen
  // by their count.
  void AppendTo(std::vector<std::string>& warnings) const;

 private:
  std::vector<std::string> codes_, disagreements_, counts_;
};

}  // namespace drape::core
