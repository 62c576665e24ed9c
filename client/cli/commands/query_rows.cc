#include "client/cli/commands/query_rows.h"

#include <unistd.h>

#include <algorithm>
#include <condition_variable>
#include <deque>
#include <iterator>
#include <mutex>
#include <set>
#include <thread>

#include "client/cli/output/console.h"
#include "client/cli/output/csv.h"
#include "client/cli/output/progress.h"
#include "client/cli/output/spelling.h"
#include "client/cli/table/place/guesses.h"
#include "client/cli/table/place/place_reader.h"

namespace drape::cli {
namespace {

// Rows that wait for their answers.
struct Batch {
  std::string text;          // Their cells as CSV, each followed by a comma.
  std::vector<size_t> ends;  // Of each row in `text`.
  double share_read = 0;
};

class BatchQueue {
 public:
  // Waits for room. False if nobody will take the batch.
  bool Push(Batch batch) {
    std::unique_lock lock(mutex_);
    room_.wait(lock, [&] { return batches_.size() < kMostBatches || abandoned_; });
    batches_.push_back(std::move(batch));
    return !abandoned_;
  }

  // Requires a batch, which there is for every answer.
  Batch Pop() {
    const std::scoped_lock lock(mutex_);
    Batch batch = std::move(batches_.front());
    batches_.pop_front();
    room_.notify_one();
    return batch;
  }

  void Abandon() {
    const std::scoped_lock lock(mutex_);
    abandoned_ = true;
    room_.notify_one();
  }

  bool abandoned() {
    const std::scoped_lock lock(mutex_);
    return abandoned_;
  }

 private:
  static constexpr size_t kMostBatches = 8;

  std::mutex mutex_;
  std::condition_variable room_;
  std::deque<Batch> batches_;
  bool abandoned_ = false;
};

using client::FieldColumn;

class RowSender {
 public:
  RowSender(Table& table, const TableFlags& input, const QueryColumns& columns, BatchQueue& queue,
            client::QueryStream& stream)
      : table_(table),
        columns_(columns),
        queue_(queue),
        stream_(stream),
        places_(table, columns.coordinates, input.coordinates),
        inputs_(table.columns().size(), {.missing = input.missing_numbers}) {
    for (const auto& [axis, column] : columns.coordinates) {
      inputs_[column].sent = inputs_[column].coordinate = true;
    }
    for (const CovariateColumns& covariate : columns.covariates) {
      for (const auto& [part, column] : covariate.sources) {
        if (std::exchange(inputs_[column].sent, true) || part.part != FieldColumn::kValues)
          continue;
        std::ranges::copy(columns.missing_covariates, std::back_inserter(inputs_[column].missing));
      }
    }
  }

  const PlaceReader& places() const { return places_; }
  const RadiansCheck& radians() const { return radians_; }

  // Fails only for the input's faults: the stream's show where it is read.
  absl::Status Run() {
    while (true) {
      // With nothing to send it waits, but looks up now and then in case the printer has failed.
      const absl::StatusOr<Arrival> arrival =
          table_.Next(batch_.ends.empty() ? absl::Milliseconds(100) : absl::ZeroDuration());
      absl::Status status = arrival.status();
      if (status.ok() && *arrival == Arrival::kReady) status = AddRow();
      if (!status.ok() || *arrival == Arrival::kEnd) {
        // An empty batch fetches the fields' names for the header.
        if (!batch_.ends.empty() || (status.ok() && !sent_any_)) Send();
        return status;
      }
      const bool due = *arrival == Arrival::kNotYet || batch_.ends.size() == kMostRows ||
                       batch_.text.size() > kMostBytes;
      if (due && (batch_.ends.empty() ? queue_.abandoned() : !Send())) return absl::OkStatus();
    }
  }

 private:
  static constexpr size_t kMostRows = 8192;
  static constexpr size_t kMostBytes = 1U << 20U;

