// The rows of numbers come first: they show which columns are numeric. The first row that agrees
// with them anchors the table, and the header is sought upwards from there.

#include "client/cli/table/survey.h"

#include <algorithm>
#include <map>
#include <vector>

#include "client/cli/table/names.h"
#include "client/cli/table/place/angles.h"
#include "client/cli/table/place/wkt.h"

namespace drape::cli {
namespace {

using Names = std::vector<std::string>;

// A row of the text, or a comment.
struct Record {
  size_t line = 0;
  size_t next_line = 0;
  std::string text;  // A comment's is without its mark.
  bool comment = false;
  std::vector<Value::Kind> kinds;  // With spaces, words that follow one another count once.
  size_t cell_count = 0;           // Before that joining.
  size_t filled = 0;               // Cells up to the last that is not empty.
  size_t number_count = 0;
  int torn_cells = 0;
  bool starts_quoted = false;
};

class Surveyor {
 public:
  Surveyor(Separator separator, const TableOptions& options)
      : separator_(separator),
        options_(options),
        least_numbers_(options.may_lack_coordinates ? 1 : 2),
        numbers_(separator, {}, options.missing_texts) {}

  std::optional<Survey> Run(std::span<const std::string> lines) {
    for (size_t line = 0; line < lines.size();) line = AddRecord(lines, line);
    // "lon,lat,2019,2020" is no row.
    const auto first =
        std::ranges::find_if(records_, [&](const Record& r) { return IsRowOfNumbers(r); });
    if (first != records_.end() && AreTelling(SplitNames(first->text, separator_)))
      first->number_count = 0;
    FindNumericColumns();
    auto anchor = std::ranges::find_if(records_, [&](const Record& record) {
      return IsRowOfNumbers(record) && record.kinds.size() == width_ && CountMisfits(record) == 0;
    });
    if (anchor == records_.end()) {
      anchor = std::ranges::find_if(records_, [&](const Record& r) { return IsRowOfNumbers(r); });
    }
    if (anchor == records_.end()) return HeaderAlone();
    return Describe(anchor - records_.begin());
  }

 private:
  // Gives the line after the record.
  size_t AddRecord(std::span<const std::string> lines, size_t line) {
    Record record{.line = line, .next_line = line + 1, .text = lines[line]};
    if (const std::string_view mark = CommentMark(record.text, options_); !mark.empty()) {
      const size_t start = record.text.find_first_not_of(mark, record.text.find(mark));
      record.text.erase(0, start);
      record.comment = true;
      records_.push_back(std::move(record));
      return line + 1;
    }
    CellSplitter::Outcome outcome = splitter_.Split(record.text, separator_, cells_);
    while (outcome == CellSplitter::kOpenQuote && record.next_line < lines.size() &&
           record.next_line - line < kMaxLinesInRow) {
      record.text.append("\n").append(lines[record.next_line++]);
      outcome = splitter_.Split(record.text, separator_, cells_);
    }
    if (outcome != CellSplitter::kDone) return line + 1;

    record.cell_count = cells_.size();
    CountPlacesAsNumbers(record);
    if (separator_ == Separator::kSpace) JoinWords(record.text, 1, cells_);
    for (const Cell& cell : cells_) {
      const Value::Kind kind = numbers_.Study(cell.text);
      record.kinds.push_back(kind);
      record.number_count += kind == Value::kNumber;
      record.torn_cells += kind == Value::kText && !cell.quoted && IsTorn(cell.text);
      if (!cell.text.empty()) record.filled = record.kinds.size();
    }
    if (record.number_count == 0 && cells_.size() > 1) NoteAngleColumns();
    const size_t next_line = record.next_line;
    if (record.filled == 0) return next_line;
    record.starts_quoted = cells_.front().quoted;
    records_.push_back(std::move(record));
    return next_line;
  }

