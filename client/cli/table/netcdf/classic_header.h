// A check of the header of a file in NetCDF's classic formats.

#pragma once

#include <string_view>

namespace drape::cli::netcdf {

// Whether everything that the header counts is there, within the format's limits. The library
// allocates what a header claims before it reads it, and copies out names of any length.
bool IsSoundClassicHeader(std::string_view file);

}  // namespace drape::cli::netcdf