  // A column of the table.
  struct Input {
    bool sent = false;
    bool coordinate = false;
    std::vector<double> missing;  // The numbers that stand for no value.
    std::vector<double> numbers;  // Of this batch.
  };

  absl::Status AddRow() {
    for (size_t column = 0; column < inputs_.size(); ++column) {
      const Value value = table_.Get(column);
      if (value.kind == Value::kNumber) {
        batch_.text += value.text;
      } else {
        AppendText(batch_.text, value.text);
      }
      batch_.text += ',';

      Input& input = inputs_[column];
      if (!input.sent) continue;
      if (!input.missing.empty() && IsMissingCode(value.number, input.missing)) {
        input.numbers.push_back(Value().number);
      } else if (input.coordinate && !places_.IsPlain(value)) {
        const absl::StatusOr<double> coordinate = places_.Read(column, value);
        if (!coordinate.ok()) return coordinate.status();
        input.numbers.push_back(*coordinate);
      } else if (value.kind == Value::kText || value.kind == Value::kAmbiguous) {
        return NotANumberError(table_, column, value);
      } else {
        input.numbers.push_back(value.number);
      }
    }
    batch_.ends.push_back(batch_.text.size());
    return absl::OkStatus();
  }

  client::Points ViewPoints() const {
    // A row that was refused may have left numbers behind.
    const auto view = [&](size_t column) {
      return std::span(inputs_[column].numbers).first(batch_.ends.size());
    };
    client::Points points;
    for (size_t i = 0; const Axis axis : columns_.frame()) {
      ColumnOf(points, axis) = view(columns_.coordinates[i++].column);
    }
    for (const CovariateColumns& covariate : columns_.covariates) {
      client::Field& field = points.covariates.emplace_back(client::Field{.name = covariate.name});
      for (const auto& [part, column] : covariate.sources) field.*part.samples = view(column);
    }
    return points;
  }

  bool Send() {
    const auto numbers = [&](size_t i) {
      return std::span(inputs_[columns_.coordinates[i].column].numbers).first(batch_.ends.size());
    };
    if (columns_.checks_radians) {
      for (size_t row = 0; row < batch_.ends.size() && !radians_.settled(); ++row) {
        radians_.Add(numbers(0)[row], numbers(1)[row]);
      }
    }
    if (columns_.mover) columns_.mover->Move(numbers(0), numbers(1));
    const client::Points points = ViewPoints();
    batch_.share_read = table_.ShareRead();
    Batch next;
    next.text.reserve(batch_.text.size() + batch_.text.size() / 8);
    next.ends.reserve(batch_.ends.size());
    sent_any_ = true;
    const bool sent =
        queue_.Push(std::exchange(batch_, std::move(next))) && stream_.Write(points).ok();
    for (Input& input : inputs_) input.numbers.clear();
    return sent;
  }

  Table& table_;
  const QueryColumns& columns_;
  BatchQueue& queue_;
  client::QueryStream& stream_;
  PlaceReader places_;
  RadiansCheck radians_;
  std::vector<Input> inputs_;
  Batch batch_;
  bool sent_any_ = false;
};

// The columns that each field adds to the output.
std::vector<FieldColumn> WantedColumns(const QueryColumns& query) {
  std::vector<FieldColumn> wanted;
  std::ranges::copy_if(
      client::kFieldColumns, std::back_inserter(wanted), [&](const FieldColumn& column) {
        return query.parts.contains(column.part) && GoesWith(column, query.frame());
      });
  return wanted;
}

// "depth", or "depth_dx".
std::string Heading(const v1::Field& field, const FieldColumn& column) {
  return column.part == FieldColumn::kValues ? field.name() : field.name() + "_" + column.name;
}

class RowPrinter {
 public:
  RowPrinter(std::vector<std::string> input_names, const QueryColumns& columns)
      : names_(std::move(input_names)),
        wanted_(WantedColumns(columns)),
        mark_(columns.mark_extrapolated) {}