  // Puts a number in the place of each cell such as 42°30'N. One such as POINT (1 2) counts twice.
  void CountPlacesAsNumbers(Record& record) {
    for (const size_t i : FindAnglesInRow(cells_)) cells_[i].text = "0";
    for (const size_t i : angle_columns_) {
      if (i < cells_.size() && ParseAngle(cells_[i].text)) cells_[i].text = "0";
    }
    for (Cell& cell : cells_) {
      if (!cell.text.ends_with(')') || !LooksLikeWkt(cell.text)) continue;
      cell.text = "0";
      ++record.number_count;
    }
  }

  // If the cells are a header, finds those that name lon and lat.
  void NoteAngleColumns() {
    std::vector<size_t> named;
    for (size_t i = 0; i < cells_.size(); ++i) {
      const std::optional<Axis> axis = AxisSuggested(cells_[i].text);
      if (axis == kLon || axis == kLat) named.push_back(i);
    }
    if (named.size() >= 2) angle_columns_ = std::move(named);
  }

  // Whether another separator would find two numbers side by side in the text, or was left on it.
  bool IsTorn(std::string_view text) {
    constexpr std::string_view kMarks = ",;|";
    if (IsSpacing(separator_) && kMarks.find(text.back()) != std::string_view::npos) return true;
    bool after_number = false;
    for (size_t at = 0; at < text.size();) {
      const size_t end = std::min(text.find_first_of(",;| \t", at), text.size());
      if (end > at) {
        const bool number = numbers_.Study(text.substr(at, end - at)) == Value::kNumber;
        if (number && after_number) return true;
        after_number = number;
      }
      at = end + 1;
    }
    return false;
  }

  bool IsRowOfNumbers(const Record& record) const { return record.number_count >= least_numbers_; }

  void FindNumericColumns() {
    std::map<size_t, int> widths;
    for (const Record& record : records_) {
      if (!IsRowOfNumbers(record)) continue;
      ++widths[record.kinds.size()];
      lead_.resize(std::max(lead_.size(), record.kinds.size()));
      for (size_t i = 0; i < record.kinds.size(); ++i) {
        lead_[i] += (record.kinds[i] == Value::kNumber) - (record.kinds[i] == Value::kText);
      }
    }
    int most = 0;
    for (const auto& [width, count] : widths) {
      if (count >= most) std::tie(width_, most) = std::pair(width, count);
    }
  }

  // Cells with text where the rows have numbers.
  size_t CountMisfits(const Record& record) const {
    size_t count = 0;
    for (size_t i = 0; i < std::min(width_, record.kinds.size()); ++i) {
      count += lead_[i] > 0 && record.kinds[i] == Value::kText;
    }
    return count;
  }

  // A row with a bad or a missing cell is still a row, and must not be lost as a title.
  bool MayBeRow(const Record& record) const {
    if (record.comment) return false;
    if (record.number_count == 0) return CountMisfits(record) == 0 && record.kinds.size() >= width_;
    if (CountMisfits(record) == 0) return record.kinds.size() >= width_ || IsRowOfNumbers(record);
    return CountMisfits(record) == 1 && record.kinds.size() >= width_ && IsRowOfNumbers(record);
  }

  Names SplitNames(std::string_view text, Separator separator) {
    if (splitter_.Split(text, separator, cells_) != CellSplitter::kDone) return {};
    Names names;
    bool in_unit = false;
    for (const Cell& cell : cells_) {
      in_unit |= IsSpacing(separator) && !names.empty() &&
                 (cell.text.starts_with('(') || cell.text.starts_with('['));
      if (in_unit) {
        names.back().append(" ").append(cell.text);
      } else {
        names.emplace_back(cell.text);
      }
      in_unit &= cell.text.find_first_of(")]") == std::string_view::npos;
    }
    return names;
  }

  // Whether the names hold a pair of coordinates, or a column that a flag asks for.
  bool AreTelling(const Names& names) const {
    for (const std::string& name : names) {
      for (const std::string& wanted : options_.wanted_names) {
        if (BareName(wanted) == BareName(name)) return true;
      }
    }
    return SuggestAPlace(names);
  }

  bool HoldNumber(const Names& names) {
    return std::ranges::any_of(
        names, [&](const std::string& name) { return numbers_.Study(name) == Value::kNumber; });
  }

