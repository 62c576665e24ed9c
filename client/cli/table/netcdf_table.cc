#include "client/cli/table/netcdf_table.h"

#include <netcdf.h>
#include <netcdf_mem.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <map>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/output/csv.h"
#include "client/cli/table/names.h"
#include "client/cli/table/netcdf_variable.h"

namespace drape::cli {
namespace {

// The positions of the dimensions that hold more than one value, but for a text's characters.
std::vector<size_t> LongAxes(const NetcdfVariable& variable) {
  std::vector<size_t> axes;
  size_t rank = variable.lengths.size();
  if (variable.kind == NetcdfVariable::kCharacters && rank > 0) --rank;
  for (size_t i = 0; i < rank; ++i) {
    if (variable.lengths[i] != 1 || rank == 1) axes.push_back(i);
  }
  return axes;
}

// The dimension that most coordinates share; failing those, most wanted variables, or any.
absl::StatusOr<int> FindRowDimension(const std::vector<NetcdfVariable>& variables,
                                     const TableOptions& options) {
  std::map<int, std::array<int, 3>> votes;
  for (const NetcdfVariable& variable : variables) {
    const std::vector<size_t> axes = LongAxes(variable);
    if (variable.kind != NetcdfVariable::kNumbers || axes.size() != 1) continue;
    std::array<int, 3>& vote = votes[variable.dimensions[axes[0]]];
    vote[0] += std::ranges::count(options.wanted_names, variable.name) > 0;
    vote[1] += !variable.meaning.empty() || AxisNamed(variable.name);
    vote[2] += 1;
  }
  const auto best = std::ranges::max_element(votes, {}, [](const auto& v) { return v.second; });
  if (best == votes.end() || (best->second[2] < 2 && !options.may_lack_coordinates)) {
    return absl::InvalidArgumentError(
        "it is not a NetCDF file of stations: the coordinates must be variables along one and the "
        "same dimension");
  }
  return best->first;
}

class NetcdfTable final : public Table {
 public:
  explicit NetcdfTable(std::string bytes) : bytes_(std::move(bytes)) {}
  ~NetcdfTable() override {
    if (file_) nc_close(*file_);
  }

  absl::Status Start(const TableOptions& options) {
    if (absl::Status status = Open(); !status.ok()) return status;
    const absl::StatusOr<std::vector<NetcdfVariable>> variables = ListNetcdfVariables(*file_);
    if (!variables.ok()) return variables.status();
    const absl::StatusOr<int> dimension = FindRowDimension(*variables, options);
    if (!dimension.ok()) return dimension.status();
    std::array<char, NC_MAX_NAME + 1> name{};
    const int result = nc_inq_dim(*file_, *dimension, name.data(), &row_count_);
    if (result != NC_NOERR) return NetcdfStatus(result);
    dimension_name_ = NetcdfText(name.data());

    for (const NetcdfVariable& variable : *variables) {
      absl::Status status = CheckEnd(variable);
      if (status.ok()) status = AddColumns(variable, *dimension, options);
      if (!status.ok()) return status;
    }
    if (row_count_ > options.max_bytes / sizeof(double) / std::max<size_t>(1, columns_.size())) {
      return absl::ResourceExhaustedError(
          absl::StrCat("it unpacks to more than ", options.max_bytes, " bytes; raise --max-size"));
    }
    return absl::OkStatus();
  }

  const std::vector<Column>& columns() const override { return columns_; }
  bool has_header() const override { return true; }
  int64_t line() const override { return 0; }
  double ShareRead() const override { return static_cast<double>(next_row_) / (row_count_ + 1); }
  std::vector<std::string> Warnings() const override { return {}; }

  std::string Describe() const override {
    return absl::StrCat("NetCDF, along ", Quote(dimension_name_),
                        layered_.empty() ? ""
                                         : absl::StrCat("; left out for their other dimensions: ",
                                                        absl::StrJoin(layered_, ", ")));
  }

  absl::StatusOr<Arrival> Next(absl::Duration /*patience*/) override {
    if (next_row_ == row_count_) return Arrival::kEnd;
    row_in_block_ = next_row_ % kBlockRows;
    for (Slice& slice : slices_) {
      if (row_in_block_ > 0) break;
      absl::Status status = Load(slice, std::min(kBlockRows, row_count_ - next_row_));
      if (!status.ok()) return status;
    }
    ++next_row_;
    return Arrival::kReady;
  }

  Value Get(size_t column) override {
    const Slice& slice = slices_[column];
    if (slice.variable.kind != NetcdfVariable::kNumbers) {
      const std::string& text = slice.texts[row_in_block_];
      return {.kind = text.empty() ? Value::kMissing : Value::kText, .text = text};
    }
    const double number = slice.variable.Unpack(slice.numbers[row_in_block_]);
    digits_.clear();
    AppendNumber(digits_, number);
    return {std::isnan(number) ? Value::kMissing : Value::kNumber, number, digits_};
  }

 private:
  static constexpr size_t kBlockRows = 1024;

  // The part of a variable that makes a column, and its cells in the current block of rows.
  struct Slice {
    NetcdfVariable variable;
    size_t row_axis = 0;
    std::vector<size_t> start;
    std::vector<double> numbers;
    std::vector<std::string> texts;
  };

