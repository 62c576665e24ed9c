// Writes the cells of a CSV file: UTF-8, commas, decimal points.

#pragma once

#include <string>
#include <string_view>

namespace drape::cli {

// The fewest digits that read back exactly, with an exponent only below 1e-4 and from 1e16 on.
// NaN is "nan".
void AppendNumber(std::string& out, double number);
std::string FormatNumber(double number);

// Quoted if need be. Text that a spreadsheet would take for a formula gets a leading apostrophe.
void AppendText(std::string& out, std::string_view text);

}  // namespace drape::cli
