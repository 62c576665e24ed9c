#include "client/cli/table/gdal/gdal_table.h"

#include <utility>

#include "client/cli/table/gdal/netcdf_frame.h"
#include "client/cli/table/gdal/tables.h"
#include "client/cli/table/netcdf/table.h"

namespace drape::cli {
namespace {

using gdal::Dataset;
using gdal::Format;

const Format* FormatOf(const Input& input) {
  const Format* const named = gdal::FormatByName(input.path);
  return named != nullptr ? named : gdal::FormatByContent(input.start);
}

}  // namespace

bool IsForGdal(std::string_view start) { return gdal::FormatByContent(start) != nullptr; }

bool IsNamedForGdal(const std::string& path) { return gdal::FormatByName(path) != nullptr; }

absl::StatusOr<std::unique_ptr<Table>> OpenGdalTable(Input input, const TableOptions& options) {
  const Format& format = *FormatOf(input);
  absl::StatusOr<std::unique_ptr<Dataset>> dataset =
      Dataset::Open(std::move(input), format, options.max_bytes);
  if (!dataset.ok()) return dataset.status();
  const Format::Holds holds = (*dataset)->format().holds;
  if (holds == Format::kSheets) return gdal::OpenSheetTable(*std::move(dataset), options);
  if (holds == Format::kRaster || (holds == Format::kFeaturesOrRaster &&
                                   gdal::GDALDatasetGetLayerCount((*dataset)->handle()) == 0)) {
    return gdal::OpenRasterTable(*std::move(dataset), options);
  }
  return gdal::OpenFeatureTable(*std::move(dataset), options);
}

absl::StatusOr<RasterFrame> ReadRasterFrame(const std::string& path, const std::string& crs) {
  const TableOptions options;
  absl::StatusOr<std::unique_ptr<Source>> source = OpenFile(path);
  if (!source.ok()) return source.status();
  absl::StatusOr<Input> input = PrepareInput(*std::move(source), options, path);
  if (!input.ok()) return input.status();
  const Format* const format = IsNetcdf(input->start) ? &gdal::kNetcdf : FormatOf(*input);
  if (format == nullptr ||
      (format->holds != Format::kRaster && format->holds != Format::kFeaturesOrRaster)) {
    return absl::InvalidArgumentError(
        "it is no raster that drape reads; if it is one, convert it with: gdal_translate FILE "
        "out.tif");
  }
  const bool is_netcdf_file = format == &gdal::kNetcdf && !input->path.empty();
  const absl::StatusOr<std::unique_ptr<Dataset>> dataset =
      Dataset::Open(*std::move(input), *format, options.max_bytes);
  if (!dataset.ok()) return dataset.status();
  const absl::StatusOr<RasterCells> cells = (*dataset)->Cells();
  if (!cells.ok()) return cells.status();
  absl::StatusOr<std::optional<Crs>> system =
      (*dataset)->CrsOf(gdal::GDALGetSpatialRef((*dataset)->handle()), crs);
  if (!system.ok()) return system.status();
  RasterFrame frame = {.cells = *cells, .crs = *std::move(system)};
  if (!is_netcdf_file) return frame;
  absl::Status checked = gdal::CheckNetcdfFrame(path, !crs.empty(), frame);
  if (!checked.ok()) return checked;
  return frame;
}

}  // namespace drape::cli
