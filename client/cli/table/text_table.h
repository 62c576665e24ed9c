// A table in text: CSV and its kin.

#pragma once

#include <memory>

#include "client/cli/table/lines.h"
#include "client/cli/table/table.h"

namespace drape::cli {

// The columns are found from this much of a text, or from what has come when a pipe pauses.
inline constexpr size_t kHeadLines = 1000;
inline constexpr size_t kHeadBytes = 2 * kMaxLineBytes;
inline constexpr absl::Duration kPause = absl::Milliseconds(100);

// What was undone to get at the text, for Describe.
struct Wrapping {
  bool packed = false;
  bool utf16 = false;
  std::string origin = {};  // What the text was made from, if the file is no text.
};

absl::StatusOr<std::unique_ptr<Table>> OpenTextTable(std::unique_ptr<Source> text,
                                                     Wrapping wrapping,
                                                     const TableOptions& options);

}  // namespace drape::cli
