#include "client/cli/table/table.h"

#include <string_view>

#include "absl/strings/str_cat.h"
#include "client/cli/table/names.h"

namespace drape::cli {

absl::Status NotANumberError(const Table& table, size_t column, const Value& value) {
  const std::string cell = CellLabel(table, column, value.text);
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
  // Counting these as missing would lose every negative number, or merge two tables.
  if (value.text.starts_with('(') && value.text.ends_with(')') &&
      value.text.find_first_not_of("()0123456789., ") == std::string_view::npos) {
    return absl::InvalidArgumentError(
        cell + " is not a number; if brackets mean a negative number, write a minus sign instead");
  }
  if (value.text.size() > 1 && value.text.ends_with('-') &&
      value.text.find_first_not_of("0123456789.,") == value.text.size() - 1) {
    return absl::InvalidArgumentError(cell + " is not a number; write the minus sign in front");
  }
  if (const std::optional<Axis> axis = AxisSuggested(value.text);
      table.line() > 0 && axis && AxisSuggested(table.columns()[column].name)) {
    return SecondHeaderError(table.line(), value.text);
  }
  const bool has_marks = !value.text.empty() &&
                         value.text.find_first_not_of("+-0123456789.,") == std::string_view::npos &&
                         value.text.find_first_of(".,") != std::string_view::npos;
  return absl::InvalidArgumentError(
      absl::StrCat(cell, " is not a number; correct it, ",
                   has_marks ? "name the decimal mark with --decimal, " : "",
                   "or count it as missing with --missing ", Quote(value.text)));
}

absl::Status SecondHeaderError(int64_t line, std::string_view text, const std::string& remedy) {
  return absl::InvalidArgumentError(
      absl::StrCat("line ", line, ": ", Quote(text),
                   " is a second header, with other names than the first; give each table a file "
                   "of its own",
                   remedy));
}

std::string CellLabel(const Table& table, size_t column, std::string_view text) {
  return absl::StrCat(table.line() > 0 ? absl::StrCat("line ", table.line(), ": ") : "",
                      Quote(text), " in ", ColumnLabel(table, column));
}

std::string ColumnLabel(const Table& table, size_t column) {
  const std::string& name = table.columns()[column].name;
  return name.empty() ? absl::StrCat("column ", column + 1) : "column " + Quote(name);
}

}  // namespace drape::cli
