// An open NetCDF file, and the list of its variables.

#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/table/netcdf/variable.h"
#include "client/cli/table/whole_file.h"

namespace drape::cli::netcdf {

// The library is given bytes and never a name. It would take a name such as "http://..." for a
// server to ask, and from a file it gives zeros for what was cut off.
class File {
 public:
  static absl::StatusOr<std::unique_ptr<File>> Open(std::unique_ptr<WholeFile> bytes);

  explicit File(std::unique_ptr<WholeFile> bytes) : bytes_(std::move(bytes)) {}
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File();

  Attributes attributes() const;

  // Those of numbers or text. One in a group is called "group/name" if its name is not unique.
  absl::StatusOr<std::vector<Variable>> ListVariables(bool in_groups_too);

 private:
  absl::Status AddVariables(int group, const std::string& path, bool in_groups_too,
                            std::vector<Variable>& variables);
  absl::Status CheckEnd(const Variable& variable);

  const std::unique_ptr<WholeFile> bytes_;
  std::string padded_;  // A copy that is read in their place, if it is not empty.
  int id_ = -1;
};

bool HasSignature(std::string_view start);

}  // namespace drape::cli::netcdf
