// Chooses one map of a variable that holds many, by a name such as "temp[3,lev=850]".

#pragma once

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "client/cli/table/netcdf/variable.h"

namespace drape::cli::netcdf {

// A flag's word, taken apart.
struct Mention {
  const Variable* variable = nullptr;  // Null if the file has none of that name.
  std::string brackets;                // What follows its name.
};

Mention FindMention(Variables variables, const std::string& word);

struct ChosenLayer {
  Layer layer;
  Dimensions pooled;   // Those for which "all" was asked.
  std::string labels;  // Such as "time 2020-01-03, lev 850". Empty if the file has none.
};

// `further` are the variable's dimensions that the rows don't run along. Each needs an index from
// 1, NAME=LABEL or "all", unless its length is 1.
absl::StatusOr<ChosenLayer> ChooseLayer(Variables variables, const Mention& mention,
                                        const Dimensions& further, Allowance& allowance);

// "temp[1,1] to temp[12,5]".
std::string RangeOfLayers(const Variable& variable, const Dimensions& further);

}  // namespace drape::cli::netcdf
