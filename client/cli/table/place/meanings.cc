#include "client/cli/table/place/meanings.h"

#include <algorithm>
#include <vector>

#include "client/cli/table/coordinates.h"
#include "client/cli/table/place/angles.h"
#include "client/cli/table/place/labels.h"
#include "client/cli/table/place/wkt.h"

namespace drape::cli {
namespace {

// The columns of lat and of lon.
using AnglePair = std::array<size_t, 2>;

// Requires exactly one column for each.
template <typename HemisphereOfColumn>
std::optional<AnglePair> FindPair(std::span<const Column> columns, HemisphereOfColumn hemisphere) {
  std::vector<size_t> lats, lons;
  for (size_t i = 0; i < columns.size(); ++i) {
    const char letter = hemisphere(columns[i]);
    if (letter != 0) (letter == 'N' || letter == 'S' ? lats : lons).push_back(i);
  }
  if (lats.size() != 1 || lons.size() != 1) return std::nullopt;
  return AnglePair{lats.front(), lons.front()};
}

char HemisphereInUnit(const Column& column) {
  const AngleUnit as_lat = UnitInLabel(column.unit, kLat);
  if (as_lat.scale != AngleScale::kDegrees) return 0;
  if (as_lat.sign != 0) return 'N';
  return UnitInLabel(column.unit, kLon).sign != 0 ? 'E' : '\0';
}

// "42 30 N 70 15 W" or "N 42.5 W 70.25": the numbers between the letters show how many make one.
std::optional<AnglePair> FindBesideLetters(std::span<Column> columns, bool has_header) {
  std::optional<AnglePair> pair =
      FindPair(columns, [](const Column& column) { return HemisphereOf(column.example); });
  if (!pair) return std::nullopt;
  const auto [first, second] = std::ranges::minmax(*pair);
  const size_t count = second - first - 1;
  const auto are_numbers = [&](size_t start) {
    return start < columns.size() && start + count <= columns.size() &&
           std::ranges::all_of(columns.subspan(start, count), &Column::numeric);
  };
  if (count < 1 || count > (has_header ? 1 : 3) || !are_numbers(first + 1)) return std::nullopt;
  const bool letters_follow = are_numbers(first - count);
  if (!letters_follow && !are_numbers(second + 1)) return std::nullopt;
  for (size_t& column : *pair) {
    column = letters_follow ? column - count : column + 1;
    if (count > 1) columns[column + 1].unit = "minutes";
    if (count > 2) columns[column + 2].unit = "seconds";
  }
  return pair;
}

// Two columns of angles count as numbers, even if no hemisphere shows which is which.
std::optional<AnglePair> FindWrittenAngles(std::span<Column> columns) {
  std::vector<Cell> examples(columns.size());
  for (size_t i = 0; i < columns.size(); ++i) examples[i].text = columns[i].example;
  const std::vector<size_t> found = FindAnglesInRow(examples);
  for (const size_t i : found) {
    columns[i].numeric = true;
    columns[i].textual = false;
    if (columns[i].unit.empty()) columns[i].unit = "degrees";
  }
  const char first = found.empty() ? '\0' : ParseAngle(examples[found[0]].text)->hemisphere;
  if (first == 0) return std::nullopt;
  return first == 'N' || first == 'S' ? AnglePair{found[0], found[1]}
                                      : AnglePair{found[1], found[0]};
}

}  // namespace

void OfferExample(Column& column, std::string_view text) {
  if (column.example.empty() || (LooksLikeWkt(text) && !LooksLikeWkt(column.example))) {
    column.example = text;
  }
}

void InferMeanings(std::span<Column> columns, bool has_header) {
  if (NameAPlace(columns)) return;
  std::optional<AnglePair> pair = FindPair(columns, HemisphereInUnit);
  if (!pair) pair = FindWrittenAngles(columns);
  if (!pair) pair = FindBesideLetters(columns, has_header);
  if (!pair) return;
  columns[(*pair)[0]].meaning = kAxisNames[kLat];
  columns[(*pair)[1]].meaning = kAxisNames[kLon];
}

}  // namespace drape::cli
