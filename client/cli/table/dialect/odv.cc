// Ocean Data View's spreadsheets: only the first row of a station has its name, time and place.

#include <algorithm>

#include "client/cli/table/dialect/dialect.h"
#include "client/cli/table/layout.h"
#include "client/cli/table/names.h"

namespace drape::cli {
namespace {

// Copies the first `count` cells of a station's first row to its later ones.
class StationFiller {
 public:
  StationFiller(Separator separator, size_t count) : separator_(separator), count_(count) {}

  void operator()(std::string& line) {
    if (line.starts_with("//") ||
        splitter_.Split(line, separator_, cells_) != CellSplitter::kDone ||
        cells_.size() <= count_) {
      return;
    }
    const auto filled = std::ranges::find_if(cells_, [](const Cell& c) { return !c.text.empty(); });
    const size_t end = cells_[count_ - 1].end;
    if (filled < cells_.begin() + count_) {
      station_ = line.substr(0, end);
    } else if (filled != cells_.end() && !station_.empty()) {
      line.replace(0, end, station_);
    }
  }

 private:
  Separator separator_;
  size_t count_;
  std::string station_;
  CellSplitter splitter_;
  std::vector<Cell> cells_;
};

}  // namespace

std::optional<Dialect> RecogniseOdv(std::span<std::string> head, const TableOptions& options) {
  const std::vector<size_t> filled = FilledLines(head, options);
  if (filled.empty()) return std::nullopt;
  for (const Separator separator : {Separator::kTab, Separator::kSemicolon, Separator::kComma}) {
    const std::vector<std::string> names = CellsOfLine(head[filled.front()], separator);
    if (names.size() < 2 || BareName(names[0]) != "cruise" || BareName(names[1]) != "station") {
      continue;
    }
    // The station's own cells end with the last of these.
    size_t count = 0;
    for (size_t i = 0; i < names.size(); ++i) {
      const std::optional<Axis> axis = AxisSuggested(names[i]);
      if (axis == kLon || axis == kLat || BareName(names[i]) == "bot. depth") count = i + 1;
    }
    if (count > 0) return Dialect{"ODV", StationFiller(separator, count), filled.front() + 1};
  }
  return std::nullopt;
}

}  // namespace drape::cli
