#include "client/cli/table/repeats.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "client/cli/table/keys.h"

namespace drape::cli {
namespace {

// The sample is the first rows of the first places, so it suits a table sorted either way.
constexpr size_t kSurveyedPlaces = 64, kSurveyedRowsOfPlace = 128, kSurveyedColumns = 32;
constexpr size_t kLongestKey = 100;

// As one word of a shell's command.
std::string ShellWord(const std::string& text) {
  const bool plain = std::ranges::all_of(text, [](char c) {
    return absl::ascii_isalnum(c) || std::string_view("=+-_.:/").find(c) != std::string_view::npos;
  });
  return plain ? text : "'" + absl::StrReplaceAll(text, {{"'", "'\\''"}}) + "'";
}

// The word by which a flag finds the column: its name, if that does.
std::string WordFor(const Table& table, size_t column) {
  const std::string& name = table.columns()[column].name;
  const absl::StatusOr<size_t> found = FindColumn(table, name);
  const bool serves = !name.empty() && name.find('=') == std::string::npos && found.ok();
  return serves && *found == column ? name : absl::StrCat(column + 1);
}

}  // namespace

RepeatSurvey::RepeatSurvey(const Table& table, const std::vector<size_t>& ignored) {
  for (size_t column = 0; column < table.columns().size(); ++column) {
    if (std::ranges::count(ignored, column) == 0) columns_.push_back(column);
  }
}

void RepeatSurvey::Add(Table& table, const SampleTable& samples, std::optional<size_t> by) {
  if (samples.row_count == 1) {
    for (const Coordinate& coordinate : samples.coordinates)
      std::erase(columns_, coordinate.column);
    const size_t others = table.columns().size() - samples.coordinates.size();
    const bool may_have_key = !samples.coordinates.empty() && others > 1;
    columns_.resize(may_have_key ? std::min(columns_.size(), kSurveyedColumns) : 0);
  }
  if (columns_.empty()) return;
  std::array<uint64_t, 3> bits{};
  for (size_t i = 0; i < samples.coordinates.size(); ++i) {
    const double number = samples.numbers[samples.coordinates[i].column].back();
    if (std::isnan(number)) return;
    bits[i] = std::bit_cast<uint64_t>(number);
  }
  const auto found = places_.size() < kSurveyedPlaces
                         ? places_.try_emplace(bits, Place{places_.size()}).first
                         : places_.find(bits);
  if (found == places_.end() || ++found->second.row_count > kSurveyedRowsOfPlace) return;
  const auto key_in = [&](size_t column) {
    const std::string key = KeyOf(table.columns()[column], table.Get(column));
    return key.size() <= kLongestKey ? key : "";
  };
  Row& row = rows_.emplace_back(Row{found->second.number, by ? key_in(*by) : ""});
  row.cells.resize(columns_.size());
  std::ranges::transform(columns_, row.cells.begin(), key_in);
}

size_t RepeatSurvey::CountDistinct(const std::vector<size_t>& cells, bool by_place) const {
  std::set<std::pair<size_t, std::vector<std::string_view>>> distinct;
  for (const Row& row : rows_) {
    std::vector<std::string_view> key(cells.size(), "");
    std::ranges::transform(cells, key.begin(),
                           [&](size_t cell) { return std::string_view(row.cells[cell]); });
    if (by_place) key.push_back(row.part);
    distinct.emplace(by_place ? row.place : 0, std::move(key));
  }
  return distinct.size();
}

std::vector<size_t> RepeatSurvey::FindKeys(const Table& table, const SampleTable& samples) const {
  const size_t unkeyed = CountDistinct({}, true);
  if (unkeyed == rows_.size()) return {};
  // Text is the likeliest key; then what comes first, since keys are written before measurements.
  std::vector<size_t> order(columns_.size()), keys;
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_partition(
      order, [&](size_t cell) { return table.columns()[columns_[cell]].textual; });
  size_t told_apart = unkeyed;
  for (const size_t cell : order) {
    if (columns_[cell] == samples.fields.back().values) continue;  // Something must be left to fit.
    // A key's values recur at three places or more. A column that is being fitted may well be a
    // count or a class, so its values must recur at half of the places.
    const bool fitted =
        std::ranges::count(samples.fields, columns_[cell], &FieldColumns::values) > 0;
    const size_t recurrence = std::max<size_t>(3, fitted ? unkeyed / 2 : 0);
    if (CountDistinct({cell}, true) < recurrence * CountDistinct({cell}, false)) continue;
    keys.push_back(cell);
    const size_t count = CountDistinct(keys, true);
    if (count == told_apart) keys.pop_back();
    told_apart = count;
  }
  // A later key may tell all that an earlier one did, as a date does for a season.
  for (const size_t cell : std::vector(keys)) {
    std::vector<size_t> others = keys;
    std::erase(others, cell);
    if (CountDistinct(others, true) == told_apart) keys = std::move(others);
  }
  const bool explain_most = 2 * (told_apart - unkeyed) > rows_.size() - unkeyed;
  return explain_most ? keys : std::vector<size_t>();
}

std::optional<std::string> RepeatSurvey::Warning(const Table& table, const SampleTable& samples,
                                                 bool may_split) const {
  const std::vector<size_t> keys = FindKeys(table, samples);
  if (keys.empty()) return std::nullopt;
  // The example is the map with the most rows, and of those the first.
  std::map<std::vector<std::string>, size_t> counts;
  std::vector<std::string> example, labels, wheres;
  size_t most = 0;
  for (const Row& row : rows_) {
    std::vector<std::string> values(keys.size());
    std::ranges::transform(keys, values.begin(), [&](size_t cell) { return row.cells[cell]; });
    if (const size_t count = ++counts[values]; count > most) {
      most = count;
      example = std::move(values);
    }
  }
  labels.reserve(keys.size());
  wheres.reserve(keys.size());
  for (size_t i = 0; i < keys.size(); ++i) {
    // NetCDF's times are numbers as fields, but dates to --where.
    const Column& column = table.columns()[columns_[keys[i]]];
    if (column.numeric && table.line() == 0 && column.unit.find(" since ") != std::string::npos) {
      example[i] = "DATE";
    }
    labels.push_back(ColumnLabel(table, columns_[keys[i]]));
    wheres.push_back("--where " + ShellWord(WordFor(table, columns_[keys[i]]) + "=" + example[i]));
  }
  std::string warning =
      absl::StrCat("rows at the same place differ in ", absl::StrJoin(labels, " and "),
                   ", and are merged; fit one map with ", absl::StrJoin(wheres, " "));
  wheres.front() = "--by " + ShellWord(WordFor(table, columns_[keys.front()]));
  if (may_split)
    absl::StrAppend(&warning, ", or a field for each with ", absl::StrJoin(wheres, " "));
  return warning + "; if merging is meant, say --duplicates mean";
}

}  // namespace drape::cli
