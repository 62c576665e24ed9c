#include "client/cli/table/netcdf/plan.h"

#include <algorithm>
#include <set>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/table/netcdf/axes.h"
#include "client/cli/table/netcdf/labels.h"
#include "client/cli/table/netcdf/layers.h"

namespace drape::cli::netcdf {
namespace {

class Planner {
 public:
  Planner(Variables variables, const RaggedLinks& links, const PlaceFinder& finder, Places places,
          const TableOptions& options, Allowance& allowance)
      : variables_(variables),
        links_(links),
        finder_(finder),
        places_(std::move(places)),
        options_(options),
        allowance_(allowance) {
    plan_.dimensions = places_.dimensions;
  }

  absl::StatusOr<Plan> Make() {
    DescendToObservations();
    for (const std::string& key : options_.key_names) RunAlongKey(key);
    for (const std::string& word : options_.wanted_names) {
      if (absl::Status status = ChooseLayerOf(word); !status.ok()) return status;
    }
    for (const Variable& variable : variables_) {
      if (absl::Status status = AddColumnsOf(variable); !status.ok()) return status;
    }
    if (absl::Status status = CheckForAField(); !status.ok()) return status;
    Describe();
    return std::move(plan_);
  }

 private:
  struct Choice {
    std::string word;
    const Variable* variable;
    ChosenLayer chosen;
  };

  bool RowsGive(const Dimension& dimension) const {
    return std::ranges::count(plan_.dimensions, dimension) > 0 ||
           std::ranges::count(plan_.chain, dimension, &RaggedLink::owners) > 0;
  }

  Dimensions Further(const Variable& variable) const {
    Dimensions further = variable.dimensions;
    std::erase_if(further, [&](const Dimension& d) { return RowsGive(d); });
    return further;
  }

  bool IsLayered(const Variable& variable) const {
    return std::ranges::any_of(Further(variable), [](const Dimension& d) { return d.length != 1; });
  }

  bool IsCoordinate(const Variable& variable) const {
    return std::ranges::count(places_.coordinates, &variable) > 0;
  }

  bool IsAmong(const std::vector<std::string>& words, const Variable& variable) const {
    return std::ranges::any_of(words, [&](const std::string& word) {
      return FindMention(variables_, word).variable == &variable;
    });
  }

  // A plain list of stations or cells is a table like any other: each of its numbers is a field.
  bool IsPlainList() const {
    return plan_.dimensions.size() == 1 && !descended_ && options_.coordinates_path.empty();
  }

  // Where stations have ragged observations, those are the rows if they are what is to be fitted.
  void DescendToObservations() {
    if (places_.dimensions.size() != 1) return;
    const std::vector<RaggedLink> above = links_.ChainFrom(places_.dimensions[0]);
    for (const Variable& variable : variables_) {
      const bool wanted = IsAmong(options_.wanted_names, variable);
      if (!wanted && !(options_.wants_every_field && finder_.IsData(variable))) continue;
      for (const Dimension& dimension : variable.dimensions) {
        // Such as a ship's name, where each observation has a place of its own.
        if (wanted && !descended_ &&
            std::ranges::count(above, dimension, &RaggedLink::owners) > 0) {
          plan_.chain = above;
        }
        std::vector<RaggedLink> chain = links_.ChainFrom(dimension);
        if (std::ranges::count(chain, plan_.dimensions[0], &RaggedLink::owners) == 0) continue;
        plan_.dimensions = {dimension};
        plan_.chain = std::move(chain);
        descended_ = true;
      }
    }
  }

  void RunAlong(const Dimension& dimension) {
    if (!RowsGive(dimension)) plan_.dimensions.insert(plan_.dimensions.begin(), dimension);
  }

  // A key that labels a further dimension makes a long table, with a row for each place and step.
  void RunAlongKey(const std::string& key) {
    const Variable* named = FindVariable(variables_, key);
    if (named != nullptr && named->dimensions.size() != 1) return;
    for (const Variable& variable : variables_) {
      if (!finder_.IsData(variable) || !finder_.LiesOn(variable, places_)) continue;
      for (const Dimension& dimension : Further(variable)) {
        if (named != nullptr ? !named->Has(dimension)
                             : !absl::EqualsIgnoreCase(dimension.name, key)) {
          continue;
        }
        RunAlong(dimension);
        if (named != nullptr) return;
        const Variable* labels = FindLabels(variables_, dimension);
        PlannedColumn planned = labels != nullptr
                                    ? ColumnOf(*labels, {})
                                    : PlannedColumn{{.numeric = true}, nullptr, dimension};
        planned.column.name = dimension.name;
        planned.column.incidental = true;
        plan_.columns.push_back(std::move(planned));
        return;
      }
    }
  }

