// Splits a row of text into cells.

#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

namespace drape::cli {

inline constexpr size_t kMaxCellBytes = 1U << 16U;
inline constexpr size_t kMaxLinesInRow = 100;
inline constexpr size_t kMaxColumns = 16384;

enum class Separator : char {
  kTab = '\t',
  kSemicolon = ';',
  kBar = '|',
  kComma = ',',
  kWideSpace = 'w',  // A tab, or two spaces and more: a cell may hold single spaces.
  kSpace = ' ',      // Any run of spaces and tabs.
};

inline constexpr std::array kSeparators = {Separator::kTab,       Separator::kSemicolon,
                                           Separator::kBar,       Separator::kComma,
                                           Separator::kWideSpace, Separator::kSpace};

inline bool IsSpacing(Separator separator) {
  return separator == Separator::kSpace || separator == Separator::kWideSpace;
}

// "commas", and so on.
const char* SeparatorName(Separator separator);

struct Cell {
  std::string_view text;  // Without its quotes, and without blanks at either end.
  size_t begin = 0;       // Where it lies in the row, in bytes, quotes included.
  size_t end = 0;
  bool quoted = false;
};

class CellSplitter {
 public:
  enum Outcome {
    kDone,
    kOpenQuote,   // The row goes on in the next line.
    kStrayQuote,  // A quote that was opened on an earlier line closes in the middle of a cell.
  };

  // The cells are valid as long as `row` is, and until the next call. Allocates only to grow.
  Outcome Split(std::string_view row, Separator separator, std::vector<Cell>& cells);

 private:
  std::string_view Unescape(std::string_view inner);

  std::string unescaped_;
};

// Without spaces, tabs, no-break spaces, NULs and DOS's end-of-file mark at either end.
std::string_view Trim(std::string_view text);

// In quotes, and cut short if it is long, for a message. Bytes that are not UTF-8 are escaped.
std::string Quote(std::string_view text);

}  // namespace drape::cli
