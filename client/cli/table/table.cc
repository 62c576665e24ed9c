#include "client/cli/table/table.h"

#include <string_view>

#include "absl/strings/str_cat.h"
#include "client/cli/table/names.h"

namespace drape::cli {

absl::Status NotANumberError(const Table& table, size_t column, const Value& value) {
  const std::string cell =
      absl::StrCat(table.line() > 0 ? absl::StrCat("line ", table.line(), ": ") : "",
                   Quote(value.text), " in ", ColumnLabel(table, column));
  if (value.kind == Value::kAmbiguous) {
    return absl::InvalidArgumentError(
        cell +
        " can be read in two ways, as a mark may part thousands or decimals; say which is the "
        "decimal mark with --decimal point, comma or either");
  }
  if (!table.has_header() && AxisNamed(value.text)) {
    return absl::InvalidArgumentError(absl::StrCat(
        cell, " is not a number; if the table starts here, pass --skip-lines ", table.line() - 1));
  }
  const bool has_marks = !value.text.empty() &&
                         value.text.find_first_not_of("+-0123456789.,") == std::string_view::npos &&
                         value.text.find_first_of(".,") != std::string_view::npos;
  return absl::InvalidArgumentError(
      absl::StrCat(cell, " is not a number; correct it, ",
                   has_marks ? "name the decimal mark with --decimal, " : "",
                   "or count it as missing with --missing ", Quote(value.text)));
}

std::string ColumnLabel(const Table& table, size_t column) {
  const std::string& name = table.columns()[column].name;
  return name.empty() ? absl::StrCat("column ", column + 1) : "column " + Quote(name);
}

}  // namespace drape::cli