  bool Fit(const Names& names, const Record& row) const {
    size_t filled = names.size();
    while (filled > 0 && names[filled - 1].empty()) --filled;
    return names.size() >= row.filled && filled <= row.cell_count;
  }

  // The record's cells as names. A header may be split in another way than the rows.
  Names NamesOf(const Record& record, const Record& row) {
    std::string_view text = record.text;
    if (const size_t colon = text.find(": "); record.comment && colon != std::string_view::npos) {
      text.remove_prefix(colon + 1);  // "# Columns: lon lat depth"
    }
    Names names = SplitNames(text, separator_);
    if (row.starts_quoted && names.size() + 1 == row.filled && names.size() > 1) {
      names.insert(names.begin(), "");  // R gives its row names no header.
    }
    if (Fit(names, row)) return names;
    for (const Separator other : kSeparators) {
      Names others = SplitNames(text, other);
      const bool alike = IsSpacing(separator_) && IsSpacing(other);
      if (Fit(others, row) && (alike || AreTelling(others))) return others;
    }
    return names;
  }

  // The header of the table whose row `anchor` is, and its names.
  std::optional<size_t> FindHeader(size_t anchor, Names& names) {
    if (options_.no_header) return std::nullopt;
    const Record& row = records_[anchor];
    std::optional<size_t> misshapen;
    for (size_t i = anchor; i-- > 0;) {
      names = NamesOf(records_[i], row);
      if (!AreTelling(names)) continue;
      if (Fit(names, row)) return i;
      if (!misshapen && !records_[i].comment && !HoldNumber(names)) misshapen = i;
    }
    // Failing telling names, the first line of the run of full-width text just above the rows:
    // units come after names. A line that the separator splits is a header even if it doesn't fit,
    // so that decimal commas between commas are refused rather than read as columns.
    std::optional<size_t> header = misshapen;
    for (size_t i = anchor; !misshapen && i-- > 0;) {
      const Record& record = records_[i];
      if (!header && (MayBeRow(record) || (record.comment && width_ > 1))) continue;
      names = NamesOf(record, row);
      const bool fits = Fit(names, row) && !(IsSpacing(separator_) && HoldNumber(names)) &&
                        (record.comment || 2 * record.filled > row.filled || IsSpacing(separator_));
      if (header ? !fits || record.comment || width_ == 1 || IsSpacing(separator_)
                 : !fits && (IsSpacing(separator_) || record.filled < 2)) {
        break;
      }
      header = i;
    }
    if (header) names = NamesOf(records_[*header], row);
    return header;
  }

  std::optional<Survey> HeaderAlone() {
    for (const Record& record : records_) {
      Names names = SplitNames(record.text, separator_);
      if (options_.no_header || names.size() < least_numbers_ || !AreTelling(names)) continue;
      while (names.back().empty() && names.size() > 1) names.pop_back();
      Survey survey;
      survey.layout = {
          .separator = separator_, .header_line = record.line, .first_line = record.next_line};
      for (std::string& name : names) {
        const bool numeric = AxisSuggested(name).has_value();
        survey.layout.columns.push_back({.name = std::move(name), .numeric = numeric});
      }
      return survey;
    }
    return std::nullopt;
  }

