#include "client/cli/commands/fit_selection.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "client/cli/output/console.h"

namespace drape::cli {
namespace {

std::vector<size_t> ColumnsOfWords(const Table& table, const std::vector<std::string>& words) {
  std::vector<size_t> columns;
  for (const std::string& word : words) {
    if (const absl::StatusOr<size_t> column = FindColumn(table, word); column.ok())
      columns.push_back(*column);
  }
  return columns;
}

}  // namespace

void FitSelection::Declare(Flags& flags) {
  flags
      .Add("--where", "COL=VALUE",
           "Only the rows with this value; repeat for more columns, or for more values of one",
           [this](const std::string& term) {
             wheres_.push_back(term);
             const size_t equals = term.find('=');
             return equals > 0 && equals != std::string::npos
                        ? absl::OkStatus()
                        : absl::InvalidArgumentError(Quote(term) + " is not COL=VALUE");
           })
      .repeats = true;
  flags.Text("--by", "COL", "A field for each value of this column, such as a date", &by_);
  flags.Texts("--angle", "COL", "A field of directions, in degrees; repeat for more", &angles_);
}

void FitSelection::SpreadAnglesOverLayers(const std::vector<std::string>& values) {
  std::vector<std::string> spread;
  for (const std::string& word : angles_) {
    const size_t before = spread.size();
    std::ranges::copy_if(values, std::back_inserter(spread), [&](const std::string& value) {
      return value == word || value.starts_with(word + "[");
    });
    if (spread.size() == before) spread.push_back(word);
  }
  angles_ = std::move(spread);
}

std::vector<std::string> FitSelection::Names() const {
  // With --by, --angle may name a value, which would make its row look like a header.
  std::vector<std::string> names = by_.empty() ? angles_ : std::vector{by_};
  std::ranges::transform(wheres_, std::back_inserter(names),
                         [](const std::string& term) { return term.substr(0, term.find('=')); });
  return names;
}

absl::Status FitSelection::Start(Table& table, bool merging_is_meant, SampleRequest& request) {
  absl::StatusOr<RowFilter> filter = RowFilter::Create(table, wheres_);
  if (!filter.ok()) return filter.status();
  filter_ = *std::move(filter);
  request.keys = filter_.columns();
  std::vector<size_t> no_keys;  // A column of --where may be one still: it may keep several values.
  if (!by_.empty()) {
    const absl::StatusOr<size_t> column = FindColumn(table, by_);
    if (!column.ok()) return column.status();
    splitter_.emplace(*column);
    request.keys.push_back(*column);
    no_keys.push_back(*column);
  }
  for (const std::string& word : angles_) {
    const absl::StatusOr<size_t> column = FindColumn(table, word);
    if (!column.ok() && !splitter_) return column.status();
    // With --by, a number is more likely a field's name than a column's place.
    if (!column.ok() || (splitter_ && !HasColumn(table, word))) continue;
    if (!request.values.empty() &&
        std::ranges::count(ColumnsOfWords(table, request.values), *column) == 0) {
      request.values.push_back(word);
    }
  }
  for (const auto* words : {&request.values, &request.sigmas, &request.covariates})
    std::ranges::copy(ColumnsOfWords(table, *words), std::back_inserter(no_keys));
  if (!merging_is_meant) survey_.emplace(table, no_keys);

  request.keep_row = [this, &table]() -> absl::StatusOr<bool> {
    absl::StatusOr<bool> kept = filter_.Keeps(table);
    if (!kept.ok()) return kept;
    passed_count_ += *kept ? 0 : 1;
    if (absl::Status added = *kept && splitter_ ? splitter_->Add(table) : absl::OkStatus();
        !added.ok()) {
      return added;
    }
    return kept;
  };
  if (wheres_.empty() && !splitter_) request.keep_row = nullptr;
  if (!survey_) return absl::OkStatus();
  request.on_row = [this, &table](const SampleTable& samples) {
    survey_->Add(table, samples, splitter_ ? std::optional(splitter_->column()) : std::nullopt);
  };
  return absl::OkStatus();
}

absl::Status FitSelection::Finish(const Table& table, int64_t max_bytes, SampleTable& samples) {
  if (absl::Status matched = filter_.Finish(table); !matched.ok()) return matched;
  if (!wheres_.empty()) {
    Note(absl::StrCat("--where left out ", passed_count_,
                      passed_count_ == 1 ? " other row" : " other rows"));
  }
  if (const auto warning = survey_ ? survey_->Warning(table, samples, !splitter_) : std::nullopt)
    Warn(*warning);
  const std::vector<FieldColumns> wholes = samples.fields;
  if (splitter_ && samples.row_count == 0) splitter_.reset();
  if (splitter_) {
    std::vector<std::string> warnings;
    absl::Status split = splitter_->Split(table, max_bytes, samples, warnings);
    std::ranges::for_each(warnings, Warn);
    if (!split.ok()) return split;
    Note(absl::StrCat("--by makes ", samples.fields.size(),
                      samples.fields.size() == 1 ? " field" : " fields", " on ", samples.row_count,
                      " rows"));
  }
  return MarkAngles(table, wholes, samples);
}

absl::Status FitSelection::MarkAngles(const Table& table, const std::vector<FieldColumns>& wholes,
                                      SampleTable& samples) const {
  for (const std::string& word : angles_) {
    const auto named = std::ranges::find(samples.fields, word, &FieldColumns::name);
    if (named != samples.fields.end()) {
      named->angle = true;
      continue;
    }
    const absl::StatusOr<size_t> column = FindColumn(table, word);
    bool found = false;
    for (size_t i = 0; column.ok() && i < samples.fields.size(); ++i) {
      if (wholes[splitter_ ? splitter_->SourceField(i) : i].values != *column) continue;
      samples.fields[i].angle = found = true;
    }
    if (found) continue;
    return absl::InvalidArgumentError(absl::StrCat(
        "--angle names ", Quote(word), ", which is no field; the first field is ",
        Quote(samples.fields.front().name), ", and directions must be numbers, in degrees"));
  }
  return absl::OkStatus();
}

int64_t FitSelection::LineOf(const SampleTable& samples, const std::string& message,
                             int64_t row) const {
  if (!splitter_) return samples.LineOf(row);
  for (size_t i = 0; i < samples.fields.size(); ++i) {
    if (message.starts_with("field \"" + samples.fields[i].name + "\""))
      return splitter_->LineOf(i, row);
  }
  return splitter_->LineOf(std::nullopt, row);
}

}  // namespace drape::cli
