// What smoothing learnt, or would gain, in plain words.

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "drape/v1/fit.pb.h"
#include "drape/v1/query.pb.h"

namespace drape::cli {

// A label and a text for each figure. Where a name ends in a unit, as in "depth (m)", they use it.
// Requires field.has_smoothing().
std::vector<std::vector<std::string>> DescribeSmoothing(const v1::FieldReport& field,
                                                        const v1::FitReport& report);

// Advice to fit with --smooth, if that is clearly better.
std::optional<std::string> HintAtSmoothing(const v1::FieldValidation& field);

}  // namespace drape::cli
