#include "client/cli/table/netcdf/file.h"

#include <netcdf.h>
#include <netcdf_mem.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <map>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/cli/table/cells.h"
#include "client/cli/table/netcdf/classic_header.h"

namespace drape::cli::netcdf {
namespace {

constexpr size_t kPaddingBytes = 8192;
constexpr size_t kMaxGroupPathBytes = 1024;

using NameBuffer = std::array<char, NC_MAX_NAME + 1>;

absl::StatusOr<Variable> Inquire(int group, int id) {
  Variable variable{.group = group, .id = id};
  NameBuffer name{};
  int rank = 0;
  int result = nc_inq_var(group, id, name.data(), &variable.type, &rank, nullptr, nullptr);
  if (result != NC_NOERR) return StatusOf(result);
  variable.name = CleanText(name.data());
  std::vector<int> ids(rank);
  result = nc_inq_vardimid(group, id, ids.data());
  for (size_t i = 0; i < ids.size() && result == NC_NOERR; ++i) {
    size_t length = 0;
    result = nc_inq_dim(group, ids[i], name.data(), &length);
    variable.dimensions.push_back({ids[i], CleanText(name.data()), length});
  }
  if (result != NC_NOERR) return StatusOf(result);
  variable.unit = variable.attributes().Text("units");
  variable.standard_name = variable.attributes().LowerText("standard_name");
  variable.coordinates = variable.attributes().Words("coordinates");
  return variable;
}

// Not a compound, a text too long for a cell, or a matrix over one dimension.
bool CanBeAColumn(const Variable& variable) {
  return variable.type <= NC_STRING && variable.text_length <= kMaxCellBytes &&
         std::ranges::all_of(variable.dimensions, [&](const Dimension& dimension) {
           return std::ranges::count(variable.dimensions, dimension) == 1;
         });
}

void ShortenUniqueNames(std::vector<Variable>& variables) {
  const auto last_part = [](const Variable& v) { return v.name.substr(v.name.rfind('/') + 1); };
  std::map<std::string, int> uses;
  for (const Variable& variable : variables) ++uses[last_part(variable)];
  for (Variable& variable : variables) {
    if (uses[last_part(variable)] == 1) variable.name = last_part(variable);
  }
}

}  // namespace

absl::StatusOr<std::unique_ptr<File>> File::Open(std::unique_ptr<WholeFile> bytes) {
  if (bytes->bytes().starts_with("CDF") && !IsSoundClassicHeader(bytes->bytes())) {
    return StatusOf(EPERM);
  }
  auto file = std::make_unique<File>(std::move(bytes));
  int id = 0;
  const auto open = [&](std::string_view all) {
    return nc_open_mem("table", NC_NOWRITE, all.size(), const_cast<char*>(all.data()), &id);
  };
  int result = open(file->bytes_->bytes());
  if (result == EPERM && !file->bytes_->mapped()) {
    // It reads a header in blocks, and so past the end of a small file.
    file->padded_.assign(file->bytes_->bytes()).append(kPaddingBytes, '\x01');
    result = open(file->padded_);
  }
  if (result != NC_NOERR) return StatusOf(result);
  file->id_ = id;
  return file;
}

File::~File() {
  if (id_ >= 0) nc_close(id_);
}

Attributes File::attributes() const { return {id_, NC_GLOBAL}; }

absl::StatusOr<std::vector<Variable>> File::ListVariables(bool in_groups_too) {
  std::vector<Variable> variables;
  if (absl::Status added = AddVariables(id_, "", in_groups_too, variables); !added.ok()) {
    return added;
  }
  ShortenUniqueNames(variables);
  return variables;
}

absl::Status File::AddVariables(int group, const std::string& path, bool in_groups_too,
                                std::vector<Variable>& variables) {
  int count = 0;
  if (const int result = nc_inq_nvars(group, &count); result != NC_NOERR) return StatusOf(result);
  if (variables.size() + count > kMaxColumns) {
    return absl::InvalidArgumentError(absl::StrCat("it has more than ", kMaxColumns, " variables"));
  }
  for (int id = 0; id < count; ++id) {
    absl::StatusOr<Variable> variable = Inquire(group, id);
    if (!variable.ok()) return variable.status();
    if (absl::Status whole = CheckEnd(*variable); !whole.ok()) return whole;
    if (variable->type == NC_CHAR && !variable->dimensions.empty()) {
      variable->text_length = variable->dimensions.back().length;
      variable->dimensions.pop_back();
    } else if (variable->type == NC_CHAR) {
      variable->text_length = 1;
    }
    variable->name.insert(0, path);
    if (CanBeAColumn(*variable)) variables.push_back(*std::move(variable));
  }
  if (!in_groups_too || path.size() > kMaxGroupPathBytes) return absl::OkStatus();
  absl::Status status = StatusOf(nc_inq_grps(group, &count, nullptr));
  if (!status.ok()) return status;
  std::vector<int> children(count);
  status = StatusOf(nc_inq_grps(group, nullptr, children.data()));
  for (const int child : children) {
    NameBuffer name{};
    if (status.ok()) status = StatusOf(nc_inq_grpname(child, name.data()));
    if (status.ok()) {
      status = AddVariables(child, path + CleanText(name.data()) + "/", true, variables);
    }
  }
  return status;
}

// A variable is cut short if its last value changes with the padding.
absl::Status File::CheckEnd(const Variable& variable) {
  if (!padded_.starts_with("CDF")) return absl::OkStatus();
  std::vector<size_t> last;
  for (const Dimension& dimension : variable.dimensions) {
    if (dimension.length == 0) return absl::OkStatus();
    last.push_back(dimension.length - 1);
  }
  std::array<uint64_t, 2> values{};
  for (const int fill : {0, 1}) {
    std::fill(padded_.end() - kPaddingBytes, padded_.end(), fill);
    const int result = nc_get_var1(id_, variable.id, last.data(), &values[fill]);
    if (result != NC_NOERR) return StatusOf(result);
  }
  return StatusOf(values[0] == values[1] ? NC_NOERR : EPERM);
}

bool HasSignature(std::string_view start) {
  return std::ranges::any_of(std::array{"CDF\x01", "CDF\x02", "CDF\x05", "\x89HDF"},
                             [&](const char* mark) { return start.starts_with(mark); });
}

}  // namespace drape::cli::netcdf
