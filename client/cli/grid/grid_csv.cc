#include "client/cli/grid/grid_csv.h"

#include <algorithm>
#include <set>

#include "absl/strings/str_join.h"
#include "client/cli/grid/grid_writer.h"
#include "client/cli/grid/text_file.h"
#include "client/cli/output/csv.h"

namespace drape::cli {
namespace {

class GridCsvWriter : public GridWriter {
 public:
  GridCsvWriter(TextFile file, const GridLayout& layout) : file_(std::move(file)), layout_(layout) {
    file_.text() = GridCsvHeader({layout.x_name(), layout.y_name()}, layout.layer_names());
  }

  absl::Status WriteRow(std::size_t row, GridRow values) override {
    const std::string y = "," + FormatNumber(layout_.y.nodes[row]);
    std::string& text = file_.text();
    for (std::size_t i = 0; i < layout_.x.size(); ++i) {
      AppendNumber(text, layout_.x.nodes[i]);
      text += y;
      for (const std::vector<double>& field : values) {
        text += ',';
        AppendNumber(text, field[i]);
      }
      text += '\n';
    }
    return file_.Drain();
  }

  absl::Status Finish() override { return file_.Close(); }

 private:
  TextFile file_;
  const GridLayout& layout_;
};

}  // namespace

std::string GridCsvHeader(const std::vector<std::string>& coordinates,
                          const std::vector<std::string>& fields) {
  std::set<std::string> taken(fields.begin(), fields.end());
  std::string line = absl::StrJoin(coordinates, ",");
  for (std::string name : fields) {
    if (std::ranges::count(coordinates, name) > 0) {
      while (!taken.insert(name).second) name += "_fit";
    }
    line += ',';
    AppendText(line, name);
  }
  return line + "\n";
}

OpenedGridWriter OpenGridCsv(const std::string& path, const GridLayout& layout) {
  absl::StatusOr<TextFile> file = TextFile::Open(path);
  if (!file.ok()) return file.status();
  return std::make_unique<GridCsvWriter>(*std::move(file), layout);
}

}  // namespace drape::cli
