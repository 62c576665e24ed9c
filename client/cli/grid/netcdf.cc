// CF NetCDF. The file is in the classic format, which every reader knows, unless it is too large.

#include <netcdf.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <set>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "client/cli/grid/grid_writer.h"
#include "client/cli/grid/labels.h"
#include "client/cli/grid/value_range.h"
#include "drape/version.h"

namespace drape::cli {
namespace {

constexpr char kCrsVariable[] = "crs";
// The classic format holds variables of under 4 GiB.
constexpr std::size_t kMaxClassicNodes = (std::size_t{1} << 29U) - 1;

// The field's name, with "_" for each character that netCDF forbids where it stands.
std::string LegalName(const std::string& field) {
  std::string name = Shortened(field, NC_MAX_NAME - 32);  // Leaves room for suffixes.
  for (std::size_t i = 0; i < name.size(); ++i) {
    const char c = name[i];
    if (c == '/' || absl::ascii_iscntrl(c) || (i + 1 == name.size() && c == ' ') ||
        (i == 0 && absl::ascii_isascii(c) && !absl::ascii_isalnum(c))) {
      name[i] = '_';
    }
  }
  return name;
}

// A layer keeps its name if it can. The others give way to those that do.
std::vector<std::string> VariableNames(const GridLayout& layout) {
  std::set<std::string> reserved = {layout.x_name(), layout.y_name()};
  if (layout.crs) reserved.insert(kCrsVariable);
  std::set<std::string> taken = reserved;
  for (const GridLayer& layer : layout.layers) taken.insert(layer.name);
  std::vector<std::string> names;
  for (const GridLayer& layer : layout.layers) {
    std::string name = LegalName(layer.name);
    // Spaces part the names in a list of ancillary variables.
    if (layer.kind != GridLayer::kValue) std::ranges::replace(name, ' ', '_');
    if (name != layer.name || reserved.contains(name)) {
      while (!taken.insert(name).second) name += "_fit";
    }
    names.push_back(std::move(name));
  }
  return names;
}

class NetCdfWriter : public GridWriter {
 public:
  explicit NetCdfWriter(const GridLayout& layout)
      : layout_(layout), ranges_(layout.layers.size()) {}
  ~NetCdfWriter() override {
    if (file_) nc_abort(*file_);
  }

  absl::Status Open(const std::string& path) {
    const bool is_large = layout_.x.size() * layout_.y.size() > kMaxClassicNodes;
    int file = 0;
    // Given a relative path that looks like a URL, netCDF would treat it as one.
    Check(nc_create(std::filesystem::absolute(path).c_str(),
                    is_large ? NC_NETCDF4 : NC_64BIT_OFFSET, &file));
    if (!status_.ok()) return status_;
    file_ = file;
    Check(nc_set_fill(file, NC_NOFILL, nullptr));
    PutText(NC_GLOBAL, "Conventions", "CF-1.8");
    PutText(NC_GLOBAL, "title", layout_.model);
    PutText(NC_GLOBAL, "source", absl::StrCat("drape ", kVersion));
    constexpr int kAroundCells = 1;  // Tells GMT what the axes' ranges mean.
    if (layout_.x.edges)
      Check(nc_put_att_int(file, NC_GLOBAL, "node_offset", NC_INT, 1, &kAroundCells));
    std::array<int, 2> dimensions{};
    const int x = DefineAxis(layout_.x, /*is_x=*/true, dimensions[1]);
    const int y = DefineAxis(layout_.y, /*is_x=*/false, dimensions[0]);
    const std::optional<int> crs = DefineCrs();
    DefineLayers(dimensions);
    Check(nc_enddef(file));
    Check(nc_put_var_double(file, x, layout_.x.nodes.data()));
    Check(nc_put_var_double(file, y, layout_.y.nodes.data()));
    if (crs) Check(nc_put_var_int(file, *crs, &layout_.crs->epsg_code));
    return status_;
  }

  absl::Status WriteRow(std::size_t row, GridRow values) override {
    const std::array<std::size_t, 2> start = {row, 0}, count = {1, layout_.x.size()};
    for (std::size_t i = 0; i < variables_.size(); ++i) {
      ranges_[i].Add(values[i]);
      Check(
          nc_put_vara_double(*file_, variables_[i], start.data(), count.data(), values[i].data()));
    }
    return status_;
  }

  absl::Status Finish() override {
    for (std::size_t i = 0; i < variables_.size(); ++i) {
      if (!ranges_[i].empty()) PutRange(variables_[i], ranges_[i].min, ranges_[i].max);
    }
    Check(nc_sync(*file_));
    if (status_.ok()) Check(nc_close(*std::exchange(file_, std::nullopt)));
    return status_;
  }

 private:
  // Keeps the first error.
  void Check(int code) {
    if (code != NC_NOERR) status_.Update(absl::UnknownError(nc_strerror(code)));
  }

