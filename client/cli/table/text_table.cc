#include "client/cli/table/text_table.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/cli/table/coordinates.h"
#include "client/cli/table/dialect/dialect.h"
#include "client/cli/table/headings.h"
#include "client/cli/table/layout.h"
#include "client/cli/table/names.h"
#include "client/cli/table/place/meanings.h"
#include "client/cli/table/place/wkt.h"

namespace drape::cli {
namespace {

constexpr int kMostHeadings = 3;

class TextTable final : public Table {
 public:
  TextTable(std::unique_ptr<Source> text, Wrapping wrapping, TableOptions options)
      : lines_(std::move(text)), wrapping_(std::move(wrapping)), options_(std::move(options)) {}

  absl::Status Start() {
    absl::StatusOr<Layout> layout = ReadHead();
    if (!layout.ok()) return layout.status();
    layout_ = *std::move(layout);
    replayed_ = layout_.first_line;
    lines_read_ = options_.skip_lines + static_cast<int64_t>(replayed_);
    numbers_.emplace(layout_.separator, options_.decimal, options_.missing_texts);
    strays_ = numbers_;
    StudyHead();
    for (const std::string& title : std::span(head_).first(layout_.header_line.value_or(0))) {
      NoteUnitsInTitle(title, layout_.columns);
    }
    InferMeanings(layout_.columns, has_header());
    rows_are_positions_ = options_.may_lack_coordinates && !options_.coordinates_named() &&
                          !NameAPlace(layout_.columns);
    return absl::OkStatus();
  }

  const std::vector<Column>& columns() const override { return layout_.columns; }
  bool has_header() const override { return layout_.header_line.has_value(); }
  int64_t line() const override { return line_; }
  double ShareRead() const override { return lines_.ShareRead(); }

  absl::StatusOr<Arrival> Next(absl::Duration patience) override {
    while (true) {
      std::string_view row;
      absl::StatusOr<Arrival> arrival = NextLine(row, patience);
      if (!arrival.ok() || *arrival == Arrival::kNotYet) return arrival;
      if (*arrival == Arrival::kEnd) return open_quote_ ? UnclosedQuoteError() : arrival;

      if (open_quote_) {
        row = joined_.append("\n").append(row);
      } else {
        line_ = lines_read_;
        if (const std::string_view mark = CommentMark(row, options_); !mark.empty()) {
          if (absl::Status status = CheckComment(row, mark); !status.ok()) return status;
          continue;
        }
      }
      const CellSplitter::Outcome outcome = splitter_.Split(row, layout_.separator, cells_);
      if (outcome == CellSplitter::kStrayQuote) return UnclosedQuoteError();
      if (outcome == CellSplitter::kOpenQuote) {
        if (!std::exchange(open_quote_, true)) joined_ = row;
        if (std::cmp_greater_equal(lines_read_ - line_ + 1, kMaxLinesInRow) ||
            joined_.size() > kMaxLineBytes) {
          return UnclosedQuoteError();
        }
        continue;
      }
      open_quote_ = false;
      if (IsEmptyRow() || IsHeading(row)) continue;
      if (absl::Status status = Accept(row); !status.ok()) return status;
      return Arrival::kReady;
    }
  }

  Value Get(size_t column) override {
    if (column >= cells_.size()) return {};
    const std::string_view text = cells_[column].text;
    const Value value = ReaderOf(column).Read(text);
    // Among text, "1,2" is more likely a list than a number, so it keeps its spelling.
    if (layout_.columns[column].textual && value.kind == Value::kNumber && value.text != text) {
      return {.kind = Value::kText, .text = text};
    }
    return value;
  }

