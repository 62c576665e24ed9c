// Chooses the columns of a table that give the places.

#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/table/names.h"
#include "client/cli/table/table.h"

namespace drape::cli {

// One way to give a place: x and y, lon and lat, or x, y and z.
using Frame = std::vector<Axis>;

struct Coordinate {
  Axis axis;
  size_t column;
};

struct CoordinateRequest {
  std::array<std::string, kAxisNames.size()> named;  // By flags, for each Axis.
  std::vector<Frame> frames;                         // Those that will do, the best first.
  bool must_be_sole = false;  // Refuses a table that has the columns of two frames.
  bool optional = false;      // A table may have none; without a header, unless it has more.
  std::array<std::string, kAxisNames.size()> units = {};  // By flags, such as "degrees_west".
};

// Flags count first, then usual names, then rarer ones; without a header, the first numeric
// columns.
absl::StatusOr<std::vector<Coordinate>> FindCoordinates(const Table& table,
                                                        const CoordinateRequest& request);

// The coordinate that a column's meaning or name suggests.
std::optional<Axis> AxisMeant(const Column& column);

// Whether the columns' names suggest both x and y, or both lon and lat.
bool NameAPlace(std::span<const Column> columns);

// The column that `word` means: by its name, in any case and without its unit; or by number from 1.
absl::StatusOr<size_t> FindColumn(const Table& table, const std::string& word);

// Whether FindColumn knows `name` as a column's name, rather than as its number. Without a header,
// the names are "column1" and so on.
bool HasColumn(const Table& table, const std::string& name);

// "its columns are ...", for a message.
std::string ListColumns(const Table& table);

// The name of each column in results: its own; or, if there is no header, "lon" or "column3".
std::vector<std::string> NameColumns(const Table& table, std::span<const Coordinate> coordinates);

}  // namespace drape::cli
