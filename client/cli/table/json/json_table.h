// A table in JSON: a row for each record, and a column for each key in the first records.

#pragma once

#include <memory>
#include <string_view>

#include "client/cli/table/text_table.h"

namespace drape::cli {

// Whether a text that starts so is an object, or an array of objects, arrays or numbers.
bool IsJson(std::string_view start);

absl::StatusOr<std::unique_ptr<Table>> OpenJsonTable(std::unique_ptr<Source> text,
                                                     Wrapping wrapping,
                                                     const TableOptions& options);

}  // namespace drape::cli
