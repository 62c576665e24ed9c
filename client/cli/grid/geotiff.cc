// GeoTIFF. Each row of each band is a strip of its own, since TIFF runs from north to south and
// strips alone may be written in any order.

#include <geotiff.h>
#include <geotiffio.h>
#include <xtiffio.h>

#include <array>
#include <cerrno>
#include <cstdint>

#include "absl/strings/str_cat.h"
#include "client/cli/grid/grid_writer.h"
#include "client/cli/grid/labels.h"
#include "client/cli/grid/text_file.h"
#include "drape/version.h"

namespace drape::cli {
namespace {

// Offsets have 32 bits, unless the file is a BigTIFF.
constexpr std::uint64_t kMaxClassicBytes = 4'000'000'000;

// Libtiff reports through a global handler, and the cause is nearly always the system's.
absl::Status TiffError() {
  return errno != 0 ? SystemError() : absl::UnknownError("libtiff failed");
}

bool HasShortCode(const Crs& crs) { return crs.epsg_code > 0 && crs.epsg_code < KvUserDefined; }

// How GDAL and ArcGIS store a system that GeoTIFF's own keys don't name.
std::string Citation(const Crs& crs) { return "ESRI PE String = " + crs.wkt; }

bool PutCrs(TIFF* tiff, const Crs& crs, bool as_cells) {
  const std::unique_ptr<GTIF, decltype(&GTIFFree)> keys(GTIFNew(tiff), GTIFFree);
  if (keys == nullptr) return false;
  const auto put = [&](geokey_t key, int value) {
    GTIFKeySet(keys.get(), key, TYPE_SHORT, 1, value);
  };
  put(GTRasterTypeGeoKey, as_cells ? RasterPixelIsArea : RasterPixelIsPoint);
  if (HasShortCode(crs)) {
    put(GTModelTypeGeoKey, crs.is_geographic ? ModelTypeGeographic : ModelTypeProjected);
    put(crs.is_geographic ? GeographicTypeGeoKey : ProjectedCSTypeGeoKey, crs.epsg_code);
  } else {
    put(GTModelTypeGeoKey, KvUserDefined);
    GTIFKeySet(keys.get(), PCSCitationGeoKey, TYPE_ASCII, 0, Citation(crs).c_str());
  }
  return GTIFWriteKeys(keys.get()) != 0;
}

// From any key at all GDAL makes up a coordinate system. So a grid of nodes without one can't say
// that its pixels are points, and ties the corner of the first node's cell instead of the node.
RasterCells TiedCells(const GridLayout& layout) {
  if (layout.cells) return *layout.cells;
  const double dx = layout.x.step(), dy = layout.y.step();
  const double out = layout.crs || layout.x.edges ? 0 : 0.5;
  return {.transform = {layout.x.region().low - out * dx, dx, 0, layout.y.region().high + out * dy,
                        0, -dy}};
}

bool PutPlace(TIFF* tiff, const GridLayout& layout) {
  if (layout.crs && !PutCrs(tiff, *layout.crs, layout.x.edges.has_value())) return false;
  const RasterCells cells = TiedCells(layout);
  const auto& t = cells.transform;
  if (!cells.is_north_up()) {
    const std::array<double, 16> matrix = {t[1], t[2], 0, t[0], t[4], t[5], 0, t[3],
                                           0,    0,    0, 0,    0,    0,    0, 1};
    return TIFFSetField(tiff, TIFFTAG_GEOTRANSMATRIX, 16, matrix.data()) != 0;
  }
  const std::array<double, 3> scale = {t[1], -t[5], 0};
  const std::array<double, 6> tie = {0, 0, 0, t[0], t[3], 0};
  return TIFFSetField(tiff, TIFFTAG_GEOPIXELSCALE, 3, scale.data()) != 0 &&
         TIFFSetField(tiff, TIFFTAG_GEOTIEPOINTS, 6, tie.data()) != 0;
}

// TIFF has no tags for bands' names or for "no data", so these are GDAL's.
bool PutBandNames(TIFF* tiff, const std::vector<std::string>& names) {
  static std::string metadata_name = "GDALMetadata", no_data_name = "GDALNoDataValue";
  const auto text_tag = [](ttag_t tag, std::string& name) {
    return TIFFFieldInfo{tag, TIFF_VARIABLE, TIFF_VARIABLE, TIFF_ASCII, FIELD_CUSTOM, 1,
                         0,   name.data()};
  };
  const std::array tags = {text_tag(TIFFTAG_GDAL_METADATA, metadata_name),
                           text_tag(TIFFTAG_GDAL_NODATA, no_data_name)};
  std::string xml = "<GDALMetadata>";
  for (std::size_t i = 0; i < names.size(); ++i) {
    // GDAL unescapes twice.
    absl::StrAppend(&xml, R"(<Item name="DESCRIPTION" role="description" sample=")", i, "\">",
                    EscapeXml(EscapeXml(names[i])), "</Item>");
  }
  xml += "</GDALMetadata>";
  return TIFFMergeFieldInfo(tiff, tags.data(), tags.size()) == 0 &&
         TIFFSetField(tiff, TIFFTAG_GDAL_METADATA, xml.c_str()) != 0 &&
         TIFFSetField(tiff, TIFFTAG_GDAL_NODATA, "nan") != 0;
}

bool PutShape(TIFF* tiff, const GridLayout& layout) {
  const auto put = [&](ttag_t tag, std::uint32_t value) {
    return TIFFSetField(tiff, tag, value) != 0;
  };
  const std::vector<std::uint16_t> extra(layout.layers.size() - 1, EXTRASAMPLE_UNSPECIFIED);
  return put(TIFFTAG_IMAGEWIDTH, layout.x.size()) && put(TIFFTAG_IMAGELENGTH, layout.y.size()) &&
         put(TIFFTAG_SAMPLESPERPIXEL, layout.layers.size()) && put(TIFFTAG_BITSPERSAMPLE, 64) &&
         put(TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_IEEEFP) &&
         put(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK) &&
         put(TIFFTAG_PLANARCONFIG, extra.empty() ? PLANARCONFIG_CONTIG : PLANARCONFIG_SEPARATE) &&
         put(TIFFTAG_COMPRESSION, COMPRESSION_NONE) && put(TIFFTAG_ROWSPERSTRIP, 1) &&
         (extra.empty() || TIFFSetField(tiff, TIFFTAG_EXTRASAMPLES, static_cast<int>(extra.size()),
                                        extra.data()) != 0) &&
         TIFFSetField(tiff, TIFFTAG_SOFTWARE, absl::StrCat("drape ", kVersion).c_str()) != 0;
}

class GeoTiffWriter : public GridWriter {
 public:
  GeoTiffWriter(TIFF* tiff, std::size_t height) : tiff_(tiff, XTIFFClose), height_(height) {}

