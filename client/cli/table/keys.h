// Columns that tell a table's maps apart, such as a date or a depth, and the choice of rows by
// them.

#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/table/table.h"

namespace drape::cli {

// A cell of such a column, in one spelling for each number: 10 for 10.0 and 1e1. In a column of
// text, the cell as it is. Empty if it is missing.
std::string KeyOf(const Column& column, const Value& cell);

// The rows that `--where` keeps: those with, in each of its columns, one of the values given.
class RowFilter {
 public:
  // Each is COL=VALUE.
  static absl::StatusOr<RowFilter> Create(const Table& table,
                                          const std::vector<std::string>& terms);

  std::vector<size_t> columns() const;

  // Judges the current row.
  absl::StatusOr<bool> Keeps(Table& table);

  // After the last row: fails, listing the values that there are, if one that was given is in none.
  absl::Status Finish(const Table& table) const;

 private:
  struct Wanted {
    std::string text;
    double number;  // NaN if it is compared as text alone.
    bool found = false;
  };
  struct Condition {
    size_t column;
    std::vector<Wanted> values;
    std::vector<std::string> seen;  // The first few keys, in rows that met the conditions before.
  };

  std::vector<Condition> conditions_;
};

}  // namespace drape::cli
