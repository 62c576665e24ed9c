// For files that describe a projection by its parameters, rather than by a code or as WKT.

#pragma once

#include <string>

namespace drape::cli {

// The WKT of a definition such as "+proj=tmerc +lon_0=9". Empty if PROJ makes nothing of it.
std::string WktOfProjString(const std::string& definition);

}  // namespace drape::cli
