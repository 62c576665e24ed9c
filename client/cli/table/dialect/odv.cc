// Ocean Data View's spreadsheets: only the first row of a station has its name, time and place.

#include <algorithm>

#include "client/cli/table/dialect/dialect.h"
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

// A station's own cells end with its place or its depth to the bottom.
size_t CountStationColumns(std::span<const std::string> names) {
  size_t count = 0;
  for (size_t i = 0; i < names.size(); ++i) {
    const std::optional<Axis> axis = AxisSuggested(names[i]);
    if (axis == kLon || axis == kLat || BareName(names[i]) == "bot. depth") count = i + 1;
  }
  return count;
}

}  // namespace

std::optional<Dialect> RecogniseOdv(std::span<std::string> head, const TableOptions& options) {
  const bool tagged = !head.empty() && head.front().starts_with("//<");
  for (const Separator separator : {Separator::kTab, Separator::kSemicolon, Separator::kComma}) {
    for (const size_t i : LinesAboveRows(head, options, separator)) {
      const std::vector<std::string> names = CellsOfLine(head[i], separator);
      const auto has = [&](const char* name) {
        return std::ranges::count(names, name, BareName) > 0;
      };
      const size_t count = CountStationColumns(names);
      if (count > 1 && (tagged || (has("cruise") && has("station")))) {
        return Dialect{"ODV", StationFiller(separator, count), i + 1};
      }
    }
  }
  return std::nullopt;
}

}  // namespace drape::cli