  absl::Status WriteRow(std::size_t row, GridRow values) override {
    errno = 0;
    for (std::size_t band = 0; band < values.size(); ++band) {
      // Libtiff only reads the buffer.
      if (TIFFWriteRawStrip(tiff_.get(), band * height_ + (height_ - 1 - row),
                            const_cast<double*>(values[band].data()),
                            values[band].size() * sizeof(double)) < 0) {
        return TiffError();
      }
    }
    return absl::OkStatus();
  }

  absl::Status Finish() override {
    errno = 0;
    if (TIFFFlush(tiff_.get()) == 0) return TiffError();
    tiff_.reset();
    return absl::OkStatus();
  }

 private:
  std::unique_ptr<TIFF, decltype(&XTIFFClose)> tiff_;
  std::size_t height_;
};

}  // namespace

OpenedGridWriter OpenGeoTiff(const std::string& path, const GridLayout& layout) {
  constexpr std::size_t kMaxCitationBytes = 2399;  // GDAL reads no more.
  if (layout.crs && !HasShortCode(*layout.crs) &&
      Citation(*layout.crs).size() > kMaxCitationBytes) {
    return absl::InvalidArgumentError(
        absl::StrCat("GeoTIFF can't hold the system ", layout.crs->Label(), "; write NetCDF"));
  }
  TIFFSetErrorHandler(nullptr);
  TIFFSetWarningHandler(nullptr);
  // Each strip also has an offset and a length.
  const std::uint64_t bytes =
      (layout.x.size() + 1) * layout.y.size() * layout.layers.size() * sizeof(double);
  errno = 0;
  TIFF* const tiff = XTIFFOpen(path.c_str(), bytes > kMaxClassicBytes ? "w8" : "w");
  if (tiff == nullptr) return TiffError();
  auto writer = std::make_unique<GeoTiffWriter>(tiff, layout.y.size());
  if (!PutShape(tiff, layout) || !PutPlace(tiff, layout) ||
      !PutBandNames(tiff, layout.layer_names())) {
    return TiffError();
  }
  return writer;
}

}  // namespace drape::cli
