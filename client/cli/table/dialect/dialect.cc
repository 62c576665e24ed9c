#include "client/cli/table/dialect/dialect.h"

#include <algorithm>

#include "client/cli/table/layout.h"

namespace drape::cli {
namespace {

constexpr std::array kDialects = {RecogniseGslib, RecogniseGeosoft, RecogniseRdb, RecogniseOdv,
                                  RecogniseR};

}  // namespace

std::optional<Dialect> TranslateHead(std::span<std::string> head, const TableOptions& options) {
  for (const auto recognise : kDialects) {
    std::optional<Dialect> dialect = recognise(head, options);
    if (!dialect) continue;
    if (dialect->mend) {
      for (std::string& line : head.subspan(dialect->mend_from)) dialect->mend(line);
    }
    return dialect;
  }
  return std::nullopt;
}

std::vector<size_t> FilledLines(std::span<const std::string> head, const TableOptions& options) {
  std::vector<size_t> filled;
  for (size_t i = 0; i < head.size(); ++i) {
    if (!Trim(head[i]).empty() && CommentMark(head[i], options).empty()) filled.push_back(i);
  }
  return filled;
}

std::vector<size_t> LinesAboveRows(std::span<const std::string> head, const TableOptions& options,
                                   Separator separator) {
  constexpr size_t kMost = 10;
  std::vector<size_t> lines = FilledLines(head, options);
  lines.resize(std::min(lines.size(), kMost));
  const auto row = std::ranges::find_if(lines, [&](size_t line) {
    return std::ranges::count_if(CellsOfLine(head[line], separator), IsNumberText) >= 2;
  });
  lines.erase(row, lines.end());
  return lines;
}

std::vector<std::string> CellsOfLine(std::string_view line, Separator separator) {
  CellSplitter splitter;
  std::vector<Cell> cells;
  if (splitter.Split(line, separator, cells) != CellSplitter::kDone) return {};
  std::vector<std::string> texts(cells.size());
  std::ranges::transform(cells, texts.begin(), &Cell::text);
  return texts;
}

bool IsNumberText(std::string_view text) {
  return NumberReader(Separator::kSpace, {}, {}).Study(text) == Value::kNumber;
}

void ReplaceDummies(std::string& line, bool (*is_dummy)(std::string_view word)) {
  std::string mended;
  for (size_t at = 0; at < line.size();) {
    const size_t end = std::min(line.find_first_of(" \t,;", at), line.size());
    const std::string_view word = std::string_view(line).substr(at, end - at);
    mended.append(is_dummy(word) ? "NA" : word).append(line, end, 1);
    at = end + 1;
  }
  line = std::move(mended);
}

}  // namespace drape::cli
