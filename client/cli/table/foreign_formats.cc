#include "client/cli/table/foreign_formats.h"

#include <algorithm>

#include "absl/strings/str_cat.h"

namespace drape::cli {
namespace {

using std::string_view_literals::operator""sv;

struct ForeignFormat {
  // What the file starts with; `?` is any byte. No table of text may start so.
  std::string_view mark;
  const char* what;
  const char* remedy;
  size_t offset = 0;            // Of the mark.
  std::string_view later = {};  // What the start must also have, anywhere.
};

constexpr const char* kSaveAsCsv = "save the table as CSV";
constexpr const char* kFromGrib =
    "convert it with: gdal_translate --config GRIB_NORMALIZE_UNITS NO -of netCDF FILE out.nc";
constexpr const char* kFromLayer = "convert it with: ogr2ogr out.gpkg FILE";
constexpr const char* kFromRaster = "convert it with: gdal_translate FILE out.tif";
constexpr const char* kFromMesh = "convert it with: meshio convert FILE out.vtu";
constexpr const char* kFromUtf32 = "convert it with: iconv -f UTF-32 -t UTF-8 FILE > out.csv";

constexpr ForeignFormat kForeignFormats[] = {
    // Tables
    {"PAR1\x15", "a Parquet file",
     "convert it with: python3 -c \"import pandas; "
     "pandas.read_parquet('FILE').to_csv('out.csv')\""},
    {"ARROW1\0\0"sv, "an Arrow or Feather file",
     "convert it with: python3 -c \"import pandas; "
     "pandas.read_feather('FILE').to_csv('out.csv')\""},
    {"<stata_dta>", "a Stata file",
     "convert it with: python3 -c \"import pandas; pandas.read_stata('FILE').to_csv('out.csv')\""},
    {"\x93NUMPY", "a NumPy array",
     "convert it with: python3 -c \"import numpy; numpy.savetxt('out.csv', numpy.load('FILE'))\""},
    {"MATLAB ?.? MAT-file", "a MATLAB file", "save the table from MATLAB with writetable"},
    {"X\n\0\0\0"sv, "an R data file", "save the table from R with write.csv"},
    {"RDX?\nX\n", "an R data file", "save the table from R with write.csv"},
    {"\xD0\xCF\x11\xE0", "an Excel workbook of the old kind", "save it as xlsx or as CSV"},
    {"%PDF", "a PDF document", kSaveAsCsv},
    {"\xFF\xFE\0\0"sv, "UTF-32 text", kFromUtf32},
    {"\0\0\xFE\xFF"sv, "UTF-32 text", kFromUtf32},

    // GIS layers
    {"<", "a GPX file", kFromLayer, 0, "<gpx"},
    {"<", "a GML file", kFromLayer, 0, "opengis.net/gml"},
    {"  0\nSECTION", "a DXF drawing", kFromLayer},
    {"  0\r\nSECTION", "a DXF drawing", kFromLayer},

    // Grids, meshes and pictures
    {"!", "a ZMAP grid", kFromRaster, 0, ", GRID,"},
    {"@", "a ZMAP grid", kFromRaster, 0, ", GRID,"},
    {"GRIB???\x01", "a GRIB file", kFromGrib},
    {"GRIB???\x02", "a GRIB file", kFromGrib},
    {"\x0E\x03\x13\x01", "an HDF4 file",
     "convert it with: gdal_translate -sds -of netCDF FILE out.nc"},
    {"# vtk DataFile Version", "a legacy VTK file", kFromMesh},
    {"$MeshFormat", "a Gmsh file", kFromMesh},
    {"ASTM-E57", "an E57 point cloud", "convert it with: pdal translate FILE out.las"},
    {"\x89PNG", "a picture, not a table", ""},
    {"\xFF\xD8\xFF", "a picture, not a table", ""},

    // Packed files
    {"BZh?1AY&SY", "packed with bzip2", "unpack it with: bzip2 -dc FILE > out"},
    {"\xFD\x37zX", "packed with xz", "unpack it with: xz -dc FILE > out"},
    {"\x28\xB5\x2F\xFD", "packed with zstd", "unpack it with: zstd -dc FILE > out"},
    {"\x04\x22\x4D\x18", "packed with lz4", "unpack it with: lz4 -dc FILE > out"},
    {"\x1F\x9D", "packed with compress", "unpack it with: gzip -dc < FILE > out"},
    {"\x1F\x8B", "packed with gzip twice", "unpack it once with: gzip -dc < FILE > out"},
    {"7z\xBC\xAF\x27\x1C", "a 7-Zip archive", "unpack it with: 7z x FILE"},
    {"Rar!\x1A\x07", "a RAR archive", "unpack it with: unrar x FILE"},
    {"ustar\0"sv, "a tar archive", "unpack it with: tar -xf FILE", 257},
    {"ustar  \0"sv, "a tar archive", "unpack it with: tar -xf FILE", 257},
};

bool HasMark(std::string_view start, const ForeignFormat& format) {
  return start.size() >= format.offset && start.find(format.later) != std::string_view::npos &&
         std::ranges::equal(format.mark, start.substr(format.offset, format.mark.size()),
                            [](char wanted, char got) { return wanted == '?' || wanted == got; });
}

}  // namespace

std::optional<std::string> NameForeignFormat(std::string_view start) {
  for (const ForeignFormat& format : kForeignFormats) {
    if (!HasMark(start, format)) continue;
    return absl::StrCat("it is ", format.what, *format.remedy != '\0' ? "; " : "", format.remedy);
  }
  return std::nullopt;
}

}  // namespace drape::cli
