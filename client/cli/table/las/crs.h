// The coordinate system of a LAS file, from its record of WKT or its GeoTIFF keys.

#pragma once

#include <string>

#include "client/cli/table/las/header.h"

namespace drape::cli::las {

struct StatedCrs {
  std::string text;  // As Table::crs has it.
  bool geographic = false;
  bool understood = true;  // Also if the file states none.
};

StatedCrs FindStatedCrs(const Header& header);

}  // namespace drape::cli::las
