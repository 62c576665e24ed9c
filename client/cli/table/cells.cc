#include "client/cli/table/cells.h"

#include <algorithm>

#include "absl/strings/escaping.h"
#include "client/cli/output/console.h"
#include "client/cli/table/source.h"

namespace drape::cli {
namespace {

constexpr size_t kNone = std::string_view::npos;

bool IsBlank(char c) { return c == ' ' || c == '\t' || c == '\0' || c == '\x1A'; }

// The end of the unquoted cell that goes on at `at`.
size_t FindCellEnd(std::string_view row, size_t at, Separator separator) {
  if (!IsSpacing(separator)) {
    return std::min(row.find(static_cast<char>(separator), at), row.size());
  }
  for (; at < row.size(); ++at) {
    if (IsBlank(row[at]) && (separator == Separator::kSpace || row[at] != ' ' ||
                             at + 1 == row.size() || IsBlank(row[at + 1]))) {
      break;
    }
  }
  return at;
}

size_t FindClosingQuote(std::string_view row, size_t opening) {
  size_t at = row.find('"', opening + 1);
  while (at != kNone && at + 1 < row.size() && row[at + 1] == '"') at = row.find('"', at + 2);
  return at;
}

}  // namespace

const char* SeparatorName(Separator separator) {
  switch (separator) {
    case Separator::kTab:
      return "tabs";
    case Separator::kSemicolon:
      return "semicolons";
    case Separator::kBar:
      return "bars";
    case Separator::kComma:
      return "commas";
    case Separator::kWideSpace:
      return "aligned spaces";
    case Separator::kSpace:
      break;
  }
  return "spaces";
}

CellSplitter::Outcome CellSplitter::Split(std::string_view row, Separator separator,
                                          std::vector<Cell>& cells) {
  cells.clear();
  unescaped_.clear();
  unescaped_.reserve(row.size());  // So that views of it stay valid.
  const bool spacing = IsSpacing(separator);
  for (size_t at = 0; at <= row.size();) {
    while (at < row.size() && IsBlank(row[at]) &&
           (spacing || row[at] != static_cast<char>(separator))) {
      ++at;
    }
    if (spacing && at == row.size()) break;

    size_t end = FindCellEnd(row, at, separator);
    Cell cell{.text = Trim(row.substr(at, end - at)), .begin = at};
    if (at < row.size() && row[at] == '"') {
      const size_t closing = FindClosingQuote(row, at);
      if (closing == kNone) return kOpenQuote;
      const std::string_view inner = row.substr(at + 1, closing - at - 1);
      end = FindCellEnd(row, closing + 1, separator);
      cell.quoted = Trim(row.substr(closing + 1, end - closing - 1)).empty();
      if (!cell.quoted && inner.find('\n') != kNone) return kStrayQuote;
      cell.text = Trim(cell.quoted ? Unescape(inner) : row.substr(at, end - at));
    }
    cell.end = end;
    cells.push_back(cell);
    at = end + 1;
  }
  return kDone;
}

std::string_view CellSplitter::Unescape(std::string_view inner) {
  if (inner.find('"') == kNone) return inner;
  const size_t first = unescaped_.size();
  for (size_t i = 0; i < inner.size(); i += inner[i] == '"' ? 2 : 1) unescaped_ += inner[i];
  return std::string_view(unescaped_).substr(first);
}

std::string_view Trim(std::string_view text) {
  constexpr std::string_view kNoBreakSpace = "\xC2\xA0";
  while (!text.empty()) {
    if (IsBlank(text.front())) {
      text.remove_prefix(1);
    } else if (IsBlank(text.back())) {
      text.remove_suffix(1);
    } else if (text.starts_with(kNoBreakSpace)) {
      text.remove_prefix(kNoBreakSpace.size());
    } else if (text.ends_with(kNoBreakSpace)) {
      text.remove_suffix(kNoBreakSpace.size());
    } else {
      break;
    }
  }
  return text;
}

std::string Quote(std::string_view text) {
  size_t kept = std::min<size_t>(text.size(), 60);
  while (kept > 0 && kept < text.size() && IsContinuation(text[kept])) --kept;
  const std::string start(text.substr(0, kept));
  return '"' + (IsUtf8(start) ? start : absl::CHexEscape(start)) +
         (kept < text.size() ? "...\"" : "\"");
}

}  // namespace drape::cli
