// Finds out whether a table holds several maps: whether its places repeat, and some column such as
// a date or a depth tells their rows apart. It keeps a bounded sample of the rows.

#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "client/cli/table/samples.h"

namespace drape::cli {

class RepeatSurvey {
 public:
  // `ignored` are the columns that are known to be no key.
  RepeatSurvey(const Table& table, const std::vector<size_t>& ignored);

  // Notes the current row, which is the samples' last. `by` is the column that splits them, if any.
  void Add(Table& table, const SampleTable& samples, std::optional<size_t> by);

  // Names the columns, with the flags that take the maps apart. `may_split` says if --by is free.
  std::optional<std::string> Warning(const Table& table, const SampleTable& samples,
                                     bool may_split) const;

 private:
  struct Place {
    size_t number, row_count = 0;
  };
  struct Row {
    size_t place;
    std::string part;                // Its key in the column that splits the samples.
    std::vector<std::string> cells;  // One for each of columns_.
  };

  // How many different rows there are, by these of columns_, and by their place or not.
  size_t CountDistinct(const std::vector<size_t>& cells, bool by_place) const;
  std::vector<size_t> FindKeys(const Table& table, const SampleTable& samples) const;

  std::vector<size_t> columns_;
  std::map<std::array<uint64_t, 3>, Place> places_;
  std::vector<Row> rows_;
};

}  // namespace drape::cli
