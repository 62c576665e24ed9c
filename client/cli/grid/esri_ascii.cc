// ESRI ASCII. Its rows run from north to south, and its header names a number that no node has, so
// the values wait in a nameless file beside it until all have come.

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/grid/grid_writer.h"
#include "client/cli/grid/text_file.h"
#include "client/cli/grid/value_range.h"
#include "client/cli/output/csv.h"

namespace drape::cli {
namespace {

// The customary -9999, or else a power of ten well below the values. Its decimal point keeps GDAL
// from reading a grid of whole numbers as 32-bit integers.
std::string NoDataText(const ValueRange& range) {
  constexpr double kCustomary = -9999;
  if (range.min > kCustomary + 1 || range.max < kCustomary - 1) return "-9999.0";
  const double below = -std::pow(10, std::ceil(std::log10(-range.min)) + 1);
  return absl::StrFormat("%.1f", std::max(below, std::numeric_limits<double>::lowest()));
}

// That of the axis with more nodes, where an error would add up most.
double CellSize(const GridLayout& layout) {
  return (layout.x.size() >= layout.y.size() ? layout.x : layout.y).step();
}

// One size must put every node within a ten-thousandth of a cell of its place. GDAL has a header
// for oblong cells, but GMT takes such a file for square cells without a word.
bool HasSquareCells(const GridLayout& layout) {
  const double nodes = std::min(layout.x.size(), layout.y.size());
  return std::abs(layout.x.step() - layout.y.step()) * nodes <= 1e-4 * CellSize(layout);
}

std::string EsriHeader(const GridLayout& layout, const std::string& no_data) {
  const char* const anchor = layout.x.edges ? "llcorner " : "llcenter ";
  return absl::StrCat("ncols ", layout.x.size(), "\nnrows ", layout.y.size(), "\nx", anchor,
                      FormatNumber(layout.x.region().low), "\ny", anchor,
                      FormatNumber(layout.y.region().low), "\ncellsize ",
                      FormatNumber(CellSize(layout)), "\nNODATA_value ", no_data, "\n");
}

// The file of one layer.
class EsriAsciiFile {
 public:
  EsriAsciiFile(TextFile file, CFile spool, const GridLayout& layout)
      : file_(std::move(file)), spool_(std::move(spool)), layout_(layout) {}

  absl::Status WriteRow(const std::vector<double>& row) {
    range_.Add(row);
    return std::fwrite(row.data(), sizeof(double), row.size(), spool_.get()) == row.size()
               ? absl::OkStatus()
               : SystemError();
  }

  absl::Status Finish() {
    const std::string no_data = NoDataText(range_);
    std::string& text = file_.text();
    text = EsriHeader(layout_, no_data);
    std::vector<double> row(layout_.x.size());
    for (std::size_t i = layout_.y.size(); i-- > 0;) {
      if (fseeko(spool_.get(), i * row.size() * sizeof(double), SEEK_SET) != 0 ||
          std::fread(row.data(), sizeof(double), row.size(), spool_.get()) != row.size()) {
        return SystemError();
      }
      for (const double value : row) {
        if (std::isfinite(value)) {
          AppendNumber(text, value);
        } else {
          text += no_data;
        }
        text += ' ';
      }
      text.back() = '\n';
      if (absl::Status drained = file_.Drain(); !drained.ok()) return drained;
    }
    return file_.Close();
  }

 private:
  TextFile file_;
  CFile spool_;
  const GridLayout& layout_;
  ValueRange range_;
};

class EsriAsciiWriter : public GridWriter {
 public:
  explicit EsriAsciiWriter(std::vector<EsriAsciiFile> files) : files_(std::move(files)) {}

  absl::Status WriteRow(std::size_t /*row*/, GridRow values) override {
    absl::Status status;
    for (std::size_t i = 0; status.ok() && i < files_.size(); ++i)
      status = files_[i].WriteRow(values[i]);
    return status;
  }

  absl::Status Finish() override {
    absl::Status status;
    for (std::size_t i = 0; status.ok() && i < files_.size(); ++i) status = files_[i].Finish();
    return status;
  }

 private:
  std::vector<EsriAsciiFile> files_;
};

}  // namespace

OpenedGridWriter OpenEsriAscii(std::span<const std::string> paths, const GridLayout& layout) {
  if (!HasSquareCells(layout)) {
    return absl::InvalidArgumentError(absl::StrCat("ESRI ASCII needs square cells, and these are ",
                                                   layout.x.step(), " by ", layout.y.step(),
                                                   "; set them with --step, or write .tif or .nc"));
  }
  std::vector<EsriAsciiFile> files;
  for (const std::string& path : paths) {
    absl::StatusOr<TextFile> file = TextFile::Open(path);
    if (!file.ok()) return file.status();
    const std::string spool_path = path + ".rows";
    CFile spool(std::fopen(spool_path.c_str(), "w+bx"), std::fclose);
    if (spool == nullptr || unlink(spool_path.c_str()) != 0) return SystemError();
    files.emplace_back(*std::move(file), std::move(spool), layout);
  }
  return std::make_unique<EsriAsciiWriter>(std::move(files));
}

}  // namespace drape::cli
