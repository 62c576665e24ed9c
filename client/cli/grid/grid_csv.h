#pragma once

#include <string>
#include <vector>

namespace drape::cli {

// The first line of a CSV file of nodes or vertices. A field that has a coordinate's name gets the
// suffix "_fit", as in `drape eval`.
std::string GridCsvHeader(const std::vector<std::string>& coordinates,
                          const std::vector<std::string>& fields);

}  // namespace drape::cli
