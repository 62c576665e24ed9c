// A table in text: CSV and its kin.

#pragma once

#include <memory>

#include "client/cli/table/table.h"

namespace drape::cli {

// What was undone to get at the text, for Describe.
struct Wrapping {
  bool packed = false;
  bool utf16 = false;
};

absl::StatusOr<std::unique_ptr<Table>> OpenTextTable(std::unique_ptr<Source> text,
                                                     Wrapping wrapping,
                                                     const TableOptions& options);

}  // namespace drape::cli
