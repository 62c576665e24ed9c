// The flags that say how to read a table, shared by the commands that read one.

#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "client/cli/crs/crs.h"
#include "client/cli/flags.h"
#include "client/cli/table/coordinates.h"
#include "client/cli/table/table.h"
#include "client/cpp/field_columns.h"
#include "drape/client.h"

namespace drape::cli {

struct TableFlags {
  std::string path;
  TableOptions options;
  CoordinateRequest coordinates;
  std::vector<double> missing_numbers;
  std::optional<Crs> crs;

  // All but the path.
  void Declare(Flags& flags);

  absl::StatusOr<std::unique_ptr<Table>> Open() const;

  // The path, or "standard input".
  std::string Name() const;
  // `status` with that name before its message.
  absl::Status Blame(const absl::Status& status) const;
};

// The ways to give a place on a domain, the usual one first.
std::vector<Frame> FramesOf(v1::Domain domain);

// The member of `points` for an axis.
std::span<const double>& ColumnOf(client::Points& points, Axis axis);

Frame FrameOf(std::span<const Coordinate> coordinates);

// Whether a field may have the column at points in this frame.
bool GoesWith(const client::FieldColumn& column, const Frame& frame);

}  // namespace drape::cli
