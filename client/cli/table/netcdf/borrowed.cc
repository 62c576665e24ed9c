#include "client/cli/table/netcdf/borrowed.h"

#include <algorithm>
#include <optional>
#include <set>
#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/table/netcdf/axes.h"
#include "client/cli/table/netcdf/labels.h"
#include "client/cli/table/netcdf/layers.h"

namespace drape::cli::netcdf {
namespace {

// The dimensions of `variables` that `foreign` ones stand for. None if there are none, or a choice.
std::optional<Dimensions> FindCounterparts(const Dimensions& foreign, Variables variables) {
  std::optional<Dimensions> by_length;
  bool several = false;
  for (const Variable& variable : variables) {
    const Dimensions own = variable.LongDimensions();
    for (size_t first = 0; first + foreign.size() <= own.size(); ++first) {
      const Dimensions run(own.begin() + first, own.begin() + first + foreign.size());
      if (!std::ranges::equal(run, foreign, {}, &Dimension::length, &Dimension::length)) continue;
      if (std::ranges::is_permutation(run, foreign, {}, &Dimension::name, &Dimension::name)) {
        Dimensions by_name = foreign;
        for (Dimension& it : by_name) it = *std::ranges::find(run, it.name, &Dimension::name);
        if (std::ranges::equal(by_name, foreign, {}, &Dimension::length, &Dimension::length)) {
          return by_name;
        }
      }
      if (std::ranges::any_of(run, [&](const Dimension& d) { return IsTime(variables, d); })) {
        continue;
      }
      several = several || (by_length && *by_length != run);
      by_length = run;
    }
  }
  return several ? std::nullopt : by_length;
}

// The variable along the dimensions of `variables`. A time of its own stays apart from theirs.
std::optional<Variable> Transplant(Variable variable, Variables grid, Variables variables) {
  Dimensions spatial = variable.LongDimensions();
  std::erase_if(spatial, [&](const Dimension& d) { return IsTime(grid, d); });
  const std::optional<Dimensions> counterparts =
      spatial.empty() ? std::nullopt : FindCounterparts(spatial, variables);
  if (!counterparts) return std::nullopt;
  for (Dimension& dimension : variable.dimensions) {
    if (const auto found = std::ranges::find(spatial, dimension); found != spatial.end()) {
      dimension = (*counterparts)[found - spatial.begin()];
    } else {
      dimension.id = -1 - dimension.id;
    }
  }
  return variable;
}

// `"cell" of 20480`, for each dimension of these variables.
std::string ListLengths(Variables variables) {
  std::set<std::string> lengths;
  for (const Variable& variable : variables) {
    for (const Dimension& dimension : variable.LongDimensions()) {
      lengths.insert(absl::StrCat(Quote(dimension.name), " of ", dimension.length));
    }
  }
  return absl::StrJoin(lengths, ", ");
}

}  // namespace

absl::Status BorrowCoordinates(Variables grid, const TableOptions& options,
                               std::vector<Variable>& variables) {
  const auto is_among = [&](const auto& words, const Variable& variable) {
    return std::ranges::any_of(words, [&](const std::string& word) {
      return FindMention(grid, word).variable == &variable;
    });
  };
  const std::vector<std::optional<Axis>> axes = FindAxes(grid);
  std::vector<Variable> offered, merged;
  size_t coordinate_count = 0;
  for (size_t i = 0; i < grid.size(); ++i) {
    const bool coordinate = axes[i] || is_among(options.coordinate_names, grid[i]);
    if (coordinate) offered.push_back(grid[i]);
    if (!coordinate && (!is_among(options.wanted_names, grid[i]) ||
                        FindVariable(variables, grid[i].name) != nullptr)) {
      continue;
    }
    if (std::optional<Variable> moved = Transplant(grid[i], grid, variables)) {
      merged.push_back(*std::move(moved));
      coordinate_count += coordinate;
    }
  }
  if (offered.size() < 2) {
    return absl::InvalidArgumentError(
        "the file of --coordinates has none that drape knows; name them with --lon --lat or --x "
        "--y");
  }
  if (coordinate_count < 2) {
    return absl::InvalidArgumentError(
        absl::StrCat("its dimensions (", ListLengths(variables),
                     ") can't be paired with those of --coordinates (", ListLengths(offered),
                     "); give the grid that these values were computed on"));
  }
  const std::vector<std::optional<Axis>> own_axes = FindAxes(variables);
  const size_t borrowed = merged.size();
  for (size_t i = 0; i < variables.size(); ++i) {
    const bool replaced =
        FindVariable(std::span(merged).first(borrowed), variables[i].name) != nullptr;
    if (!own_axes[i] && !replaced) merged.push_back(variables[i]);
  }
  variables = std::move(merged);
  return absl::OkStatus();
}

}  // namespace drape::cli::netcdf
