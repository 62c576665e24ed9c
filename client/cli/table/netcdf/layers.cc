#include "client/cli/table/netcdf/layers.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "client/cli/table/cells.h"
#include "client/cli/table/netcdf/labels.h"

namespace drape::cli::netcdf {
namespace {

Dimensions WithoutSingles(Dimensions dimensions) {
  std::erase_if(dimensions, [](const Dimension& d) { return d.length == 1; });
  return dimensions;
}

class LayerChooser {
 public:
  LayerChooser(Variables variables, const Variable& variable, const Dimensions& further,
               Allowance& allowance)
      : variables_(variables), variable_(variable), further_(further), allowance_(allowance) {}

  absl::StatusOr<ChosenLayer> Choose(const std::string& brackets) {
    std::vector<std::string> positional;
    Dimensions open = further_;
    if (!brackets.empty() && !brackets.ends_with(']')) return Refusal();
    const std::string list =
        brackets.empty()
            ? ""
            : absl::StrReplaceAll(brackets.substr(1, brackets.size() - 2), {{"][", ","}});
    for (const auto& part : absl::StrSplit(list, ',', absl::SkipWhitespace())) {
      const std::string item(part);
      const size_t equals = item.find('=');
      if (equals == std::string::npos) {
        positional.emplace_back(Trim(item));
        continue;
      }
      absl::Status taken = TakeLabel(std::string(Trim(item.substr(0, equals))),
                                     std::string(Trim(item.substr(equals + 1))), open);
      if (!taken.ok()) return taken;
    }
    // Indices for the dimensions of length 1 are given for all of them, or for none.
    if (positional.size() != open.size()) open = WithoutSingles(open);
    if (positional.size() != open.size()) return Refusal();
    for (size_t i = 0; i < open.size(); ++i) {
      if (!TakeIndex(open[i], positional[i])) return Refusal();
    }
    DescribeChoice();
    return std::move(chosen_);
  }

 private:
  bool TakeIndex(const Dimension& dimension, const std::string& word) {
    size_t index = 0;
    if (word == "all") {
      chosen_.pooled.push_back(dimension);
    } else if (absl::SimpleAtoi(word, &index) && index >= 1 && index <= dimension.length) {
      chosen_.layer[dimension.id] = index - 1;
    } else {
      return false;
    }
    return true;
  }

  // `key` is one of the `open` dimensions, which it closes, or a variable along one of them.
  absl::Status TakeLabel(const std::string& key, const std::string& wanted, Dimensions& open) {
    const Variable* source = FindVariable(variables_, key);
    if (source != nullptr && source->dimensions.size() != 1) source = nullptr;
    const auto found = std::ranges::find_if(open, [&](const Dimension& d) {
      return absl::EqualsIgnoreCase(d.name, key) || (source != nullptr && source->Has(d));
    });
    if (found == open.end()) return Refusal();
    const Dimension dimension = std::move(*found);
    open.erase(found);
    if (source == nullptr || !source->Has(dimension)) source = FindLabels(variables_, dimension);
    if (source == nullptr || wanted == "all" || dimension.length == 0) {
      return TakeIndex(dimension, wanted) ? absl::OkStatus() : Refusal();
    }
    const absl::StatusOr<Cells> labels = ReadWithDates(*source, {}, allowance_);
    if (!labels.ok()) return labels.status();
    const std::vector<size_t> matches = MatchLabels(*labels, wanted);
    if (matches.empty()) {
      return absl::InvalidArgumentError(absl::StrCat(Quote(source->name), " is never ",
                                                     Quote(wanted), "; it is ", Sample(*labels)));
    }
    if (matches.size() > 1) {
      return absl::InvalidArgumentError(absl::StrCat(
          Quote(wanted), " means ", matches.size(), " steps of ", Quote(source->name), ", from ",
          LabelAt(*labels, matches.front()), " to ", LabelAt(*labels, matches.back()),
          "; give one of them in full, or its index, from ", matches.front() + 1, " to ",
          matches.back() + 1));
    }
    chosen_.layer[dimension.id] = matches.front();
    return absl::OkStatus();
  }

  // All of a few labels, or the first ones and the last.
  static std::string Sample(const Cells& labels) {
    constexpr size_t kMost = 24;
    const size_t count = std::max(labels.numbers.size(), labels.texts.size());
    std::string text;
    for (size_t i = 0; i < (count > kMost ? 2 : count - 1); ++i) text += LabelAt(labels, i) + ", ";
    return text + (count > kMost ? "..., " : "") + LabelAt(labels, count - 1);
  }

  // Empty if there is none.
  std::string LabelOfStep(const Dimension& dimension, size_t index) {
    const Variable* source = FindLabels(variables_, dimension);
    if (source == nullptr || index >= dimension.length) return "";
    const absl::StatusOr<Cells> labels = ReadWithDates(*source, {}, allowance_);
    return labels.ok() ? LabelAt(*labels, index) : "";
  }

  void DescribeChoice() {
    std::vector<std::string> parts;
    for (const Dimension& dimension : further_) {
      if (!chosen_.layer.contains(dimension.id)) continue;
      const std::string label = LabelOfStep(dimension, chosen_.layer[dimension.id]);
      if (!label.empty()) parts.push_back(absl::StrCat(dimension.name, " ", label));
    }
    chosen_.labels = absl::StrJoin(parts, ", ");
  }

  absl::Status Refusal() {
    const Dimensions dimensions = WithoutSingles(further_);
    if (dimensions.empty()) {
      return absl::InvalidArgumentError(Quote(variable_.name) +
                                        " has one value at each place; name it without brackets");
    }
    std::vector<std::string> lengths, example;
    bool labelled = false;
    for (const Dimension& dimension : dimensions) {
      lengths.push_back(absl::StrCat(dimension.length));
      const std::string label = LabelOfStep(dimension, 0);
      labelled = labelled || !label.empty();
      example.push_back(absl::StrCat(dimension.name, "=", label.empty() ? "1" : label));
    }
    return absl::InvalidArgumentError(
        absl::StrCat(Quote(variable_.name), " has ", absl::StrJoin(lengths, " by "),
                     " values at each place, along ", ListDimensions(dimensions), "; name one of ",
                     RangeOfLayers(variable_, dimensions), labelled ? ", or one by its labels" : "",
                     ", as in --value '", variable_.name, "[", absl::StrJoin(example, ","), "]'"));
  }

  Variables variables_;
  const Variable& variable_;
  const Dimensions& further_;
  Allowance& allowance_;
  ChosenLayer chosen_;
};

}  // namespace

Mention FindMention(Variables variables, const std::string& word) {
  if (const Variable* whole = FindVariable(variables, word)) return {whole, ""};
  const size_t bracket = std::min(word.find('['), word.size());
  return {FindVariable(variables, word.substr(0, bracket)), word.substr(bracket)};
}

absl::StatusOr<ChosenLayer> ChooseLayer(Variables variables, const Mention& mention,
                                        const Dimensions& further, Allowance& allowance) {
  return LayerChooser(variables, *mention.variable, further, allowance).Choose(mention.brackets);
}

std::string RangeOfLayers(const Variable& variable, const Dimensions& further) {
  std::vector<size_t> last;
  for (const Dimension& dimension : further) {
    if (dimension.length != 1) last.push_back(dimension.length);
  }
  return absl::StrCat(variable.name, "[", absl::StrJoin(std::vector(last.size(), 1), ","), "] to ",
                      variable.name, "[", absl::StrJoin(last, ","), "]");
}

}  // namespace drape::cli::netcdf
