// Reads a whole table of samples, and decides which of its columns are fields.

#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/table/coordinates.h"
#include "client/cli/table/table.h"

namespace drape::cli {

struct SampleTable;

struct SampleRequest {
  CoordinateRequest coordinates;
  // The fields. If there are none: every numeric column that is nothing else.
  std::vector<std::string> values;
  // None, or the columns of each field's derivatives, one for each coordinate.
  std::vector<std::vector<std::string>> derivatives;
  int64_t max_bytes = TableOptions().max_bytes;
  // None; or the column of standard errors for all fields; or one for each.
  std::vector<std::string> sigmas;
  std::vector<std::string> covariates;
  // Columns that choose rows, and so are no fields unless `values` names them.
  std::vector<size_t> keys = {};
  // Either may be empty. The first judges the table's current row, and the second follows its
  // numbers.
  std::function<absl::StatusOr<bool>()> keep_row = {};
  std::function<void(const SampleTable&)> on_row = {};
};

struct FieldColumns {
  std::string name;  // Not empty, and unique.
  size_t values = 0;
  std::vector<size_t> derivatives;
  std::optional<size_t> sigma;
  bool angle = false;
};

struct SampleTable {
  std::vector<Coordinate> coordinates;
  std::vector<FieldColumns> fields, covariates;
  std::vector<size_t> passed_over;
  // For each column that is used, every row's number, with NaN for a missing one.
  std::vector<std::vector<double>> numbers;
  int64_t row_count = 0;
  // The rows, from 1, that don't follow the row before on the next line, each with its line.
  std::vector<std::pair<int64_t, int64_t>> jumps;
  std::string conversions;          // Of the coordinates, for a note. Empty if there were none.
  std::vector<std::string> doubts;  // Warnings of what was not converted.
  bool unit_stated = false;         // Of lon and lat, by the file or by a flag.

  // The line of the file on which a row starts, or 0 if there is none.
  int64_t LineOf(int64_t row) const;

  // Keeps only `count` rows, if all later ones are empty, as a spreadsheet leaves them.
  void DropEmptyRowsAfter(int64_t count);
};

// Calls `progress` now and then. A column in which at least half of the filled cells are numbers
// is numeric, and is refused if any other is text.
absl::StatusOr<SampleTable> ReadSamples(Table& table, const SampleRequest& request,
                                        const std::function<void(int64_t rows)>& progress = {});

}  // namespace drape::cli