  // From memory, because from a file the library gives zeros for what was cut off.
  absl::Status Open() {
    int file = 0;
    int result = nc_open_mem("table", NC_NOWRITE, bytes_.size(), bytes_.data(), &file);
    if (result == EPERM) {
      // It reads a header in blocks, and so past the end of a small file.
      // Ones make a header that was cut invalid, without counts so large that memory runs out.
      padding_ = 8192;
      bytes_.append(padding_, '\x01');
      result = nc_open_mem("table", NC_NOWRITE, bytes_.size(), bytes_.data(), &file);
    }
    if (result == NC_NOERR) file_ = file;
    return NetcdfStatus(result);
  }

  // A variable is cut short if its last value changes with the padding.
  absl::Status CheckEnd(const NetcdfVariable& variable) {
    if (padding_ == 0 || !bytes_.starts_with("CDF") ||
        std::ranges::count(variable.lengths, 0) > 0) {
      return absl::OkStatus();
    }
    std::vector<size_t> last = variable.lengths;
    for (size_t& index : last) --index;
    std::array<uint64_t, 2> values{};
    for (const int fill : {0, 1}) {
      std::fill(bytes_.end() - padding_, bytes_.end(), fill);
      const int result = nc_get_var1(*file_, variable.id, last.data(), &values[fill]);
      if (result != NC_NOERR) return NetcdfStatus(result);
    }
    return NetcdfStatus(values[0] == values[1] ? NC_NOERR : EPERM);
  }

  absl::Status AddColumns(const NetcdfVariable& variable, int dimension,
                          const TableOptions& options) {
    std::vector<size_t> axes = LongAxes(variable);
    const auto along =
        std::ranges::find(axes, dimension, [&](size_t i) { return variable.dimensions[i]; });
    const bool numeric = variable.kind == NetcdfVariable::kNumbers;
    if (along == axes.end() || variable.kind == NetcdfVariable::kOther ||
        (variable.kind == NetcdfVariable::kCharacters && variable.lengths.back() > kMaxCellBytes)) {
      return absl::OkStatus();
    }
    Slice slice{variable, *along, std::vector<size_t>(variable.lengths.size())};
    axes.erase(along);
    if (axes.empty()) {
      columns_.push_back({variable.name, variable.meaning, numeric, !numeric});
      slices_.push_back(slice);
      return absl::OkStatus();
    }
    if (!numeric) return absl::OkStatus();
    const size_t layers = variable.lengths[axes[0]];
    const std::string range =
        absl::StrCat(variable.name, "[1] to ", variable.name, "[", layers, "]");
    layered_.push_back(axes.size() == 1 ? range : variable.name);
    for (const std::string& wanted : options.wanted_names) {
      if (axes.size() > 1 || wanted.substr(0, wanted.find('[')) != variable.name) continue;
      size_t layer = 0;
      const std::string index = wanted.substr(variable.name.size());
      if (!index.ends_with(']') || !absl::SimpleAtoi(index.substr(1, index.size() - 2), &layer) ||
          layer < 1 || layer > layers) {
        return absl::InvalidArgumentError(absl::StrCat(
            Quote(variable.name), " has ", layers, " values at each place; name one of ", range));
      }
      slice.start[axes[0]] = layer - 1;
      columns_.push_back({.name = wanted, .numeric = true});
      slices_.push_back(slice);
    }
    return absl::OkStatus();
  }

  absl::Status Load(Slice& slice, size_t rows) {
    const NetcdfVariable& variable = slice.variable;
    slice.start[slice.row_axis] = next_row_;
    std::vector<size_t> count(slice.start.size(), 1);
    count[slice.row_axis] = rows;
    const size_t* start = slice.start.data();
    if (variable.kind == NetcdfVariable::kNumbers) {
      slice.numbers.resize(rows);
      return NetcdfStatus(
          nc_get_vara_double(*file_, variable.id, start, count.data(), slice.numbers.data()));
    }
    slice.texts.clear();
    if (variable.kind == NetcdfVariable::kStrings) {
      std::vector<char*> texts(rows);
      const int result = nc_get_vara_string(*file_, variable.id, start, count.data(), texts.data());
      for (const char* text : texts) slice.texts.push_back(NetcdfText(text != nullptr ? text : ""));
      nc_free_string(rows, texts.data());
      return NetcdfStatus(result);
    }
    const size_t length = count.back() = variable.lengths.back();
    std::string all(rows * length, '\0');
    const int result = nc_get_vara_text(*file_, variable.id, start, count.data(), all.data());
    for (size_t row = 0; row < rows; ++row) {
      slice.texts.push_back(NetcdfText(std::string_view(all).substr(row * length, length)));
    }
    return NetcdfStatus(result);
  }

  std::string bytes_;
  size_t padding_ = 0;
  std::optional<int> file_;
  std::string dimension_name_;
  std::vector<std::string> layered_;
  std::vector<Column> columns_;
  std::vector<Slice> slices_;
  size_t row_count_ = 0;
  size_t next_row_ = 0;
  size_t row_in_block_ = 0;
  std::string digits_;
};

}  // namespace

bool IsNetcdf(std::string_view start) {
  return std::ranges::any_of(std::array{"CDF\x01", "CDF\x02", "CDF\x05", "\x89HDF"},
                             [&](const char* mark) { return start.starts_with(mark); });
}

absl::StatusOr<std::unique_ptr<Table>> OpenNetcdfTable(Input input, const TableOptions& options) {
  absl::StatusOr<std::string> bytes = ReadToEnd(*input.source, options.max_bytes);
  if (!bytes.ok()) return bytes.status();
  auto table = std::make_unique<NetcdfTable>(*std::move(bytes));
  if (absl::Status status = table->Start(options); !status.ok()) return status;
  return table;
}

}  // namespace drape::cli