  absl::StatusOr<QueryTotals> Run(BatchQueue& queue, client::QueryStream& stream) {
    QueryTotals totals;
    ProgressBar bar;
    const bool shows_bar = isatty(STDOUT_FILENO) == 0;  // Or it would land among the rows.
    for (bool first = true;; first = false) {
      const absl::StatusOr<std::optional<client::Answer>> next = stream.Read();
      if (!next.ok()) return WithFlags(next.status());
      if (!*next) return totals;
      const client::Answer& answer = **next;
      const Batch batch = queue.Pop();
      text_.clear();
      if (first) AppendHeader(answer);
      absl::Status status = AppendRows(batch, answer);
      if (status.ok()) status = Print(text_);
      if (!status.ok()) return status;
      totals.points += std::ssize(batch.ends);
      totals.outside += answer.outside_count;
      totals.extrapolated += std::ssize(answer.extrapolated);
      if (shows_bar) bar.UpdateShare("querying", batch.share_read, totals.points);
    }
  }

 private:
  void AppendHeader(const client::Answer& answer) {
    std::set<std::string> taken(names_.begin(), names_.end());
    // An error gives way to a field of its name, as in a grid.
    const auto add = [&](std::string name, bool is_error = false) {
      while ((is_error && std::ranges::count(answer.fields, name, &v1::Field::name) > 0) ||
             !taken.insert(name).second) {
        name += "_fit";
      }
      names_.push_back(name);
    };
    for (const v1::Field& field : answer.fields) {
      for (const FieldColumn& column : wanted_) {
        add(Heading(field, column), column.part == FieldColumn::kErrors);
      }
    }
    if (mark_) add("extrapolated");
    for (const std::string& name : names_) {
      AppendText(text_, name);
      text_ += ',';
    }
    text_.back() = '\n';
  }

  absl::Status AppendRows(const Batch& batch, const client::Answer& answer) {
    std::vector<const double*> columns;
    for (const v1::Field& field : answer.fields) {
      for (const FieldColumn& column : wanted_) {
        if ((field.*column.numbers)().size() != std::ssize(batch.ends)) {
          return absl::InternalError("the server's reply lacks " + Heading(field, column));
        }
        columns.push_back((field.*column.numbers)().data());
      }
    }
    auto extrapolated = answer.extrapolated.begin();
    for (size_t row = 0, start = 0; row < batch.ends.size(); start = batch.ends[row++]) {
      text_.append(batch.text, start, batch.ends[row] - start);
      for (const double* column : columns) {
        AppendNumber(text_, column[row]);
        text_ += ',';
      }
      if (mark_) {
        const bool marked =
            extrapolated != answer.extrapolated.end() && std::cmp_equal(*extrapolated, row);
        if (marked) ++extrapolated;
        text_ += marked ? "1," : "0,";
      }
      text_.back() = '\n';
    }
    return absl::OkStatus();
  }

  std::vector<std::string> names_;
  const std::vector<FieldColumn> wanted_;
  const bool mark_;
  std::string text_;
};

}  // namespace

absl::StatusOr<QueryTotals> QueryRows(Table& table, const TableFlags& input,
                                      const QueryColumns& columns, client::QueryStream& stream) {
  RowPrinter printer(NameColumns(table, columns.coordinates), columns);
  BatchQueue queue;
  absl::Status read;
  RowSender rows(table, input, columns, queue, stream);
  std::thread sender([&] {
    read = rows.Run();
    stream.Close();
  });
  absl::StatusOr<QueryTotals> totals = printer.Run(queue, stream);
  stream.Cancel();
  queue.Abandon();
  sender.join();
  if (!read.ok()) return input.Blame(read);
  if (!totals.ok()) return totals;
  totals->conversions = rows.places().DescribeConversions();
  totals->doubts = rows.places().Doubts();
  const std::optional<std::string> radians = rows.radians().Warning();
  if (radians && !rows.places().UnitIsStated()) totals->doubts.push_back(*radians);
  return totals;
}

}  // namespace drape::cli
