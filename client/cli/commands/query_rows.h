// Runs the rows of a table through a query stream, and prints them as CSV with their answers.

#pragma once

#include <cstdint>
#include <memory>
#include <set>
#include <span>
#include <string>

#include "client/cli/commands/query_covariates.h"
#include "client/cli/table_crs.h"
#include "client/cli/table_flags.h"
#include "client/cpp/field_columns.h"
#include "drape/client.h"

namespace drape::cli {

struct QueryColumns {
  std::vector<Coordinate> coordinates;
  std::vector<CovariateColumns> covariates;
  std::vector<double> missing_covariates;  // The numbers that stood for no value in the fit.
  std::set<client::FieldColumn::Part> parts = {client::FieldColumn::kValues};
  bool mark_extrapolated = false;
  bool checks_radians = false;
  std::unique_ptr<PlaceMover> mover;  // Null if the places are sent as the table has them.

  // That in which the places are sent.
  Frame frame() const { return mover ? mover->frame() : FrameOf(coordinates); }
};

struct QueryTotals {
  int64_t points = 0;
  int64_t outside = 0;
  int64_t extrapolated = 0;
  std::string conversions;          // Of the coordinates, for a note. Empty if there were none.
  std::vector<std::string> doubts;  // Warnings of what was not converted.
};

// One thread reads and sends while this one prints, in constant memory. A row is answered as soon
// as the input pauses. If a row is refused, those before it are still printed.
absl::StatusOr<QueryTotals> QueryRows(Table& table, const TableFlags& input,
                                      const QueryColumns& columns, client::QueryStream& stream);

}  // namespace drape::cli
