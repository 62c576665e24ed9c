#include "client/cli/table/headings.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/table/dialect/dialect.h"
#include "client/cli/table/names.h"
#include "client/cli/table/place/labels.h"

namespace drape::cli {
namespace {

bool IsAngleUnit(std::string_view text) {
  return text.find_first_of("0123456789") == std::string_view::npos &&
         UnitInLabel(std::string(text), kLon).scale != AngleScale::kUnstated;
}

void SetUnit(Column& column, std::string_view text) {
  const bool is_rule = text.find_first_not_of("-=_:+ ") == std::string_view::npos;
  if (!is_rule && (column.unit.empty() || (IsAngleUnit(text) && !IsAngleUnit(column.unit)))) {
    column.unit = text;
  }
}

// The units of angles go to the columns of lon and lat, in order.
void DealAngleUnits(std::span<const Cell> cells, std::span<Column> columns) {
  auto cell = cells.begin();
  for (Column& column : columns) {
    const std::optional<Axis> axis = AxisSuggested(column.name);
    if (axis != kLon && axis != kLat) continue;
    cell = std::ranges::find_if(cell, cells.end(), IsAngleUnit, &Cell::text);
    if (cell == cells.end()) return;
    SetUnit(column, (cell++)->text);
  }
}

// "radians", "degrees west" or "degrees south", if the words after a coordinate's name say so.
std::string UnitInProse(std::span<const std::string> words, Axis axis) {
  const std::string prose = absl::StrCat(" ", absl::StrJoin(words, " "), " ");
  const auto has = [&](const std::string& phrase) {
    return prose.find(" " + phrase + " ") != std::string::npos;
  };
  const AngleUnit unit = UnitInLabel(prose, axis);
  if (has("radians")) return has("degrees") || has("deg") ? "" : "radians";
  const std::string way = axis == kLon ? "west" : "south";
  const bool stated = has("degrees " + way) || has("deg " + way.substr(0, 1)) ||
                      has("positive " + way) || has(way + " positive");
  return stated && unit.sign < 0 ? "degrees " + way : "";
}

}  // namespace

void NoteUnits(std::span<const Cell> cells, Separator separator, std::span<Column> columns) {
  // Between spaces, a column without a unit leaves no trace.
  if (IsSpacing(separator) && cells.size() != columns.size()) {
    DealAngleUnits(cells, columns);
    return;
  }
  for (size_t i = 0; i < std::min(cells.size(), columns.size()); ++i) {
    SetUnit(columns[i], cells[i].text);
  }
}

void NoteUnitsInComment(std::string_view text, Separator separator, std::span<Column> columns) {
  CellSplitter splitter;
  std::vector<Cell> cells;
  if (splitter.Split(text, separator, cells) != CellSplitter::kDone) return;
  if (cells.size() < 2 && splitter.Split(text, Separator::kSpace, cells) != CellSplitter::kDone) {
    return;
  }
  if (std::ranges::count_if(cells, IsAngleUnit, &Cell::text) < 2) return;
  NoteUnits(cells, cells.size() == columns.size() ? separator : Separator::kSpace, columns);
}

void NoteUnitsInTitle(std::string_view text, std::span<Column> columns) {
  // A line with a number tells of one place, and a long one of too much.
  constexpr size_t kMostWords = 12;
  const std::vector<std::string> words = WordsOfLabel(text);
  if (text.find_first_of("0123456789") != std::string_view::npos || words.size() > kMostWords)
    return;
  for (const Axis axis : {kLon, kLat}) {
    const auto name = std::ranges::find(words, axis, AxisOfWord);
    const std::string unit = UnitInProse({name, words.end()}, axis);
    if (unit.empty()) continue;
    for (Column& column : columns) {
      const AngleUnit own = UnitInLabel(column.name + " " + column.unit, axis);
      const bool speaks =
          own.sign != 0 || (unit == "radians" && own.scale != AngleScale::kUnstated);
      if (AxisSuggested(column.name) == axis && !speaks) column.unit += " " + unit;
    }
  }
}

bool AreUnitsOfPlace(std::span<const Cell> cells, std::span<const Column> columns) {
  int count = 0;
  for (size_t i = 0; i < std::min(cells.size(), columns.size()); ++i) {
    count += IsAngleUnit(cells[i].text) && AxisSuggested(columns[i].name);
  }
  return count >= 2;
}

bool IsOtherHeader(std::string_view text, Separator separator, std::span<const Column> columns) {
  if (const size_t colon = text.find(": "); colon != std::string_view::npos) {
    text.remove_prefix(colon + 1);  // "Columns: lon lat depth"
  }
  std::vector<std::string> names = CellsOfLine(text, separator);
  if (names.size() < 2) names = CellsOfLine(text, Separator::kSpace);
  return names.size() == columns.size() && SuggestAPlace(names) &&
         std::ranges::none_of(names, IsNumberText) &&
         !std::ranges::equal(names, columns, [](const std::string& name, const Column& column) {
           return column.name.empty() || BareName(name) == BareName(column.name);
         });
}

}  // namespace drape::cli