  std::string Describe() const override {
    const char* encoding = lines_.saw_windows_1252() ? "Windows-1252" : "UTF-8";
    const std::string form =
        absl::StrCat(wrapping_.packed ? "gzip, " : "", wrapping_.utf16 ? "UTF-16" : encoding, ", ",
                     dialect_ ? absl::StrCat(dialect_->name, ", ") : "",
                     layout_.columns.size() > 1 ? SeparatorName(layout_.separator) : "one column");
    return absl::StrCat(
        wrapping_.origin.empty() ? form : wrapping_.origin,
        numbers_->saw_decimal_comma() ? ", decimal commas" : "",
        has_header()
            ? absl::StrCat(", names on line ", options_.skip_lines + *layout_.header_line + 1)
            : ", no header",
        first_row_line_ > 0 ? absl::StrCat(", rows from line ", first_row_line_) : "");
  }

  std::vector<std::string> Warnings() const override {
    std::vector<std::string> warnings;
    if (dialect_ && !dialect_->doubt.empty()) warnings.push_back(dialect_->doubt);
    if (short_row_count_ > 0) {
      warnings.push_back(absl::StrCat(
          "line ", first_short_line_,
          short_row_count_ > 1 ? absl::StrCat(" and ", short_row_count_ - 1, " more") : "",
          " had fewer than ", layout_.columns.size(),
          " cells; the last ones were taken to be missing"));
    }
    if (lines_.doubtful_line() > 0) {
      warnings.push_back(absl::StrCat("line ", lines_.doubtful_line(),
                                      " is not UTF-8, and reads oddly as Windows-1252; if its text "
                                      "is garbled, save the file as UTF-8"));
    }
    return warnings;
  }

 private:
  absl::StatusOr<Layout> ReadHead() {
    std::string_view text;
    for (int64_t i = 0; i < options_.skip_lines; ++i) {
      const absl::StatusOr<Arrival> arrival = lines_.Next(text, absl::InfiniteDuration());
      if (!arrival.ok()) return arrival.status();
      if (*arrival == Arrival::kEnd) break;
    }
    std::vector<std::string> as_written;
    const auto find_layout = [&] {
      head_ = as_written;
      dialect_ = TranslateHead(head_, options_);
      return FindLayout(head_, options_.skip_lines, options_);
    };
    absl::Duration patience = absl::InfiniteDuration();
    size_t bytes = 0;
    for (size_t filled = 0; filled < kHeadLines && bytes < kHeadBytes;) {
      const absl::StatusOr<Arrival> arrival = lines_.Next(text, patience);
      if (!arrival.ok()) return arrival.status();
      if (*arrival == Arrival::kEnd) break;
      if (*arrival == Arrival::kNotYet) {
        absl::StatusOr<Layout> layout = find_layout();
        if (layout.ok() ? layout->has_rows || !IsSpacing(layout->separator)
                        : !absl::IsNotFound(layout.status())) {
          return layout;
        }
        patience = absl::InfiniteDuration();
        continue;
      }
      as_written.emplace_back(text);
      bytes += text.size() + sizeof(std::string);
      filled += !text.empty() && CommentMark(text, options_).empty();
      if (options_.prompt) patience = kPause;
    }
    return find_layout();
  }

  // Notes the columns' units and examples, and what the first rows show about the decimal mark.
  void StudyHead() {
    std::vector<Column>& columns = layout_.columns;
    std::vector<bool> in_degrees(columns.size());
    for (size_t column = 0; column < columns.size(); ++column) {
      const std::optional<Axis> axis = AxisSuggested(columns[column].name);
      in_degrees[column] = axis == kLon || axis == kLat;
    }
    bool above_rows = has_header();
    for (const std::string& line : std::span(head_).subspan(replayed_)) {
      if (const std::string_view mark = CommentMark(line, options_); !mark.empty()) {
        if (above_rows) NoteUnitsInComment(AfterMark(line, mark), layout_.separator, columns);
        continue;
      }
      if (splitter_.Split(line, layout_.separator, cells_) != CellSplitter::kDone || IsEmptyRow()) {
        continue;
      }
      above_rows = above_rows && TakeUnits();
      if (above_rows || !FitRow(line)) continue;
      for (size_t column = 0; column < cells_.size(); ++column) {
        const std::string_view text = cells_[column].text;
        NumberReader& reader = ReaderOf(column);
        const Value::Kind kind = in_degrees[column] ? reader.StudySmall(text) : reader.Study(text);
        if (kind == Value::kText) OfferExample(columns[column], text);
      }
    }
  }

