#include "client/cli/table/split.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/cli/flags.h"
#include "client/cli/table/keys.h"

namespace drape::cli {
namespace {

constexpr size_t kNoRow = SIZE_MAX;

// The columns that all fields share.
std::vector<size_t> SharedColumns(const SampleTable& samples) {
  std::vector<size_t> columns(samples.coordinates.size());
  std::ranges::transform(samples.coordinates, columns.begin(), &Coordinate::column);
  std::ranges::transform(samples.covariates, std::back_inserter(columns), &FieldColumns::values);
  std::ranges::sort(columns);
  columns.erase(std::unique(columns.begin(), columns.end()), columns.end());
  return columns;
}

}  // namespace

absl::Status FieldSplitter::Add(Table& table) {
  const Column& column = table.columns()[column_];
  const Value cell = table.Get(column_);
  if (cell.kind == Value::kAmbiguous && !column.textual)
    return NotANumberError(table, column_, cell);
  const size_t row = row_count_++;
  const std::string key = KeyOf(column, cell);
  if (key.empty()) {
    ++keyless_count_;
    return absl::OkStatus();
  }
  const auto [entry, is_new] = positions_.try_emplace(key, keys_.size());
  if (is_new) {
    keys_.push_back(key);
    rows_of_key_.emplace_back();
  }
  rows_of_key_[entry->second].push_back(row);
  return absl::OkStatus();
}

std::vector<size_t> FieldSplitter::KeysInOrder() const {
  std::vector<size_t> order(keys_.size());
  std::iota(order.begin(), order.end(), 0);
  std::vector<double> numbers(keys_.size());
  for (size_t key = 0; key < keys_.size(); ++key) {
    const absl::StatusOr<std::vector<double>> number = ParseNumbers(keys_[key], 1, 1);
    if (!number.ok()) return order;
    numbers[key] = number->front();
  }
  std::ranges::stable_sort(order, {}, [&](size_t key) { return numbers[key]; });
  return order;
}

std::vector<size_t> FieldSplitter::AssignRows(const SampleTable& samples) {
  std::vector<size_t> key_of_row(row_count_, kNoRow);
  for (size_t key = 0; key < keys_.size(); ++key) {
    for (const size_t row : rows_of_key_[key]) key_of_row[row] = key;
  }
  struct Place {
    std::vector<size_t> rows;                  // The new ones.
    std::unordered_map<size_t, size_t> taken;  // How many of them each key has filled.
  };
  std::unordered_map<std::string, Place> places;
  const std::vector<size_t> shared = SharedColumns(samples);
  // Without coordinates, the position among a key's rows is all that tells a place.
  const std::vector<size_t> telling = samples.coordinates.empty() ? std::vector<size_t>() : shared;
  std::vector<size_t> first_rows;
  new_row_.assign(row_count_, kNoRow);
  std::string bytes;
  for (size_t row = 0; row < row_count_; ++row) {
    if (key_of_row[row] == kNoRow) continue;
    bytes.clear();
    for (const size_t column : telling) {
      const double number = samples.numbers[column][row];
      bytes.append(reinterpret_cast<const char*>(&number), sizeof number);
    }
    Place& place = places[bytes];
    const size_t earlier = place.taken[key_of_row[row]]++;
    if (earlier == place.rows.size()) {
      place.rows.push_back(first_rows.size());
      first_rows.push_back(row);
    }
    new_row_[row] = place.rows[earlier];
  }
  return first_rows;
}

absl::Status FieldSplitter::Split(const Table& table, int64_t max_bytes, SampleTable& samples,
                                  std::vector<std::string>& warnings) {
  const std::string label = ColumnLabel(table, column_);
  if (keyless_count_ > 0) {
    warnings.push_back(absl::StrCat("left out the rows without a value in ", label, ": ",
                                    keyless_count_, " of ", row_count_));
  }
  const std::vector<size_t> first_rows = AssignRows(samples);
  std::vector<std::vector<double>> old =
      std::exchange(samples.numbers, std::vector<std::vector<double>>(samples.numbers.size()));
  for (const size_t column : SharedColumns(samples)) {
    samples.numbers[column].resize(first_rows.size());
    std::ranges::transform(first_rows, samples.numbers[column].begin(),
                           [&](size_t row) { return old[column][row]; });
    for (size_t row = 0; samples.coordinates.empty() && row < row_count_; ++row) {
      if (new_row_[row] == kNoRow) continue;
      const double own = old[column][row], first = samples.numbers[column][new_row_[row]];
      if (own == first || (std::isnan(own) && std::isnan(first))) continue;
      return absl::InvalidArgumentError(
          absl::StrCat(ColumnLabel(table, column), " changes with ", label,
                       ", but the fields share their covariates; add the rows' coordinates"));
    }
  }

  // One thin date must not fail all the others. Three places are the fewest that span an area.
  const std::ptrdiff_t fewest = samples.coordinates.size() == 2 ? 3 : 1;
  const std::vector<FieldColumns> wholes = std::exchange(samples.fields, {});
  std::vector<std::string> thin;
  std::set<std::string> names;
  int64_t bytes = 0;
  for (const size_t key : KeysInOrder()) {
    const auto spread = [&](size_t column) {
      bytes += std::ssize(first_rows) * int64_t{sizeof(double)};
      std::vector<double>& numbers =
          samples.numbers.emplace_back(first_rows.size(), Value().number);
      for (const size_t row : rows_of_key_[key]) numbers[new_row_[row]] = old[column][row];
      return samples.numbers.size() - 1;
    };
    for (size_t i = 0; i < wholes.size(); ++i) {
      FieldColumns field = wholes[i];
      field.name = wholes.size() == 1 ? keys_[key] : field.name + "_" + keys_[key];
      const auto has_value = [&](size_t row) { return !std::isnan(old[field.values][row]); };
      if (std::ranges::count_if(rows_of_key_[key], has_value) < fewest) {
        thin.push_back(field.name);
        continue;
      }
      while (!names.insert(field.name).second) absl::StrAppend(&field.name, "_", field.values + 1);
      field.values = spread(field.values);
      if (field.sigma) field.sigma = spread(*field.sigma);
      for (size_t& column : field.derivatives) column = spread(column);
      samples.fields.push_back(std::move(field));
      origins_.push_back({i, key});
      if (bytes <= max_bytes) continue;
      return absl::ResourceExhaustedError(absl::StrCat(
          "a field for each of the ", keys_.size(), " values of ", label, " takes more than ",
          max_bytes, " bytes; raise --max-size, or choose some with --where"));
    }
  }
  if (samples.fields.empty()) {
    return absl::InvalidArgumentError(
        absl::StrCat("none of the ", keys_.size(), " values of ", label,
                     " has enough samples for a field; give --by a column that many rows share"));
  }
  if (!thin.empty()) {
    warnings.push_back(
        absl::StrCat("left out field ", Quote(thin.front()),
                     thin.size() > 1 ? absl::StrCat(" and ", thin.size() - 1, " more") : "",
                     ", with ", fewest > 1 ? "fewer than three samples" : "no samples"));
  }
  lines_.row_count = std::exchange(samples.row_count, std::ssize(first_rows));
  lines_.jumps = std::exchange(samples.jumps, {});
  return absl::OkStatus();
}

int64_t FieldSplitter::LineOf(std::optional<size_t> field, int64_t row) const {
  if (row < 1) return 0;
  const auto new_row = static_cast<size_t>(row - 1);
  if (field) {
    for (const size_t old_row : rows_of_key_[origins_[*field].key]) {
      if (new_row_[old_row] == new_row) return lines_.LineOf(static_cast<int64_t>(old_row) + 1);
    }
  }
  return lines_.LineOf(std::ranges::find(new_row_, new_row) - new_row_.begin() + 1);
}

}  // namespace drape::cli