  absl::Status ChooseLayerOf(const std::string& word) {
    const Mention mention = FindMention(variables_, word);
    if (mention.variable == nullptr || std::ranges::count(choices_, word, &Choice::word) > 0) {
      return absl::OkStatus();
    }
    const Variable& variable = *mention.variable;
    if (IsCoordinate(variable) && mention.brackets.empty()) return absl::OkStatus();
    const Dimensions further = Further(variable);
    const bool on_rows = further.size() < variable.dimensions.size();
    const bool spans = std::ranges::all_of(
        places_.dimensions, [&](const Dimension& d) { return links_.Reaches(variable, d); });
    if (!on_rows || (IsLayered(variable) && !spans)) return LiesElsewhere(variable);
    // The coordinates that the user names stand, whatever the file says.
    const bool overruled = !options_.coordinate_names[places_.axes[0]].empty();
    if (spans && finder_.IsData(variable) && !overruled && !finder_.LiesOn(variable, places_)) {
      return LiesElsewhere(variable);
    }
    if (!IsLayered(variable) && mention.brackets.empty()) return absl::OkStatus();
    absl::StatusOr<ChosenLayer> chosen = ChooseLayer(variables_, mention, further, allowance_);
    if (!chosen.ok()) return chosen.status();
    for (const Dimension& dimension : chosen->pooled) RunAlong(dimension);
    choices_.push_back({word, &variable, *std::move(chosen)});
    return absl::OkStatus();
  }

  absl::Status LiesElsewhere(const Variable& variable) const {
    const auto [first, second] = places_.coordinates;
    return absl::InvalidArgumentError(absl::StrCat(
        Quote(variable.name), ", along ", ListDimensions(variable.LongDimensions()),
        ", does not lie at the places ",
        first == nullptr
            ? ""
            : absl::StrCat("of ", Quote(first->name), " and ", Quote(second->name), ", "),
        "along ", ListDimensions(places_.dimensions),
        "; fit it on its own, with --lon and --lat or --coordinates if its places are not found"));
  }

  PlannedColumn ColumnOf(const Variable& variable, Layer layer) const {
    const bool as_dates =
        TimeScaleOf(variable) && (IsAmong(options_.key_names, variable) ||
                                  (!IsPlainList() && !IsAmong(options_.wanted_names, variable)));
    PlannedColumn planned{.variable = &variable, .layer = std::move(layer), .as_dates = as_dates};
    for (const Dimension& dimension : Further(variable)) planned.layer.emplace(dimension.id, 0);
    Column& column = planned.column;
    column.name = variable.name;
    column.numeric = variable.numeric() && !as_dates;
    column.textual = !column.numeric;
    column.unit = variable.unit;
    if (const std::optional<Axis> axis = StatedAxis(variable)) column.meaning = kAxisNames[*axis];
    const auto varies_along = [&](const Dimension& d) { return d.length == 1 || variable.Has(d); };
    const bool field = IsPlainList()
                           ? !links_.IsLink(variable) && variable.Has(plan_.dimensions[0])
                           : finder_.IsData(variable) && finder_.LiesOn(variable, places_) &&
                                 std::ranges::all_of(plan_.dimensions, varies_along);
    column.incidental = !field;
    if (IsCoordinate(variable) && !places_.rivalled) {
      column.locates = true;
      column.meaning = kAxisNames[places_.axes[&variable == places_.coordinates[0] ? 0 : 1]];
    }
    return planned;
  }

  absl::Status AddColumnsOf(const Variable& variable) {
    bool chosen = false;
    for (const Choice& choice : choices_) {
      if (choice.variable != &variable) continue;
      plan_.columns.push_back(ColumnOf(variable, choice.chosen.layer));
      plan_.columns.back().column.name = choice.word;
      chosen = true;
    }
    if (chosen || Further(variable).size() == variable.dimensions.size()) return absl::OkStatus();
    if (!IsLayered(variable)) {
      plan_.columns.push_back(ColumnOf(variable, {}));
    } else if (IsCoordinate(variable)) {
      const absl::StatusOr<Layer> layer = LayerOfCoordinate(variable);
      if (!layer.ok()) return layer.status();
      plan_.columns.push_back(ColumnOf(variable, *layer));
    } else if (finder_.IsData(variable) && finder_.LiesOn(variable, places_)) {
      left_out_.push_back(&variable);
    }
    return absl::OkStatus();
  }