  absl::StatusOr<Arrival> NextLine(std::string_view& text, absl::Duration patience) {
    absl::StatusOr<Arrival> arrival = Arrival::kReady;
    if (replayed_ < head_.size()) {
      text = head_[replayed_++];
    } else {
      arrival = lines_.Next(text, patience);
      if (dialect_ && dialect_->mend && arrival.ok() && *arrival == Arrival::kReady) {
        dialect_->mend(mended_.assign(text));
        text = mended_;
      }
    }
    if (arrival.ok() && *arrival == Arrival::kReady) ++lines_read_;
    return arrival;
  }

  // What looks like a number among text says nothing about the file's decimal mark.
  NumberReader& ReaderOf(size_t column) {
    return layout_.columns[column].textual ? *strays_ : *numbers_;
  }

  static std::string_view AfterMark(std::string_view comment, std::string_view mark) {
    comment = Trim(comment);
    return comment.substr(std::min(comment.find_first_not_of(mark), comment.size()));
  }

  // Refuses what may be more than a comment, unless a flag has said that it is one.
  absl::Status CheckComment(std::string_view line, std::string_view mark) {
    if (options_.comment_mark) return absl::OkStatus();
    const std::string flag = "--comment-mark " + Quote(mark);
    if (MayBeLabelledRow(line, mark)) {
      return Error(absl::StrCat(Quote(line), " may be a comment or a row; choose with ", flag,
                                " or --comment-mark none"));
    }
    if (has_header() && first_row_line_ > 0 &&
        IsOtherHeader(AfterMark(line, mark), layout_.separator, layout_.columns)) {
      return SecondHeaderError(line_, line, ", or if it is only a remark, pass " + flag);
    }
    return absl::OkStatus();
  }

  // "#7,1.5,2.5" in a table whose first column is text.
  bool MayBeLabelledRow(std::string_view row, std::string_view mark) {
    const std::string_view rest = Trim(row).substr(mark.size());
    if (!layout_.columns.front().textual || rest.starts_with(' ') ||
        splitter_.Split(row, layout_.separator, cells_) != CellSplitter::kDone) {
      return false;
    }
    return cells_.size() >= layout_.columns.size() && FitRow(row) && HasNumber();
  }

  bool HasNumber() const {
    NumberReader numbers(layout_.separator, {}, {});
    return std::ranges::any_of(
        cells_, [&](const Cell& cell) { return numbers.Study(cell.text) == Value::kNumber; });
  }

  bool IsEmptyRow() const {
    // A table of one column has no other way to write a missing value than as "".
    if (layout_.columns.size() == 1 && cells_.size() == 1 && cells_.front().quoted) return false;
    if (rows_are_positions_ && cells_.size() > 1) return false;
    return std::ranges::all_of(cells_, [](const Cell& cell) { return cell.text.empty(); });
  }

  // Units or a rule under the names, or the names again where files were joined.
  bool IsHeading(std::string_view row) {
    if (!has_header()) return false;
    if (row == head_[*layout_.header_line]) return true;
    return first_row_line_ == 0 && ++heading_count_ <= kMostHeadings && TakeUnits();
  }

  // Whether the cells are units or a rule rather than a row. If so, the columns get those units.
  bool TakeUnits() {
    // In a table of one column, a lost row would move every value to the wrong place.
    if (layout_.columns.size() == 1) return false;
    if (!IsTextWhereNumbersBelong() && !AreUnitsOfPlace(cells_, layout_.columns)) return false;
    NoteUnits(cells_, layout_.separator, layout_.columns);
    return true;
  }

