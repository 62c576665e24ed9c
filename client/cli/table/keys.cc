#include "client/cli/table/keys.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/flags.h"
#include "client/cli/output/csv.h"
#include "client/cli/table/coordinates.h"

namespace drape::cli {
namespace {

constexpr size_t kMostKeysListed = 20;

// A longer number, such as a time in nanoseconds, has more digits than a double.
bool IsExactKey(double number) { return std::abs(number) < 0x1p53; }

// The number that a fraction was before it passed through single precision: 0.1 for 0.100000001.
double BeforeSinglePrecision(double number) {
  const auto single = static_cast<float>(number);
  if (single != number || number == std::trunc(number)) return number;
  std::array<char, 32> digits{};
  const char* end = std::to_chars(digits.data(), digits.data() + digits.size(), single).ptr;
  std::from_chars(digits.data(), end, number);
  return number;
}

// NaN if the cell is compared as text.
double KeyNumber(const Column& column, const Value& cell) {
  const bool numeric = cell.kind == Value::kNumber && !column.textual && IsExactKey(cell.number);
  return numeric ? BeforeSinglePrecision(cell.number) + 0.0 : Value().number;
}

}  // namespace

std::string KeyOf(const Column& column, const Value& cell) {
  if (cell.kind == Value::kMissing && !column.textual) return "";
  const double number = KeyNumber(column, cell);
  return std::isnan(number) ? std::string(cell.text) : FormatNumber(number);
}

absl::StatusOr<RowFilter> RowFilter::Create(const Table& table,
                                            const std::vector<std::string>& terms) {
  RowFilter filter;
  for (const std::string& term : terms) {
    const size_t equals = term.find('=');
    const absl::StatusOr<size_t> column =
        FindColumn(table, std::string(Trim(term.substr(0, equals))));
    if (!column.ok()) return column.status();
    auto condition = std::ranges::find(filter.conditions_, *column, &Condition::column);
    if (condition == filter.conditions_.end())
      condition = filter.conditions_.insert(condition, Condition{*column});
    const std::string text(Trim(std::string_view(term).substr(equals + 1)));
    const absl::StatusOr<std::vector<double>> number = ParseNumbers(text, 1, 1);
    const Value value = number.ok() ? Value{Value::kNumber, number->front()} : Value();
    condition->values.push_back({text, KeyNumber(table.columns()[*column], value)});
  }
  return filter;
}

std::vector<size_t> RowFilter::columns() const {
  std::vector<size_t> columns(conditions_.size());
  std::ranges::transform(conditions_, columns.begin(), &Condition::column);
  return columns;
}

absl::StatusOr<bool> RowFilter::Keeps(Table& table) {
  for (Condition& condition : conditions_) {
    const Column& column = table.columns()[condition.column];
    const Value cell = table.Get(condition.column);
    if (cell.kind == Value::kAmbiguous && !column.textual)
      return NotANumberError(table, condition.column, cell);
    if (condition.seen.size() <= kMostKeysListed) {
      std::string key = KeyOf(column, cell);
      if (std::ranges::count(condition.seen, key) == 0) condition.seen.push_back(std::move(key));
    }
    const double number = KeyNumber(column, cell);
    bool met = false;
    for (Wanted& wanted : condition.values) {
      const bool equal = number == wanted.number || cell.text == wanted.text;
      wanted.found |= equal;
      met |= equal;
    }
    if (!met) return false;
  }
  return true;
}

absl::Status RowFilter::Finish(const Table& table) const {
  for (const Condition& condition : conditions_) {
    const auto lacking = std::ranges::find(condition.values, false, &Wanted::found);
    if (lacking == condition.values.end() || condition.seen.empty()) continue;
    std::vector<std::string> listed(condition.seen.size());
    std::ranges::transform(condition.seen, listed.begin(), Quote);
    if (listed.size() > kMostKeysListed) listed.back() = "...";
    const bool is_first = &condition == conditions_.data();
    return absl::InvalidArgumentError(absl::StrCat(
        is_first ? "no row has " : "of the rows that the earlier --where keeps, none has ",
        Quote(lacking->text), " in ", ColumnLabel(table, condition.column),
        "; the values there are ", absl::StrJoin(listed, ", ")));
  }
  return absl::OkStatus();
}

}  // namespace drape::cli
