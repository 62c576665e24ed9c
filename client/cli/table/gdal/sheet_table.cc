// A sheet of a workbook. It is handed to the reader of text, which knows about titles, rows of
// units and the ways to write a number.

#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "client/cli/table/gdal/features.h"
#include "client/cli/table/gdal/tables.h"
#include "client/cli/table/place/wkt_table.h"
#include "client/cli/table/text_table.h"

namespace drape::cli::gdal {
namespace {

// A line for each row, so that a message's line is the sheet's row.
absl::StatusOr<std::string> SheetAsCsv(Handle sheet, int64_t max_bytes) {
  const absl::StatusOr<int> width = CountAttributes(sheet);
  if (!width.ok()) return width.status();
  std::string csv;
  for (Feature row = NextFeature(sheet); row; row = NextFeature(sheet)) {
    for (int i = 0; i < *width; ++i) {
      const absl::StatusOr<std::string> cell = AttributeText(row.get(), i);
      if (!cell.ok()) return cell;
      if (i > 0) csv += ',';
      if (cell->find_first_of(",\"\r\n") == std::string::npos) {
        csv += *cell;
      } else {
        absl::StrAppend(&csv, "\"",
                        absl::StrReplaceAll(*cell, {{"\"", "\"\""}, {"\r", " "}, {"\n", " "}}),
                        "\"");
      }
    }
    csv += '\n';
    if (std::ssize(csv) > max_bytes) {
      return absl::ResourceExhaustedError(
          absl::StrCat("it unpacks to more than ", max_bytes, " bytes; raise --max-size"));
    }
  }
  return csv;
}

}  // namespace

OpenedTable OpenSheetTable(std::unique_ptr<Dataset> dataset, const TableOptions& options) {
  const absl::StatusOr<Handle> sheet = dataset->FindLayer(options.layer);
  if (!sheet.ok()) return sheet.status();
  absl::StatusOr<std::string> csv = SheetAsCsv(*sheet, options.max_bytes);
  if (!csv.ok()) return csv.status();
  if (absl::Status status = dataset->Check(); !status.ok()) return status;
  TableOptions as_text = options;
  as_text.separator = Separator::kComma;
  OpenedTable table = OpenTextTable(
      Prepend(*std::move(csv)),
      {.origin = absl::StrCat(dataset->format().name, ", sheet ", Quote(OGR_L_GetName(*sheet)))},
      as_text);
  if (!table.ok()) return table;
  return WithWktPlaces(*std::move(table), options);
}

}  // namespace drape::cli::gdal