  bool IsTextWhereNumbersBelong() {
    if (HasNumber()) return false;
    // The first cell that should be a number decides: a unit is text without digits.
    const bool shifted = IsSpacing(layout_.separator) && cells_.size() != layout_.columns.size();
    for (size_t i = 0; i < std::min(cells_.size(), layout_.columns.size()); ++i) {
      const std::string_view text = cells_[i].text;
      if (text.empty() || !(shifted || layout_.columns[i].numeric)) continue;
      return numbers_->Study(text) == Value::kText &&
             text.find_first_of("0123456789") == std::string_view::npos && !LooksLikeWkt(text);
    }
    return false;
  }

  // Leaves no more cells than columns, if nothing is lost by it.
  bool FitRow(std::string_view row) {
    if (IsSpacing(layout_.separator)) {
      return FitSpacedRow(row, layout_.columns, layout_.extents, cells_);
    }
    while (cells_.size() > layout_.columns.size() && cells_.back().text.empty()) cells_.pop_back();
    return cells_.size() <= layout_.columns.size();
  }

  absl::Status Accept(std::string_view row) {
    if (!FitRow(row)) return WidthError();
    if (row.size() > kMaxCellBytes && std::ranges::any_of(cells_, [](const Cell& cell) {
          return cell.text.size() > kMaxCellBytes && !LooksLikeWkt(cell.text);
        })) {
      return Error("a cell is longer than the limit of 64 KiB");
    }
    if (cells_.size() < layout_.columns.size() && short_row_count_++ == 0)
      first_short_line_ = line_;
    if (first_row_line_ == 0) first_row_line_ = line_;
    return absl::OkStatus();
  }

  absl::Status Error(const std::string& problem) const {
    return absl::InvalidArgumentError(absl::StrCat("line ", line_, ": ", problem));
  }

  absl::Status UnclosedQuoteError() const {
    return Error("a quote is opened and not closed; inside a quoted cell, write a quote twice");
  }

  absl::Status WidthError() const {
    const size_t width = layout_.columns.size();
    const char* remedy = cells_.size() < width ? "write NA in an empty cell"
                         : layout_.separator == Separator::kComma
                             ? "put quotes around a cell that holds a comma, a decimal one too"
                             : "put quotes around a cell that holds the separator";
    return Error(absl::StrCat(
        SeparatorName(layout_.separator), " split it into ", cells_.size(), " cells, but ",
        has_header()
            ? absl::StrCat("line ", options_.skip_lines + *layout_.header_line + 1, " names ")
            : "the other rows have ",
        width, "; ", remedy, ", or see --separator", has_header() ? " and --no-header" : ""));
  }

  LineReader lines_;
  const Wrapping wrapping_;
  const TableOptions options_;
  std::vector<std::string> head_;  // As the dialect rewrote them.
  std::optional<Dialect> dialect_;
  std::string mended_;
  size_t replayed_ = 0;
  Layout layout_;
  std::optional<NumberReader> numbers_, strays_;
  bool rows_are_positions_ = false;  // Without coordinates, a row of empty cells keeps its place.

  CellSplitter splitter_;
  std::vector<Cell> cells_;
  std::string joined_;  // A row of several lines.
  bool open_quote_ = false;
  int heading_count_ = 0;
  int64_t lines_read_ = 0;
  int64_t line_ = 0;
  int64_t first_row_line_ = 0;
  int64_t short_row_count_ = 0;
  int64_t first_short_line_ = 0;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Table>> OpenTextTable(std::unique_ptr<Source> text,
                                                     Wrapping wrapping,
                                                     const TableOptions& options) {
  auto table = std::make_unique<TextTable>(std::move(text), std::move(wrapping), options);
  if (absl::Status status = table->Start(); !status.ok()) return status;
  return table;
}

}  // namespace drape::cli
