#include "client/cli/table/json/json_table.h"

#include <algorithm>
#include <cstdlib>
#include <deque>
#include <unordered_map>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/cli/table/coordinates.h"
#include "client/cli/table/json/flatten.h"
#include "client/cli/table/json/records.h"
#include "client/cli/table/names.h"
#include "client/cli/table/place/meanings.h"

namespace drape::cli {
namespace {

// As of "position.lat".
std::optional<Axis> AxisOfLastKey(const std::string& name) {
  return AxisNamed(name.substr(name.rfind('.') + 1));
}

class JsonTable final : public Table {
 public:
  JsonTable(std::unique_ptr<Source> text, Wrapping wrapping, TableOptions options)
      : wrapping_(std::move(wrapping)),
        options_(std::move(options)),
        records_(std::move(text), options_.max_bytes),
        strings_(Separator::kComma, options_.decimal, options_.missing_texts) {}

  absl::Status Start() {
    if (absl::Status status = ReadHead(); !status.ok()) return status;
    if (head_.empty()) return absl::InvalidArgumentError("its JSON has no records");
    std::vector<int> lead;  // Of numbers over text.
    for (const Record& record : head_) {
      for (const JsonCell& cell : record.cells) {
        const auto [entry, added] = index_.emplace(cell.name, columns_.size());
        if (added) columns_.push_back({.name = has_header_ ? cell.name : ""});
        lead.resize(columns_.size());
        const Value::Kind kind = cell.is_number ? Value::kNumber : strings_.Study(cell.text);
        lead[entry->second] += (kind == Value::kNumber) - (kind == Value::kText);
        if (kind == Value::kText) OfferExample(columns_[entry->second], cell.text);
      }
    }
    if (absl::Status status = CheckColumns(); !status.ok()) return status;
    for (size_t i = 0; i < columns_.size(); ++i) {
      Column& column = columns_[i];
      column.numeric = lead[i] > 0;
      column.textual = lead[i] < 0;
      const std::optional<Axis> axis = AxisOfLastKey(column.name);
      if (axis && column.name.find('.') != std::string::npos) column.meaning = kAxisNames[*axis];
    }
    InferMeanings(columns_, has_header_);
    return absl::OkStatus();
  }

  const std::vector<Column>& columns() const override { return columns_; }
  bool has_header() const override { return has_header_; }
  int64_t line() const override { return row_.line; }
  double ShareRead() const override { return records_.ShareRead(); }

  std::string Describe() const override {
    return absl::StrCat(wrapping_.packed ? "gzip, " : "", wrapping_.utf16 ? "UTF-16, " : "",
                        has_header_ ? "JSON records" : "JSON arrays, no header");
  }

  std::vector<std::string> Warnings() const override {
    if (late_key_.empty()) return {};
    return {late_key_ +
            " is in none of the first records, so it was not read; add it to the first"};
  }

  absl::StatusOr<Arrival> Next(absl::Duration patience) override {
    if (head_.empty()) {
      absl::StatusOr<Arrival> arrival = ReadRecord(patience);
      if (!arrival.ok() || *arrival != Arrival::kReady) return arrival;
    }
    row_ = std::move(head_.front());
    head_.pop_front();
    cells_.assign(columns_.size(), nullptr);
    for (const JsonCell& cell : row_.cells) {
      const auto entry = index_.find(cell.name);
      if (entry == index_.end()) {
        if (late_key_.empty()) late_key_ = absl::StrCat("line ", line(), ": ", Quote(cell.name));
      } else if (std::exchange(cells_[entry->second], &cell) != nullptr) {
        return absl::InvalidArgumentError(absl::StrCat("line ", line(), ": the record has ",
                                                       Quote(cell.name), " twice; rename one"));
      }
    }
    return Arrival::kReady;
  }

  Value Get(size_t column) override {
    const JsonCell* const cell = cells_[column];
    if (cell == nullptr) return {};
    if (cell->is_number) {
      return {Value::kNumber, std::strtod(cell->text.c_str(), nullptr), cell->text};
    }
    // Many services send their numbers as strings.
    const Value value = strings_.Read(Trim(cell->text));
    const bool respelled = value.kind != Value::kMissing && value.text != cell->text;
    if (respelled && columns_[column].textual) return {.kind = Value::kText, .text = cell->text};
    return value;
  }

 private:
  struct Record {
    std::vector<JsonCell> cells;
    int64_t line = 0;
  };

