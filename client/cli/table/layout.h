// Finds out from a text's first lines how its table is laid out.

#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/table/spacing.h"
#include "client/cli/table/table.h"

namespace drape::cli {

struct Layout {
  Separator separator = Separator::kComma;
  std::vector<Column> columns;
  std::optional<size_t> header_line;  // An index into the lines, as is the next.
  size_t first_line = 0;              // No row starts before it.
  bool has_rows = false;
  std::vector<Extent> extents;  // Where each column lies, if spaces align them.
};

// Tries every separator, and takes the one that explains the lines best. Fails with NOT_FOUND if
// none finds a table. `lines_before` is for the line numbers in messages.
absl::StatusOr<Layout> FindLayout(std::span<const std::string> lines, int64_t lines_before,
                                  const TableOptions& options);

// The mark that makes `line` look like a comment, or nothing.
std::string_view CommentMark(std::string_view line, const TableOptions& options);

}  // namespace drape::cli