  // Coordinates that carry time are taken at the steps of the fields, where they must agree.
  absl::StatusOr<Layer> LayerOfCoordinate(const Variable& coordinate) const {
    Layer layer;
    for (const Dimension& dimension : Further(coordinate)) {
      layer[dimension.id] = *StepsAlong(dimension).begin();
    }
    for (const Dimension& dimension : Further(coordinate)) {
      for (const size_t step : StepsAlong(dimension)) {
        Layer other = layer;
        other[dimension.id] = step;
        const absl::StatusOr<bool> same = coordinate.IsSameIn(layer, other, allowance_);
        if (!same.ok()) return same.status();
        if (!*same) return Moves(coordinate, dimension);
      }
    }
    return layer;
  }

  // Those that are chosen. Without a choice any may be meant, and a grid that moves has moved by
  // the last.
  std::set<size_t> StepsAlong(const Dimension& dimension) const {
    std::set<size_t> steps;
    for (const Choice& choice : choices_) {
      const auto step = choice.chosen.layer.find(dimension.id);
      if (step != choice.chosen.layer.end()) steps.insert(step->second);
    }
    return steps.empty() ? std::set<size_t>{0, std::max<size_t>(dimension.length, 1) - 1} : steps;
  }

  absl::Status Moves(const Variable& coordinate, const Dimension& dimension) const {
    const std::string problem =
        absl::StrCat(Quote(coordinate.name), " changes along ", Quote(dimension.name), "; ");
    if (!choices_.empty() || options_.wants_every_field) {
      return absl::InvalidArgumentError(
          absl::StrCat(problem, "fit one step at a time, with --value 'NAME[", dimension.name,
                       "=...]', or pool them with --value 'NAME[", dimension.name, "=all]'"));
    }
    const auto flag = [&](size_t i) {
      return absl::StrCat("--", kAxisNames[places_.axes[i]], " '", places_.coordinates[i]->name,
                          "[1]'");
    };
    return absl::InvalidArgumentError(
        absl::StrCat(problem, "choose a step, as in ", flag(0), " ", flag(1)));
  }

  // If every variable has further dimensions, the refusal of the first shows how to choose.
  absl::Status CheckForAField() const {
    const auto is_field = [&](const PlannedColumn& it) {
      return !it.column.incidental && !it.column.locates && it.column.numeric;
    };
    if (!options_.wants_every_field || left_out_.empty() ||
        std::ranges::any_of(plan_.columns, is_field)) {
      return absl::OkStatus();
    }
    const Variable& first = *left_out_.front();
    absl::Status refusal =
        ChooseLayer(variables_, {&first, ""}, Further(first), allowance_).status();
    if (left_out_.size() == 1) return refusal;
    return absl::InvalidArgumentError(
        absl::StrCat(refusal.message(), "; the choice is among ", ListLeftOut()));
  }

  std::string ListLeftOut() const {
    constexpr size_t kMost = 12;
    std::vector<std::string> ranges;
    for (const Variable* variable : left_out_) {
      if (ranges.size() < kMost) ranges.push_back(RangeOfLayers(*variable, Further(*variable)));
    }
    if (left_out_.size() > kMost)
      ranges.push_back(absl::StrCat("and ", left_out_.size() - kMost, " more"));
    return absl::StrJoin(ranges, ", ");
  }

  void Describe() {
    std::string& text = plan_.description;
    text = "NetCDF, along " + ListDimensions(plan_.dimensions);
    for (const RaggedLink& link : plan_.chain)
      absl::StrAppend(&text, " of ", Quote(link.owners.name));
    for (const Choice& choice : choices_) {
      if (choice.chosen.labels.empty()) continue;
      absl::StrAppend(&text, "; ", choice.word, " is at ", choice.chosen.labels);
    }
    if (!left_out_.empty()) text += "; left out for their other dimensions: " + ListLeftOut();
  }

  Variables variables_;
  const RaggedLinks& links_;
  const PlaceFinder& finder_;
  Places places_;
  const TableOptions& options_;
  Allowance& allowance_;
  bool descended_ = false;
  std::vector<Choice> choices_;
  std::vector<const Variable*> left_out_;
  Plan plan_;
};

}  // namespace

absl::StatusOr<Plan> MakePlan(Variables variables, const RaggedLinks& links,
                              const PlaceFinder& finder, Places places, const TableOptions& options,
                              Allowance& allowance) {
  return Planner(variables, links, finder, std::move(places), options, allowance).Make();
}

}  // namespace drape::cli::netcdf
