// The kinds of file that drape opens through GDAL, and the drivers that it allows for each.

#pragma once

#include <array>
#include <string>
#include <string_view>

namespace drape::cli::gdal {

struct Format {
  enum Holds { kFeatures, kRaster, kFeaturesOrRaster, kSheets, kFiles };
  enum Storage {
    kBinary,    // Read where it lies, a part at a time.
    kText,      // Likewise, but GDAL may hold all of it, so its size is limited.
    kTextGrid,  // Text whose cells GDAL does not check.
    kZip,
  };

  const char* name;
  Holds holds;
  Storage storage;
  const char* extension;               // The usual one, which some drivers insist on.
  std::array<const char*, 4> drivers;  // Ended by null.
};

// Each gives null if there is none.
const Format* FormatByContent(std::string_view start);
// Of rasters that are bare numbers, with their header in another file or in their name.
const Format* FormatByName(const std::string& path);
// Of a ZIP archive that holds this file.
const Format* FormatByMember(const std::string& path);

// Only for the place of its cells. drape reads its values without GDAL.
inline constexpr Format kNetcdf = {"NetCDF", Format::kRaster, Format::kBinary, ".nc", {"netCDF"}};

// Whether this is the start of GeoJSON that names a system, and not the usual one. GDAL falls back
// on the usual one, without a word, if it does not know the name.
bool NamesCrsOtherThanWgs84(std::string_view start);

bool IsNamedDriver(std::string_view driver);

}  // namespace drape::cli::gdal
