#include "client/cli/table/gdal/text_grid.h"

#include <algorithm>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "client/cli/table/cells.h"

namespace drape::cli::gdal {
namespace {

// GDAL takes a decimal comma too, and null for no value.
bool IsCell(absl::string_view word) {
  std::string text(word);
  std::ranges::replace(text, ',', '.');
  double number = 0;
  return absl::SimpleAtod(text, &number) || text == "null";
}

}  // namespace

bool MendTextGrid(std::string& text) {
  const size_t size = text.size();
  if (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
  for (size_t line = 0; line < text.size() && absl::ascii_isalpha(text[line]);
       line = text.find_first_not_of("\r\n", text.find_first_of("\r\n", line))) {
    if (IsCell(text.substr(line, text.find_first_of(" \t\r\n", line) - line))) {
      text.insert(line, " ");
      break;
    }
  }
  return text.size() != size;
}

absl::Status CheckTextGrid(std::string_view text, int64_t cell_count) {
  int64_t count = 0;
  const absl::string_view all(text.data(), text.size());
  for (const absl::string_view line : absl::StrSplit(all, absl::ByAnyChar("\r\n"))) {
    bool is_first = true;
    for (const absl::string_view word :
         absl::StrSplit(line, absl::ByAnyChar(" \t\x1A"), absl::SkipEmpty())) {
      if (IsCell(word)) {
        ++count;
      } else if (count == 0 && is_first && absl::ascii_isalpha(word.front())) {
        break;  // A line of the header.
      } else {
        return absl::InvalidArgumentError(absl::StrCat(
            "line ", 1 + std::count(all.data(), word.data(), '\n'), ": ",
            Quote({word.data(), word.size()}),
            " is not a number; for no value, write a number such as -9999 here and in the header"));
      }
      is_first = false;
    }
  }
  if (count == cell_count) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat("its header promises ", cell_count,
                                                 " cells, but it has ", count,
                                                 "; correct the header, or fetch the file again"));
}

}  // namespace drape::cli::gdal