  absl::Status ReadHead() {
    absl::Duration patience = absl::InfiniteDuration();
    for (size_t bytes = 0; head_.size() < kHeadLines && bytes < kHeadBytes;) {
      const absl::StatusOr<Arrival> arrival = ReadRecord(patience);
      if (!arrival.ok() || *arrival != Arrival::kReady) return arrival.status();
      for (const JsonCell& cell : head_.back().cells) {
        bytes += sizeof(cell) + cell.name.size() + cell.text.size();
      }
      if (options_.prompt) patience = kPause;
    }
    return absl::OkStatus();
  }

  // Appends it to `head_`.
  absl::StatusOr<Arrival> ReadRecord(absl::Duration patience) {
    std::string_view text;
    absl::StatusOr<Arrival> arrival = records_.Next(text, patience);
    if (!arrival.ok() || *arrival != Arrival::kReady) return arrival;
    if (columns_.empty() && head_.empty()) has_header_ = text.starts_with('{');
    absl::StatusOr<std::vector<JsonCell>> cells = FlattenJson(text);
    if (!cells.ok()) {
      return absl::InvalidArgumentError(
          absl::StrCat("line ", records_.line(), ": ", cells.status().message()));
    }
    head_.push_back({*std::move(cells), records_.line()});
    return arrival;
  }

  absl::Status CheckColumns() const {
    if (columns_.empty()) return absl::InvalidArgumentError("its JSON records are empty");
    if (columns_.size() > kMaxColumns) {
      return absl::InvalidArgumentError(
          absl::StrCat("it has ", columns_.size(), " columns; the limit is ", kMaxColumns));
    }
    if (head_.size() > 1) return absl::OkStatus();
    // {"lon": [7, 8], "lat": [46, 47]}, or pandas' {"lon": {"0": 7, "1": 8}, ...}
    const bool by_column =
        std::ranges::any_of(columns_, [](const Column& it) { return it.name.ends_with(".2"); }) &&
        !NameAPlace(columns_);
    // {"Bern": {"lon": 7, "lat": 46}, "Chur": ...}
    const bool by_key = std::ranges::count_if(columns_, [](const Column& it) {
                          const std::optional<Axis> axis = AxisOfLastKey(it.name);
                          return axis == kLat || axis == kY;
                        }) >= 3;
    if (!by_column && !by_key) return absl::OkStatus();
    return absl::InvalidArgumentError(absl::StrCat(
        "its JSON has no record for each row; convert it with: python3 -c \"import pandas; "
        "pandas.read_json('FILE'",
        by_key                        ? ", orient='index'"
        : index_.contains("data.1.1") ? ", orient='split'"
                                      : "",
        ").to_csv('out.csv')\""));
  }

  const Wrapping wrapping_;
  const TableOptions options_;
  JsonRecords records_;
  NumberReader strings_;
  bool has_header_ = true;
  std::vector<Column> columns_;
  std::unordered_map<std::string, size_t> index_;  // Of each name in `columns_`.
  std::deque<Record> head_;                        // Read, and not yet given.
  Record row_;
  std::vector<const JsonCell*> cells_;  // Of `row_`, by column.
  std::string late_key_;
};

}  // namespace

bool IsJson(std::string_view start) {
  const auto take = [&](std::string_view filler) {
    start.remove_prefix(std::min(start.find_first_not_of(filler), start.size()));
    const char first = start.empty() ? '\0' : start.front();
    start.remove_prefix(start.empty() ? 0 : 1);
    return first;
  };
  constexpr std::string_view kFiller = " \t\r\n\xEF\xBB\xBF\x1E";
  char first = take(kFiller);
  while (StartsJsonComment(first)) {
    start.remove_prefix(std::min(start.find_first_of("\r\n"), start.size()));
    first = take(kFiller);
  }
  // A title such as "[1] Rain" is no row of numbers.
  const std::string_view line = Trim(start.substr(0, start.find_first_of("\r\n")));
  const char second = take(" \t\r\n");
  if (first == '{') return second == '"' || second == '}';
  return first == '[' && (second == '{' || second == '[' || second == ']' ||
                          (line.ends_with(']') && line.find(',') != std::string_view::npos &&
                           line.find_first_not_of("0123456789+-.eE, ]") == std::string_view::npos));
}

absl::StatusOr<std::unique_ptr<Table>> OpenJsonTable(std::unique_ptr<Source> text,
                                                     Wrapping wrapping,
                                                     const TableOptions& options) {
  auto table = std::make_unique<JsonTable>(std::move(text), std::move(wrapping), options);
  if (absl::Status status = table->Start(); !status.ok()) return status;
  return table;
}

}  // namespace drape::cli
