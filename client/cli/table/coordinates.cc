#include "client/cli/table/coordinates.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "client/cli/table/place/labels.h"

namespace drape::cli {
namespace {

std::string ListAxes(std::span<const Frame> frames, const char* prefix, const char* glue) {
  std::vector<std::string> lists;
  for (const Frame& frame : frames) {
    lists.push_back(absl::StrJoin(frame, glue, [&](std::string* out, Axis axis) {
      absl::StrAppend(out, prefix, kAxisNames[axis]);
    }));
  }
  return absl::StrJoin(lists, " or ");
}

template <typename Predicate>
std::vector<size_t> ColumnsWhere(const Table& table, Predicate holds) {
  std::vector<size_t> found;
  for (size_t i = 0; i < table.columns().size(); ++i) {
    if (holds(table.columns()[i])) found.push_back(i);
  }
  return found;
}

// Which names count.
enum class Naming { kUsual, kRareToo };

std::vector<size_t> ColumnsNamed(const Table& table, Axis axis, Naming naming) {
  const std::vector<Column>& columns = table.columns();
  const auto suggested = [&](const Column& c) { return AxisSuggested(c.name) == axis; };
  // Beside lat_d, lat_m has minutes.
  const bool has_whole = std::ranges::any_of(
      columns, [&](const Column& c) { return suggested(c) && !MayBeAnglePart(c); });
  const auto is_part = [&](const Column& c) {
    return (axis == kLon || axis == kLat) && has_whole && MayBeAnglePart(c);
  };
  std::vector<size_t> found = ColumnsWhere(
      table, [&](const Column& c) { return AxisNamed(c.name) == axis && !is_part(c); });
  if (found.empty()) {
    found = ColumnsWhere(table, [&](const Column& c) { return c.meaning == kAxisNames[axis]; });
  }
  if (found.empty() && naming == Naming::kRareToo) {
    found = ColumnsWhere(table, [&](const Column& c) { return suggested(c) && !is_part(c); });
  }
  // "Latitude N" may hold the letter of a hemisphere, beside the column with the number.
  if (found.size() > 1) std::erase_if(found, [&](size_t i) { return columns[i].textual; });
  // Without names, a longitude does for x, whichever column it is in.
  if (found.empty() && !table.has_header() && (axis == kX || axis == kY)) {
    return ColumnsNamed(table, axis == kX ? kLon : kLat, naming);
  }
  return found;
}

std::vector<size_t> ColumnsCalled(const Table& table, const std::string& word) {
  std::vector<size_t> found = ColumnsWhere(table, [&](const Column& c) { return c.name == word; });
  if (found.empty()) {
    found =
        ColumnsWhere(table, [&](const Column& c) { return absl::EqualsIgnoreCase(c.name, word); });
  }
  if (found.empty()) {
    found = ColumnsWhere(
        table, [&](const Column& c) { return absl::EqualsIgnoreCase(BareName(c.name), word); });
  }
  return found;
}

// The frame's columns; none if one of them is lacking.
absl::StatusOr<std::vector<Coordinate>> MatchFrame(const Table& table, const Frame& frame,
                                                   const CoordinateRequest& request,
                                                   Naming naming) {
  std::vector<std::vector<size_t>> found(frame.size());
  std::vector<size_t> spare = ColumnsWhere(table, [](const Column& c) { return !c.textual; });
  if (request.optional && spare.size() <= frame.size()) spare.clear();
  for (size_t i = 0; i < frame.size(); ++i) {
    if (request.named[frame[i]].empty()) {
      found[i] = ColumnsNamed(table, frame[i], naming);
      for (const size_t column : found[i]) std::erase(spare, column);
      continue;
    }
    const absl::StatusOr<size_t> column = FindColumn(table, request.named[frame[i]]);
    if (!column.ok()) return column.status();
    found[i] = {*column};
    std::erase(spare, *column);
  }
  for (size_t i = 0, next = 0; i < frame.size(); ++i) {
    if (found[i].empty() && !table.has_header() && next < spare.size()) found[i] = {spare[next++]};
    if (found[i].empty()) return std::vector<Coordinate>();
  }
  std::vector<Coordinate> coordinates;
  for (size_t i = 0; i < frame.size(); ++i) {
    const char* axis = kAxisNames[frame[i]];
    if (found[i].size() > 1) {
      return absl::InvalidArgumentError(
          absl::StrCat("both ", ColumnLabel(table, found[i][0]), " and ",
                       ColumnLabel(table, found[i][1]), " could be ", axis, "; choose with --",
                       axis, " ", found[i][0] + 1, " or --", axis, " ", found[i][1] + 1));
    }
    if (std::ranges::count(coordinates, found[i][0], &Coordinate::column) > 0) {
      return absl::InvalidArgumentError(
          absl::StrCat(ColumnLabel(table, found[i][0]), " can't be two coordinates at once"));
    }
    coordinates.push_back({frame[i], found[i][0]});
  }
  return coordinates;
}

// The columns of the first frame that has them all, if any has.
absl::StatusOr<std::vector<Coordinate>> ChooseFrame(const Table& table,
                                                    std::span<const Frame> frames,
                                                    const CoordinateRequest& request,
                                                    Naming naming) {
  std::vector<Coordinate> chosen;
  for (const Frame& frame : frames) {
    absl::StatusOr<std::vector<Coordinate>> match = MatchFrame(table, frame, request, naming);
    if (!match.ok()) return match;
    // The x and y of WKT may stand for lon and lat too.
    if (match->empty() ||
        std::ranges::equal(*match, chosen, {}, &Coordinate::column, &Coordinate::column)) {
      continue;
    }
    if (!chosen.empty()) {
      return absl::InvalidArgumentError(
          "it has both x, y and lon, lat; choose with --domain plane or --domain sphere");
    }
    chosen = *std::move(match);
    if (!request.must_be_sole || !table.has_header()) break;
  }
  return chosen;
}

// The frame's columns, if the file itself has chosen them all.
std::vector<Coordinate> OwnCoordinates(const Table& table, const Frame& frame) {
  std::vector<Coordinate> coordinates;
  for (const Axis axis : frame) {
    const std::vector<size_t> found = ColumnsWhere(
        table, [&](const Column& c) { return c.locates && c.meaning == kAxisNames[axis]; });
    if (found.size() != 1) return {};
    coordinates.push_back({axis, found[0]});
  }
  return coordinates;
}

}  // namespace

std::optional<Axis> AxisMeant(const Column& column) {
  const std::optional<Axis> named = AxisSuggested(column.name);
  return named ? named : AxisOfWord(column.meaning);
}

bool NameAPlace(std::span<const Column> columns) {
  std::vector<std::string> names(columns.size());
  std::ranges::transform(columns, names.begin(), &Column::name);
  return SuggestAPlace(names);
}

absl::StatusOr<std::vector<Coordinate>> FindCoordinates(const Table& table,
                                                        const CoordinateRequest& request) {
  std::vector<Frame> frames = request.frames;
  bool any_named = false;
  for (size_t axis = 0; axis < request.named.size(); ++axis) {
    if (request.named[axis].empty()) continue;
    any_named = true;
    std::erase_if(frames, [&](const Frame& f) { return std::ranges::count(f, Axis(axis)) == 0; });
    if (frames.empty()) {
      return absl::InvalidArgumentError(
          absl::StrCat("--", kAxisNames[axis], " does not apply here: name the coordinates with ",
                       ListAxes(request.frames, "--", " ")));
    }
  }

  for (const Frame& frame : frames) {
    if (std::vector<Coordinate> own = OwnCoordinates(table, frame); !own.empty() && !any_named) {
      return own;
    }
  }
  // Hemispheres in the cells tell of the sphere, where no header does.
  if (!table.has_header() && std::ranges::any_of(table.columns(), [](const Column& column) {
        return column.name.empty() && column.meaning == kAxisNames[kLon];
      })) {
    std::ranges::stable_partition(frames, [](const Frame& frame) { return frame.front() == kLon; });
  }

  for (const Naming naming : {Naming::kUsual, Naming::kRareToo}) {
    absl::StatusOr<std::vector<Coordinate>> chosen = ChooseFrame(table, frames, request, naming);
    if (!chosen.ok() || !chosen->empty()) return chosen;
  }
  if (request.optional && !any_named) return std::vector<Coordinate>();
  return absl::InvalidArgumentError(
      absl::StrCat("it has no columns for ", ListAxes(frames, "", ", "), ": ", ListColumns(table),
                   "; name them with ", ListAxes(frames, "--", " "),
                   table.has_header() ? ", or pass --no-header if those are no names" : ""));
}

absl::StatusOr<size_t> FindColumn(const Table& table, const std::string& word) {
  const std::vector<size_t> found = ColumnsCalled(table, word);
  if (found.size() == 1) return found.front();
  if (found.size() > 1) {
    return absl::InvalidArgumentError(absl::StrCat(Quote(word), " names columns ", found[0] + 1,
                                                   " and ", found[1] + 1,
                                                   "; give the number of one"));
  }
  size_t number = 0;
  if (absl::SimpleAtoi(absl::StripPrefix(word, "column"), &number) && number >= 1 &&
      number <= table.columns().size()) {
    return number - 1;
  }
  return absl::InvalidArgumentError(
      absl::StrCat("it has no column ", Quote(word), ": ", ListColumns(table)));
}

bool HasColumn(const Table& table, const std::string& name) {
  if (table.has_header()) return !ColumnsCalled(table, name).empty();
  return name.starts_with("column") && FindColumn(table, name).ok();
}

std::string ListColumns(const Table& table) {
  const std::vector<Column>& columns = table.columns();
  if (!table.has_header())
    return absl::StrCat("it has no header, and columns 1 to ", columns.size());
  constexpr size_t kMost = 30;
  std::vector<std::string> names;
  for (size_t i = 0; i < std::min(kMost, columns.size()); ++i)
    names.push_back(Quote(columns[i].name));
  return absl::StrCat("its columns are ", absl::StrJoin(names, ", "),
                      columns.size() > kMost ? ", ..." : "");
}

std::vector<std::string> NameColumns(const Table& table, std::span<const Coordinate> coordinates) {
  std::vector<std::string> names;
  for (const Column& column : table.columns()) {
    names.push_back(table.has_header() ? column.name : absl::StrCat("column", names.size() + 1));
  }
  if (table.has_header()) return names;
  for (const auto& [axis, column] : coordinates) names[column] = kAxisNames[axis];
  return names;
}

}  // namespace drape::cli