  void PutText(int variable, const char* name, const std::string& text) {
    Check(nc_put_att_text(*file_, variable, name, text.size(), text.data()));
  }

  void PutNumbers(int variable, const char* name, const std::vector<double>& numbers) {
    Check(nc_put_att_double(*file_, variable, name, NC_DOUBLE, numbers.size(), numbers.data()));
  }

  void PutRange(int variable, double min, double max) {
    PutNumbers(variable, "actual_range", {min, max});
  }

  int DefineAxis(const GridAxis& axis, bool is_x, int& dimension) {
    const char* const name = is_x ? layout_.x_name() : layout_.y_name();
    int variable = 0;
    Check(nc_def_dim(*file_, name, axis.size(), &dimension));
    Check(nc_def_var(*file_, name, NC_DOUBLE, 1, &dimension, &variable));
    PutText(variable, "axis", is_x ? "X" : "Y");
    if (layout_.in_degrees()) {
      PutText(variable, "standard_name", is_x ? "longitude" : "latitude");
      PutText(variable, "long_name", is_x ? "longitude" : "latitude");
      PutText(variable, "units", is_x ? "degrees_east" : "degrees_north");
    } else {
      PutText(variable, "standard_name", absl::StrCat("projection_", name, "_coordinate"));
      PutText(variable, "long_name", name);
      if (layout_.crs) PutText(variable, "units", LengthUnit(*layout_.crs));
    }
    // Without this GMT guesses whether the values belong to nodes or to cells.
    PutRange(variable, axis.region().low, axis.region().high);
    return variable;
  }

  // As UDUNITS spells it.
  static std::string LengthUnit(const Crs& crs) {
    if (crs.metres_per_unit == 1) return "m";
    if (crs.unit == "US survey foot") return "US_survey_foot";
    return absl::StrFormat("%.15g m", crs.metres_per_unit);
  }

  std::optional<int> DefineCrs() {
    if (!layout_.crs) return std::nullopt;
    const Crs& crs = *layout_.crs;
    int variable = 0;
    Check(nc_def_var(*file_, kCrsVariable, NC_INT, 0, nullptr, &variable));
    if (!crs.cf_name.empty()) PutText(variable, "grid_mapping_name", crs.cf_name);
    for (const auto& [name, values] : crs.cf_parameters) PutNumbers(variable, name.c_str(), values);
    PutText(variable, "crs_wkt", crs.wkt);
    PutText(variable, "spatial_ref", crs.wkt);  // Where GMT and older GDAL look.
    return variable;
  }

  void DefineLayers(const std::array<int, 2>& dimensions) {
    const std::vector<std::string> names = VariableNames(layout_);
    for (std::size_t i = 0; i < names.size(); ++i) {
      int& variable = variables_.emplace_back();
      Check(nc_def_var(*file_, names[i].c_str(), NC_DOUBLE, 2, dimensions.data(), &variable));
      Describe(variable, layout_.layers[i], names);
      PutNumbers(variable, "_FillValue", {std::nan("")});
      PutRange(variable, std::nan(""), std::nan(""));  // Room for the one that Finish writes.
      if (layout_.crs) PutText(variable, "grid_mapping", kCrsVariable);
    }
  }

  // CF marks a standard error by a word after the quantity's standard name, so only if that is
  // known. `names` are those of all the layers' variables.
  void Describe(int variable, const GridLayer& layer, const std::vector<std::string>& names) {
    const std::string& standard = layout_.standard_name;
    if (layer.kind == GridLayer::kSd) {
      return PutText(variable, "long_name", "standard error of a new sample of " + layer.field);
    }
    if (layer.kind == GridLayer::kSe) {
      if (!standard.empty()) PutText(variable, "standard_name", standard + " standard_error");
      return PutText(variable, "long_name", "standard error of " + layer.field);
    }
    PutText(variable, "long_name", layer.field);
    if (!standard.empty()) PutText(variable, "standard_name", standard);
    std::vector<std::string> errors;
    for (std::size_t i = 0; i < names.size(); ++i) {
      const GridLayer& other = layout_.layers[i];
      if (other.field == layer.field && other.kind != GridLayer::kValue) errors.push_back(names[i]);
    }
    if (!errors.empty()) PutText(variable, "ancillary_variables", absl::StrJoin(errors, " "));
  }

  const GridLayout& layout_;
  std::optional<int> file_;
  std::vector<int> variables_;
  std::vector<ValueRange> ranges_;
  absl::Status status_;
};

}  // namespace

OpenedGridWriter OpenNetCdf(const std::string& path, const GridLayout& layout) {
  auto writer = std::make_unique<NetCdfWriter>(layout);
  if (absl::Status opened = writer->Open(path); !opened.ok()) return opened;
  return writer;
}

}  // namespace drape::cli
