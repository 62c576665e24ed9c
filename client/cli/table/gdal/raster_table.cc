// A raster, as a table of its cells' centres. It holds one row of cells at a time.

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/cli/table/gdal/tables.h"

namespace drape::cli::gdal {
namespace {

// GDALDataType and GDALColorInterp
constexpr int kByte = 1, kFloat64 = 7, kRed = 3, kAlpha = 6;

class Band {
 public:
  Band(Handle band, int width) : band_(band), values_(width), mask_(width) {
    // Before release 3.7, GDAL gives signed bytes as unsigned ones, and misses their no-data value.
    const char* const type = GDALGetMetadataItem(band, "PIXELTYPE", "IMAGE_STRUCTURE");
    signed_bytes_ = type != nullptr && std::string_view(type) == "SIGNEDBYTE";
    int has_no_data = 0;
    const double no_data = GDALGetRasterNoDataValue(band, &has_no_data);
    if (has_no_data != 0) no_data_ = no_data;
  }

  // Unpacks it, with NaN where there is no value.
  bool ReadRow(int row) {
    const int width = static_cast<int>(values_.size());
    const auto read = [&](Handle band, void* out, int type) {
      return GDALRasterIO(band, 0, 0, row, width, 1, out, width, 1, type, 0, 0) == 0;
    };
    if (!read(band_, values_.data(), kFloat64) ||
        !read(GDALGetMaskBand(band_), mask_.data(), kByte)) {
      return false;
    }
    const double scale = GDALGetRasterScale(band_, nullptr);
    const double offset = GDALGetRasterOffset(band_, nullptr);
    for (int i = 0; i < width; ++i) {
      const double stored = signed_bytes_ && values_[i] > 127 ? values_[i] - 256 : values_[i];
      values_[i] = mask_[i] == 0 || stored == no_data_ ? kNone : stored * scale + offset;
    }
    return true;
  }

  double at(int column) const { return values_[column]; }

 private:
  static constexpr double kNone = std::numeric_limits<double>::quiet_NaN();

  Handle band_;
  bool signed_bytes_ = false;
  double no_data_ = kNone;
  std::vector<double> values_;
  std::vector<uint8_t> mask_;
};

class RasterTable final : public PlacedTable {
 public:
  RasterTable(std::unique_ptr<Dataset> dataset, const RasterCells& cells)
      : PlacedTable(std::move(dataset)), cells_(cells), column_(cells.width - 1) {}

  absl::Status Start(const TableOptions& options) {
    Handle raster = dataset().handle();
    const int count = GDALGetRasterCount(raster);
    if (count > static_cast<int>(kMaxColumns)) {
      return absl::InvalidArgumentError(absl::StrCat("it has ", count,
                                                     " bands, more than the limit of ", kMaxColumns,
                                                     "; choose some with gdal_translate -b"));
    }
    if (static_cast<double>(cells_.width) * cells_.height * count * sizeof(double) >
        static_cast<double>(options.max_bytes)) {
      return absl::ResourceExhaustedError(
          absl::StrCat("its ", cells_.width, " by ", cells_.height, " cells unpack to more than ",
                       options.max_bytes,
                       " bytes; raise --max-size, or cut a part out with gdal_translate -projwin"));
    }
    absl::Status status = AddPlaceColumns(GDALGetSpatialRef(raster), options);
    for (int i = 1; status.ok() && i <= count; ++i) {
      status =
          AddBand(GDALGetRasterBand(raster, i), count == 1 ? "value" : absl::StrCat("band", i));
    }
    return status.ok() ? dataset().Check() : status;
  }

  absl::StatusOr<Arrival> Next(absl::Duration /*patience*/) override {
    while (row_ < cells_.height) {
      if (++column_ == cells_.width) {
        column_ = 0;
        if (++row_ == cells_.height) break;
        const bool read =
            ReadAlpha() && std::ranges::all_of(bands_, [&](Band& it) { return it.ReadRow(row_); });
        if (absl::Status status = dataset().Check(); !status.ok()) return status;
        if (!read)
          return absl::InvalidArgumentError(absl::StrCat("GDAL can't read row ", row_ + 1));
      }
      if ((alpha_ == nullptr || opacities_[column_] != 0) &&
          std::ranges::any_of(bands_,
                              [&](const Band& it) { return !std::isnan(it.at(column_)); })) {
        return Arrival::kReady;
      }
      ++blank_count_;
    }
    return Arrival::kEnd;
  }

  Value Get(size_t column) override {
    if (column >= 2) return NumberValue(bands_[column - 2].at(column_));
    const auto [x, y] = cells_.Center(column_, row_);
    return NumberValue(column == 0 ? x : in_degrees() ? WithinPoles(y) : y);
  }

  std::string Describe() const override {
    return absl::StrCat(dataset().format().name, ", the centres of ", cells_.width, "x",
                        cells_.height, " cells",
                        blank_count_ > 0 ? absl::StrCat(" but for ", blank_count_, " blank") : "");
  }

  std::vector<std::string> Warnings() const override {
    std::vector<std::string> warnings = dataset().warnings();
    if (is_picture_) warnings.emplace_back("its bands are a picture's colours, not measurements");
    return warnings;
  }

  double ShareRead() const override {
    return std::max(0, row_) / static_cast<double>(cells_.height);
  }

 private:
  // GDAL makes a mask of an alpha band only if it holds bytes or unsigned shorts.
  bool ReadAlpha() {
    if (alpha_ == nullptr) return true;
    const int width = cells_.width;
    opacities_.resize(width);
    return GDALRasterIO(alpha_, 0, 0, row_, width, 1, opacities_.data(), width, 1, kFloat64, 0,
                        0) == 0;
  }

  absl::Status AddBand(Handle band, const std::string& default_name) {
    if (GDALDataTypeIsComplex(GDALGetRasterDataType(band)) != 0) {
      return absl::InvalidArgumentError(
          "it holds complex numbers; take their real parts with gdal_translate -ot Float64");
    }
    const int color = GDALGetRasterColorInterpretation(band);
    is_picture_ |= color == kRed;
    if (color == kAlpha) {
      alpha_ = band;
      return absl::OkStatus();
    }
    const std::string name = GDALGetDescription(band);
    AddColumn({.name = name.empty()   ? default_name
                       : IsUtf8(name) ? name
                                      : DecodeWindows1252(name),
               .numeric = true,
               .unit = GDALGetRasterUnitType(band)});
    bands_.emplace_back(band, cells_.width);
    return absl::OkStatus();
  }

  const RasterCells cells_;
  std::vector<Band> bands_;
  Handle alpha_ = nullptr;
  std::vector<double> opacities_;  // Of the current row.
  int row_ = -1, column_;
  int64_t blank_count_ = 0;
  bool is_picture_ = false;
};

}  // namespace

OpenedTable OpenRasterTable(std::unique_ptr<Dataset> dataset, const TableOptions& options) {
  if (!options.layer.empty()) {
    return absl::InvalidArgumentError("a raster has no layers; choose its bands with --value");
  }
  const absl::StatusOr<RasterCells> cells = dataset->Cells();
  if (!cells.ok()) return cells.status();
  auto table = std::make_unique<RasterTable>(std::move(dataset), *cells);
  if (absl::Status status = table->Start(options); !status.ok()) return status;
  return table;
}

}  // namespace drape::cli::gdal
