// `--by`: turns a long table, with a row for each place and date, into a wide one, with a row for
// each place and a field for each date. Fields with the same places then share a triangulation.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "absl/status/status.h"
#include "client/cli/table/samples.h"

namespace drape::cli {

class FieldSplitter {
 public:
  explicit FieldSplitter(size_t column) : column_(column) {}

  size_t column() const { return column_; }

  // Notes the key of the current row, which is the samples' next.
  absl::Status Add(Table& table);

  // Rewrites the samples. A field is named by its key, or as FIELD_KEY if there were several. Keys
  // that are all numbers come in rising order, and others in the table's. Rows of one place and key
  // stay apart, in their order. What is left out gets a warning.
  absl::Status Split(const Table& table, int64_t max_bytes, SampleTable& samples,
                     std::vector<std::string>& warnings);

  // After Split: the field that a new one was a part of.
  size_t SourceField(size_t field) const { return origins_[field].field; }
  // The line of a field's sample in a new row, from 1; or else of that place's first sample.
  int64_t LineOf(std::optional<size_t> field, int64_t row) const;

 private:
  struct Origin {
    size_t field, key;
  };

  std::vector<size_t> KeysInOrder() const;
  // Sets new_row_, and gives the first old row of each new one.
  std::vector<size_t> AssignRows(const SampleTable& samples);

  size_t column_;
  std::unordered_map<std::string, size_t> positions_;
  std::vector<std::string> keys_;
  std::vector<std::vector<size_t>> rows_of_key_;
  size_t row_count_ = 0, keyless_count_ = 0;
  std::vector<size_t> new_row_;  // For each old row that has a key.
  std::vector<Origin> origins_;  // For each new field.
  SampleTable lines_;            // Only the old rows' lines.
};

}  // namespace drape::cli
