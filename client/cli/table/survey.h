// One reading of a text's first lines, under one separator, and how well it explains them.

#pragma once

#include <optional>
#include <span>
#include <string>

#include "client/cli/table/layout.h"

namespace drape::cli {

struct Survey {
  Layout layout;
  bool header_fits = false;   // There is a header, and it has a name for each of the rows' cells.
  bool header_tells = false;  // It names coordinates, or a column that a flag asks for.
  int good_rows = 0;          // Rows that fit the columns.
  int torn_cells = 0;         // Text such as "5;2", which a wrong separator leaves.
};

// Nothing if this separator gives neither rows of numbers nor a header that names coordinates.
std::optional<Survey> SurveyLines(std::span<const std::string> lines, Separator separator,
                                  const TableOptions& options);

}  // namespace drape::cli
