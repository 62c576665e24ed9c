#include "client/cli/table/gdal/tables.h"

#include <array>
#include <cmath>
#include <utility>

#include "client/cli/output/csv.h"
#include "client/cli/table/names.h"

namespace drape::cli::gdal {

absl::Status PlacedTable::AddPlaceColumns(Handle reference, const TableOptions& options) {
  absl::StatusOr<std::optional<Crs>> crs = dataset_->CrsOf(reference, options.crs);
  if (!crs.ok()) return crs.status();
  crs_ = *std::move(crs);
  for (const Axis axis : in_degrees() ? std::array{kLon, kLat} : std::array{kX, kY}) {
    columns_.push_back({.name = kAxisNames[axis],
                        .numeric = true,
                        .complete = true,
                        .unit = in_degrees() ? "degrees" : ""});
  }
  has_places_ = true;
  return absl::OkStatus();
}

void PlacedTable::AddColumn(Column column) {
  if (has_places_ && AxisSuggested(column.name).value_or(kZ) != kZ) {
    column.name.insert(0, "attribute_");
    column.incidental = true;
  }
  columns_.push_back(std::move(column));
}

Value PlacedTable::NumberValue(double number) {
  if (std::isnan(number)) return {};
  digits_.clear();
  AppendNumber(digits_, number);
  return {Value::kNumber, number, digits_};
}

}  // namespace drape::cli::gdal
