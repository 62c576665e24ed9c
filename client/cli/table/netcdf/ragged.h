// Ragged arrays, as in chapter 9 of the CF conventions: each observation belongs to one station,
// or to one profile, which may in turn belong to a station.

#pragma once

#include <cstddef>
#include <limits>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/table/netcdf/variable.h"

namespace drape::cli::netcdf {

inline constexpr size_t kNoOwner = std::numeric_limits<size_t>::max();

struct RaggedLink {
  Dimension members, owners;
  // Along the owners, their counts of consecutive members; or along the members, their owners.
  const Variable* variable = nullptr;

  // For each member, the index of its owner, or kNoOwner in space that the file keeps for later.
  absl::StatusOr<std::vector<size_t>> ReadOwners(Allowance& allowance) const;
};

class RaggedLinks {
 public:
  explicit RaggedLinks(Variables variables);

  // From `members` to its owners, from those to theirs, and so on.
  std::vector<RaggedLink> ChainFrom(const Dimension& members) const;

  // Whether the variable lies along the dimension, or along its members.
  bool Reaches(const Variable& variable, const Dimension& dimension) const;

  bool IsLink(const Variable& variable) const;

 private:
  std::vector<RaggedLink> links_;
};

}  // namespace drape::cli::netcdf
