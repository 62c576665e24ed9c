#include "client/cli/table/samples.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/cli/table/place/place_reader.h"

namespace drape::cli {
namespace {

enum class Use { kUnused, kCandidate, kNeeded };

struct Tally {
  Use use = Use::kUnused;
  int64_t number_count = 0;
  int64_t text_count = 0;
  absl::Status first_text;      // Its refusal, should the column turn out to be numeric.
  bool nearly_numeric = false;  // That text has digits, and starts with no letter.
  bool coordinate = false;
};

absl::Status ReadRows(Table& table, PlaceReader& places, const SampleRequest& request,
                      const std::function<void(int64_t)>& progress, std::vector<Tally>& tallies,
                      SampleTable& samples) {
  const int64_t max_bytes = request.max_bytes;
  const auto used =
      std::ranges::count_if(tallies, [](const Tally& t) { return t.use != Use::kUnused; });
  const int64_t max_rows = max_bytes / (int64_t{sizeof(double)} * std::max<int64_t>(1, used));
  for (int64_t last_line = -1;;) {
    const absl::StatusOr<Arrival> arrival = table.Next(absl::InfiniteDuration());
    if (!arrival.ok() || *arrival == Arrival::kEnd) return arrival.status();
    if (request.keep_row) {
      const absl::StatusOr<bool> kept = request.keep_row();
      if (!kept.ok()) return kept.status();
      if (!*kept) continue;
    }
    if (++samples.row_count > max_rows) {
      return absl::ResourceExhaustedError(
          absl::StrCat("its numbers take more than ", max_bytes,
                       " bytes; raise --max-size, or take fewer columns with --value"));
    }
    if (table.line() > 0 && table.line() != last_line + 1) {
      samples.jumps.emplace_back(samples.row_count, table.line());
    }
    last_line = table.line();
    for (size_t column = 0; column < tallies.size(); ++column) {
      Tally& tally = tallies[column];
      if (tally.use == Use::kUnused) continue;
      const Value value = table.Get(column);
      if (tally.coordinate && !places.IsPlain(value)) {
        const absl::StatusOr<double> coordinate = places.Read(column, value);
        if (!coordinate.ok()) return coordinate.status();
        samples.numbers[column].push_back(*coordinate);
        continue;
      }
      samples.numbers[column].push_back(value.number);
      tally.number_count += value.kind == Value::kNumber || value.kind == Value::kAmbiguous;
      if (value.kind == Value::kNumber || value.kind == Value::kMissing) continue;
      tally.text_count += value.kind == Value::kText;
      if (tally.first_text.ok()) {
        tally.first_text = NotANumberError(table, column, value);
        tally.nearly_numeric = std::ranges::any_of(value.text, absl::ascii_isdigit) &&
                               !absl::ascii_isalpha(value.text.front());
      }
      if (tally.use == Use::kNeeded) return tally.first_text;
    }
    if (request.on_row) request.on_row(samples);
    if (progress && samples.row_count % 4096 == 0) progress(samples.row_count);
  }
}

absl::StatusOr<std::vector<size_t>> Claim(const Table& table, const std::vector<std::string>& words,
                                          std::vector<Tally>& tallies) {
  std::vector<size_t> columns;
  for (const std::string& word : words) {
    const absl::StatusOr<size_t> column = FindColumn(table, word);
    if (!column.ok()) return column.status();
    tallies[*column].use = Use::kNeeded;
    columns.push_back(*column);
  }
  return columns;
}

absl::StatusOr<std::vector<size_t>> FindNumeric(const SampleTable& samples,
                                                const std::vector<Tally>& tallies) {
  std::vector<size_t> numeric;
  const Tally* nearly = nullptr;
  for (size_t column = 0; column < tallies.size(); ++column) {
    const Tally& tally = tallies[column];
    if (tally.use != Use::kCandidate) continue;
    if (samples.row_count > 0 &&
        (tally.number_count == 0 || tally.number_count < tally.text_count)) {
      if (tally.nearly_numeric) nearly = &tally;  // The last, since dates tend to come first.
      continue;
    }
    if (!tally.first_text.ok()) {
      return absl::InvalidArgumentError(absl::StrCat(
          tally.first_text.message(), "; to leave the column out, name the others with --value"));
    }
    numeric.push_back(column);
  }
  if (!numeric.empty()) return numeric;
  std::string problem = "it has no column of numbers to fit beside the coordinates";
  if (nearly != nullptr) absl::StrAppend(&problem, "; ", nearly->first_text.message());
  if (samples.coordinates.size() == 3) {
    problem +=
        "; if z holds the values, leave out --domain, or name the others with --lon and --lat";
  }
  return absl::InvalidArgumentError(problem);
}

}  // namespace

int64_t SampleTable::LineOf(int64_t row) const {
  const auto after = std::ranges::upper_bound(jumps, row, {}, &std::pair<int64_t, int64_t>::first);
  if (after == jumps.begin() || row > row_count) return 0;
  const auto& [first_row, line] = after[-1];
  return line + row - first_row;
}

void SampleTable::DropEmptyRowsAfter(int64_t count) {
  if (count >= row_count) return;
  for (const std::vector<double>& column : numbers) {
    const auto is_filled = [](double number) { return !std::isnan(number); };
    if (!column.empty() && std::any_of(column.begin() + count, column.end(), is_filled)) return;
  }
  for (std::vector<double>& column : numbers) column.resize(column.empty() ? 0 : count);
  row_count = count;
}

absl::StatusOr<SampleTable> ReadSamples(Table& table, const SampleRequest& request,
                                        const std::function<void(int64_t)>& progress) {
  absl::StatusOr<std::vector<Coordinate>> coordinates = FindCoordinates(table, request.coordinates);
  if (!coordinates.ok()) return coordinates.status();
  SampleTable samples{.coordinates = *std::move(coordinates)};
  const std::vector<std::string> names = NameColumns(table, samples.coordinates);

  // A first column without a name is the row index that pandas and R write.
  std::vector<Tally> tallies(names.size());
  for (size_t column = 0; column < names.size() && request.values.empty(); ++column) {
    if (table.columns()[column].incidental) continue;
    if (column > 0 || !names[column].empty()) tallies[column].use = Use::kCandidate;
  }
  for (const size_t column : request.keys) tallies[column].use = Use::kUnused;
  for (const Coordinate& coordinate : samples.coordinates)
    tallies[coordinate.column] = {.use = Use::kNeeded, .coordinate = true};
  absl::StatusOr<std::vector<size_t>> values = Claim(table, request.values, tallies);
  if (!values.ok()) return values.status();
  std::vector<std::vector<size_t>> derivatives;
  for (const std::vector<std::string>& words : request.derivatives) {
    absl::StatusOr<std::vector<size_t>> columns = Claim(table, words, tallies);
    if (!columns.ok()) return columns.status();
    derivatives.push_back(*std::move(columns));
  }
  const absl::StatusOr<std::vector<size_t>> sigmas = Claim(table, request.sigmas, tallies);
  if (!sigmas.ok()) return sigmas.status();
  const absl::StatusOr<std::vector<size_t>> covariates = Claim(table, request.covariates, tallies);
  if (!covariates.ok()) return covariates.status();

  samples.numbers.resize(names.size());
  PlaceReader places(table, samples.coordinates, request.coordinates);
  absl::Status status = ReadRows(table, places, request, progress, tallies, samples);
  if (!status.ok()) return status;
  samples.conversions = places.DescribeConversions();
  samples.doubts = places.Doubts();
  samples.unit_stated = places.UnitIsStated();
  for (const size_t column : places.PartColumns()) tallies[column].use = Use::kNeeded;
  if (values->empty()) values = FindNumeric(samples, tallies);
  if (!values.ok()) return values.status();
  if (!derivatives.empty() && derivatives.size() != values->size()) {
    return absl::InvalidArgumentError(
        absl::StrCat("it gives ", values->size(),
                     " fields, and --derivatives is needed once for each, in order; "
                     "choose the fields with --value"));
  }
  derivatives.resize(values->size());
  if (sigmas->size() > 1 && sigmas->size() != values->size()) {
    return absl::InvalidArgumentError(absl::StrCat(
        "--sigma is given ", sigmas->size(), " times, but the fields number ", values->size(),
        "; give it once for all or once for each, in order, and choose the fields with --value"));
  }

  const auto name_of = [&](size_t column) {
    return names[column].empty() ? absl::StrCat("column", column + 1) : names[column];
  };
  for (const size_t column : *covariates) samples.covariates.push_back({name_of(column), column});
  std::set<std::string> taken;
  for (size_t i = 0; i < values->size(); ++i) {
    const size_t column = (*values)[i];
    std::string name = name_of(column);
    while (!taken.insert(name).second) absl::StrAppend(&name, "_", column + 1);
    samples.fields.push_back({name, column, derivatives[i]});
    if (!sigmas->empty()) samples.fields.back().sigma = (*sigmas)[i % sigmas->size()];
    tallies[column].use = Use::kNeeded;
  }
  for (size_t column = 0; column < names.size(); ++column) {
    if (tallies[column].use == Use::kNeeded) continue;
    if (std::ranges::count(request.keys, column) == 0) samples.passed_over.push_back(column);
    samples.numbers[column] = std::vector<double>();
  }
  return samples;
}

}  // namespace drape::cli