  Survey Describe(size_t anchor) {
    Survey survey;
    Layout& layout = survey.layout;
    layout.separator = separator_;
    layout.has_rows = true;
    Names names;
    const std::optional<size_t> header = FindHeader(anchor, names);
    size_t first = anchor;
    if (header) {
      first = *header + 1;
      layout.header_line = records_[*header].line;
      layout.first_line = records_[*header].next_line;
      const bool torn = names.size() == 1 && names[0].find_first_of(",;|") != std::string::npos;
      survey.header_fits = !torn && Fit(names, records_[anchor]);
      const Record& record = records_[*header];
      survey.header_tells = !torn && AreTelling(names) &&
                            (record.comment || record.cell_count > 1 || names.size() == 1);
    } else {
      while (first > 0 && (records_[first - 1].comment || MayBeRow(records_[first - 1]))) --first;
      layout.first_line = records_[first].line;
      names.assign(width_, "");
    }
    const std::span rows = std::span(records_).subspan(first);

    // A separator at the end of each line makes no column.
    size_t filled = 1;
    for (const Record& row : rows) filled = std::max(filled, row.filled);
    while (names.size() > filled && names.back().empty()) names.pop_back();
    for (size_t i = 0; i < names.size(); ++i) {
      const int lead = i < lead_.size() ? lead_[i] : 0;
      layout.columns.push_back({.name = names[i], .numeric = lead > 0, .textual = lead < 0});
    }
    // Rows that are indented by a tab, or framed by bars, start with a cell that holds nothing.
    if ((separator_ == Separator::kTab || separator_ == Separator::kBar) &&
        std::ranges::all_of(rows,
                            [&](const Record& row) {
                              return row.comment ||
                                     row.text.starts_with(static_cast<char>(separator_));
                            }) &&
        !header) {
      layout.columns.front().textual = true;
    }
    if (IsSpacing(separator_)) Align(rows, header ? &records_[*header] : nullptr, layout);

    for (const Record& row : rows) {
      if (!IsRowOfNumbers(row)) continue;
      survey.torn_cells += row.torn_cells;
      if (IsSpacing(separator_)) {
        splitter_.Split(row.text, separator_, cells_);
        survey.good_rows += (row.cell_count >= names.size() || !layout.extents.empty()) &&
                            FitSpacedRow(row.text, layout.columns, layout.extents, cells_);
      } else {
        survey.good_rows += row.filled <= names.size() && row.cell_count >= names.size();
      }
    }
    return survey;
  }

  // Finds, from the rows that have every cell, where the columns lie and which hold numbers.
  void Align(std::span<const Record> rows, const Record* header, Layout& layout) {
    const size_t width = layout.columns.size();
    std::vector<int> lead(width);
    std::vector<Extent>& extents = layout.extents;
    const auto cover = [&](const Record& record) {
      splitter_.Split(record.text, separator_, cells_);
      JoinWords(record.text, width, cells_);
      if (record.comment || cells_.size() != width) return false;
      const std::vector<Extent> own = ExtentsOf(record.text, cells_);
      if (extents.empty()) extents = own;
      for (size_t i = 0; i < width; ++i) {
        extents[i] = {std::min(extents[i].begin, own[i].begin),
                      std::max(extents[i].end, own[i].end)};
      }
      return true;
    };
    if (header != nullptr) cover(*header);
    bool any = false;
    for (const Record& row : rows) {
      if (!IsRowOfNumbers(row) || !cover(row)) continue;
      any = true;
      for (size_t i = 0; i < width; ++i) {
        const Value::Kind kind = numbers_.Study(cells_[i].text);
        lead[i] += (kind == Value::kNumber) - (kind == Value::kText);
      }
    }
    for (size_t i = 0; any && i < width; ++i) {
      layout.columns[i].numeric = lead[i] > 0;
      layout.columns[i].textual = lead[i] < 0;
    }
    for (size_t i = 1; i < extents.size(); ++i) {
      if (extents[i].begin <= extents[i - 1].end) extents.clear();
    }
    // Cells one space apart line up by chance, and would do so without the missing one too.
    const bool padded = std::ranges::any_of(rows, [](const Record& row) {
      return !row.comment && row.text.find("  ") != std::string::npos;
    });
    if (!padded) extents.clear();
  }

  const Separator separator_;
  const TableOptions& options_;
  const size_t least_numbers_;
  NumberReader numbers_;
  CellSplitter splitter_;
  std::vector<Cell> cells_;
  std::vector<Record> records_;
  std::vector<size_t> angle_columns_;
  size_t width_ = 0;       // The most common among rows of numbers.
  std::vector<int> lead_;  // Of numbers over text, in each column.
};

}  // namespace

std::optional<Survey> SurveyLines(std::span<const std::string> lines, Separator separator,
                                  const TableOptions& options) {
  return Surveyor(separator, options).Run(lines);
}

}  // namespace drape::cli
