#include "client/cli/table/netcdf/ragged.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <string>

#include "absl/strings/str_cat.h"
#include "client/cli/table/cells.h"

namespace drape::cli::netcdf {

absl::StatusOr<std::vector<size_t>> RaggedLink::ReadOwners(Allowance& allowance) const {
  const absl::StatusOr<Cells> cells = variable->Read({}, allowance);
  if (!cells.ok()) return cells.status();
  absl::Status taken = allowance.Take(static_cast<double>(members.length) * sizeof(size_t));
  if (!taken.ok()) return taken;

  const bool indexed = variable->Has(members);
  std::vector<size_t> result(members.length, kNoOwner);
  for (size_t i = 0, next = 0; i < cells->numbers.size(); ++i) {
    const double number = cells->numbers[i];
    if (std::isnan(number)) continue;
    const size_t end = indexed ? owners.length : members.length - next + 1;
    if (number < 0 || number >= static_cast<double>(end) || number != std::floor(number)) {
      return absl::InvalidArgumentError(
          indexed ? absl::StrCat(Quote(variable->name), " holds ", number, ", but the ",
                                 owners.length, " indices of ", Quote(owners.name), " start at 0")
                  : absl::StrCat("the counts in ", Quote(variable->name), " don't add up to the ",
                                 members.length, " of ", Quote(members.name)));
    }
    if (indexed) {
      result[i] = static_cast<size_t>(number);
    } else {
      std::fill_n(result.begin() + next, static_cast<size_t>(number), i);
      next += static_cast<size_t>(number);
    }
  }
  return result;
}

RaggedLinks::RaggedLinks(Variables variables) {
  constexpr size_t kMostLinks = 16;  // CF's layouts have two at most.
  std::map<std::string, Dimension> named;
  for (const Variable& variable : variables) {
    for (const Dimension& dimension : variable.dimensions) named.emplace(dimension.name, dimension);
  }
  for (const Variable& variable : variables) {
    if (!variable.numeric() || variable.dimensions.size() != 1) continue;
    const Dimension& own = variable.dimensions[0];
    const auto members = named.find(variable.attributes().Text("sample_dimension"));
    const auto owners = named.find(variable.attributes().Text("instance_dimension"));
    if (members != named.end()) {
      links_.push_back({members->second, own, &variable});
    } else if (owners != named.end()) {
      links_.push_back({own, owners->second, &variable});
    }
    if (links_.size() == kMostLinks) break;
  }
}

std::vector<RaggedLink> RaggedLinks::ChainFrom(const Dimension& members) const {
  std::vector<RaggedLink> chain;
  for (Dimensions seen = {members};; seen.push_back(chain.back().owners)) {
    const auto link = std::ranges::find(links_, seen.back(), &RaggedLink::members);
    if (link == links_.end() || std::ranges::count(seen, link->owners) > 0) return chain;
    chain.push_back(*link);
  }
}

bool RaggedLinks::Reaches(const Variable& variable, const Dimension& dimension) const {
  if (variable.Has(dimension) || links_.empty()) return variable.Has(dimension);
  return std::ranges::any_of(variable.dimensions, [&](const Dimension& own) {
    return std::ranges::count(ChainFrom(own), dimension, &RaggedLink::owners) > 0;
  });
}

bool RaggedLinks::IsLink(const Variable& variable) const {
  return std::ranges::count(links_, &variable, &RaggedLink::variable) > 0;
}

}  // namespace drape::cli::netcdf
