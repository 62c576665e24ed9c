// The tables that a dataset can be, and what they share. Each takes its dataset over.

#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "client/cli/table/gdal/dataset.h"
#include "client/cli/table/table.h"

namespace drape::cli::gdal {

using OpenedTable = absl::StatusOr<std::unique_ptr<Table>>;

// A row for each point, and for each vertex of a line, with its feature's attributes.
OpenedTable OpenFeatureTable(std::unique_ptr<Dataset> dataset, const TableOptions& options);

// A row for the centre of each cell that has a value in some band.
OpenedTable OpenRasterTable(std::unique_ptr<Dataset> dataset, const TableOptions& options);

// A sheet of a workbook, read as it would be if it were saved as CSV.
OpenedTable OpenSheetTable(std::unique_ptr<Dataset> dataset, const TableOptions& options);

// A table whose file says where each row lies.
class PlacedTable : public Table {
 public:
  const std::vector<Column>& columns() const override { return columns_; }
  bool has_header() const override { return true; }
  int64_t line() const override { return 0; }
  std::string crs() const override { return crs_ ? crs_->text : ""; }

 protected:
  explicit PlacedTable(std::unique_ptr<Dataset> dataset) : dataset_(std::move(dataset)) {}

  // Adds the columns lon and lat if the system is geographic, and else x and y.
  absl::Status AddPlaceColumns(Handle reference, const TableOptions& options);

  // Adds another. After those, one that is named like a coordinate gets a prefix and is no field.
  void AddColumn(Column column);

  // Its text is valid until the next call.
  Value NumberValue(double number);

  Dataset& dataset() const { return *dataset_; }
  bool in_degrees() const { return crs_ && crs_->is_geographic; }

 private:
  std::unique_ptr<Dataset> dataset_;
  std::vector<Column> columns_;
  std::optional<Crs> crs_;
  bool has_places_ = false;
  std::string digits_;
};

}  // namespace drape::cli::gdal
