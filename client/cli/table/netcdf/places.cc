#include "client/cli/table/netcdf/places.h"

#include <algorithm>
#include <map>
#include <set>
#include <string>

#include "client/cli/table/netcdf/axes.h"
#include "client/cli/table/netcdf/labels.h"
#include "client/cli/table/netcdf/layers.h"

namespace drape::cli::netcdf {

PlaceFinder::PlaceFinder(Variables variables, const RaggedLinks& links)
    : variables_(variables), links_(links), axes_(FindAxes(variables)), listed_(variables.size()) {
  std::map<std::string, const Variable*> horizontal;
  for (const Variable& variable : variables) {
    if (axes_[IndexOf(variable)]) horizontal[variable.name] = &variable;
  }
  std::set<std::string> listed;
  for (const Variable& variable : variables) {
    for (const std::string& name : variable.coordinates) {
      // MOM and others list a variable among its own coordinates.
      if (name != variable.name) listed.insert(name);
      if (horizontal.contains(name)) listed_[IndexOf(variable)].push_back(horizontal[name]);
    }
  }
  const std::vector<bool> bounds = FindBounds(variables);
  is_data_.resize(variables.size());
  for (size_t i = 0; i < variables.size(); ++i) {
    const Variable& variable = variables[i];
    is_data_[i] = variable.numeric() && !axes_[i] && !bounds[i] &&
                  !variable.IsCoordinateVariable() && !listed.contains(variable.name) &&
                  !links.IsLink(variable) && !TimeScaleOf(variable) &&
                  variable.attributes().Text("cf_role").empty();
  }
}

bool PlaceFinder::LiesOn(const Variable& variable, const Places& places) const {
  const std::vector<const Variable*>& listed = listed_[IndexOf(variable)];
  for (const size_t i : {0, 1}) {
    const Variable* own = places.coordinates[i];
    const auto is_of_axis = [&](const Variable* it) {
      return axes_[IndexOf(*it)] == places.axes[i];
    };
    if (own != nullptr && is_of_axis(own) && std::ranges::count(listed, own) == 0 &&
        std::ranges::any_of(listed, is_of_axis)) {
      return false;
    }
  }
  return std::ranges::all_of(places.dimensions, [&](const Dimension& dimension) {
    return links_.Reaches(variable, dimension);
  });
}

std::vector<const Variable*> PlaceFinder::Wanted(const TableOptions& options) const {
  std::vector<const Variable*> wanted;
  for (const std::string& word : options.wanted_names) {
    if (const Variable* it = FindMention(variables_, word).variable) wanted.push_back(it);
  }
  return wanted;
}

std::vector<const Variable*> PlaceFinder::Candidates(Axis axis, const TableOptions& options) const {
  constexpr size_t kMost = 16;  // Each is tried with each of the other axis.
  const Variable* named = FindMention(variables_, options.coordinate_names[axis]).variable;
  if (named != nullptr) return {named};
  std::vector<const Variable*> found;
  for (const Variable& variable : variables_) {
    if (axes_[IndexOf(variable)] == axis && found.size() < kMost) found.push_back(&variable);
  }
  return found;
}

// Time counts steps rather than places, unless it is all that there is, as along a ship's track.
Dimensions PlaceFinder::WithoutTime(const Variable& variable) const {
  Dimensions dimensions = variable.LongDimensions();
  std::erase_if(dimensions, [&](const Dimension& d) { return IsTime(variables_, d); });
  return dimensions.empty() ? variable.LongDimensions() : dimensions;
}

std::vector<Places> PlaceFinder::Pairs(std::array<Axis, 2> axes,
                                       const TableOptions& options) const {
  std::vector<Places> pairs;
  for (const Variable* first : Candidates(axes[0], options)) {
    for (const Variable* second : Candidates(axes[1], options)) {
      Dimensions dimensions = WithoutTime(*second);
      const Dimensions others = WithoutTime(*first);
      if (dimensions.empty()) continue;
      if (!std::ranges::is_permutation(dimensions, others)) {
        if (dimensions.size() != 1 || others.size() != 1) continue;
        dimensions.push_back(others[0]);  // The two axes of a grid.
      }
      pairs.push_back({dimensions, {first, second}, axes});
    }
  }
  return pairs;
}

PlaceFinder::Score PlaceFinder::ScoreOf(const Places& places,
                                        const std::vector<const Variable*>& wanted) const {
  enum { kWanted, kPlainData, kAnyData, kPaired, kListed, kUsualNames };  // Weightiest first.
  Score score{};
  for (const Variable* variable : wanted) score[kWanted] += LiesOn(*variable, places);
  for (const Variable& variable : variables_) {
    if (!IsData(variable) || !LiesOn(variable, places)) continue;
    score[kPlainData] += variable.LongDimensions().size() <= places.dimensions.size();
    score[kAnyData] += 1;
    score[kListed] += std::ranges::count(listed_[IndexOf(variable)], places.coordinates[0]) > 0;
  }
  score[kPaired] = places.coordinates[0]->Has(places.dimensions[0]);
  for (const size_t i : {0, 1}) {
    score[kUsualNames] += AxisNamed(places.coordinates[i]->name) == places.axes[i];
  }
  return score;
}

std::optional<Places> PlaceFinder::FindByCoordinates(const TableOptions& options) const {
  const auto is_named = [&](Axis axis) { return !options.coordinate_names[axis].empty(); };
  std::vector<Places> pairs;
  if (!is_named(kX) && !is_named(kY)) pairs = Pairs({kLon, kLat}, options);
  if (!is_named(kLon) && !is_named(kLat)) {
    std::ranges::move(Pairs({kX, kY}, options), std::back_inserter(pairs));
  }
  if (pairs.empty()) return std::nullopt;

  const std::vector<const Variable*> wanted = Wanted(options);
  std::vector<Score> scores(pairs.size());
  std::ranges::transform(pairs, scores.begin(),
                         [&](const Places& p) { return ScoreOf(p, wanted); });
  const size_t best = std::ranges::max_element(scores) - scores.begin();
  for (size_t i = 0; i < pairs.size(); ++i) {
    if (i == best || !std::ranges::is_permutation(pairs[i].dimensions, pairs[best].dimensions)) {
      continue;
    }
    // As in any table, stations with both x, y and lon, lat leave the choice to the user.
    const bool both_systems = pairs[i].dimensions.size() == 1 && pairs[i].axes != pairs[best].axes;
    if (both_systems || scores[i] == scores[best]) pairs[best].rivalled = true;
  }
  return pairs[best];
}

std::optional<Places> PlaceFinder::FindByValues(const TableOptions& options) const {
  // The dimension of most wanted variables of one dimension, or else of most such variables.
  const std::vector<const Variable*> wanted = Wanted(options);
  std::map<int, std::pair<std::array<int, 2>, Dimension>> votes;
  const Variable* widest = nullptr;
  for (const Variable& variable : variables_) {
    const Dimensions dimensions = variable.LongDimensions();
    const bool is_wanted = std::ranges::count(wanted, &variable) > 0;
    if (!variable.numeric()) continue;
    if (dimensions.size() == 1 && (is_wanted || !variable.IsCoordinateVariable())) {
      auto& [vote, dimension] = votes[dimensions[0].id];
      vote = {vote[0] + (is_wanted ? 1 : 0), vote[1] + 1};
      dimension = dimensions[0];
    }
    if (dimensions.size() > 1 && IsData(variable) && (widest == nullptr || is_wanted)) {
      widest = &variable;
    }
  }
  const auto best =
      std::ranges::max_element(votes, {}, [](const auto& vote) { return vote.second.first; });
  const bool widest_is_wanted = std::ranges::count(wanted, widest) > 0;
  if (best != votes.end() && (!widest_is_wanted || (widest->Has(best->second.second) &&
                                                    !IsTime(variables_, best->second.second)))) {
    return Places{.dimensions = {best->second.second}};
  }
  if (widest == nullptr) return std::nullopt;

  // CF puts the places last. What a flag chooses in brackets comes before them.
  Dimensions dimensions = widest->LongDimensions();
  for (const std::string& word : options.wanted_names) {
    const Mention mention = FindMention(variables_, word);
    if (mention.variable != widest || mention.brackets.empty()) continue;
    const size_t chosen = 1 + std::ranges::count(mention.brackets, ',');
    if (chosen >= dimensions.size() || IsTime(variables_, dimensions.back())) break;
    return Places{.dimensions = {dimensions.begin() + chosen, dimensions.end()}};
  }
  return Places{.dimensions = WithoutTime(*widest)};
}

}  // namespace drape::cli::netcdf
