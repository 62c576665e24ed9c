// Things in a field's samples that deserve a look.

#pragma once

#include <set>
#include <span>
#include <string>
#include <vector>

#include "core/model/group.h"

namespace drape::core {

// Gathers the warnings about many fields, so that the routine ones can't crowd out the grave.
class FieldWarnings {
 public:
  // Of values that look like a missing-data code. `values` has one for each row, `kind` says whose
  // they are, and `report` has the counts from TallyRows.
  void AboutCodes(std::span<const double> values, const char* kind, const FieldReport& report);
  // Of repeated places whose values disagree widely.
  void AboutRepeats(std::span<const double> values, const Geometry& geometry,
                    const FieldReport& report);
  // Of sites that nearly coincide but disagree. Most smooth elements carry the slope between such a
  // pair along its two needles, and spike there. `values` is by site.
  void AboutSpikes(std::span<const double> values, const Geometry& geometry,
                   const Settings& settings, const FieldReport& report);
  // Of the rows that were skipped or merged, once for all the fields that share a Geometry.
  void AboutRows(const Geometry& geometry, const FieldReport& first, std::size_t field_count,
                 const std::string& duplicates);
  // Of a plain field that looks like directions, or an angle that looks like radians. A plain
  // field's `values` are by site.
  void AboutAngles(std::span<const double> values, const FieldReport& report);
  // Of a fitted group's fields that go well below zero, although no sample does. It looks at a
  // fixed number of places, however many samples there are.
  void AboutUndershoot(const Group& group, const Settings& settings, const FitReport& report);

  // Adds them to the fit's other warnings, drops repeats, and replaces all but the first few dozen
  // by their count.
  void AppendTo(std::vector<std::string>& warnings) const;

 private:
  std::vector<std::string> codes_, angles_, disagreements_, undershoots_, counts_;
  std::set<std::string> explained_;  // Fields with a graver fault, which bounds would only hide.
};

}  // namespace drape::core
