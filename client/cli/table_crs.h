// The coordinate system of a table's places, and what it means for a fit and for a query.

#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/crs/crs.h"
#include "client/cli/crs/reprojection.h"
#include "client/cli/table_flags.h"
#include "drape/v1/fit.pb.h"

namespace drape::cli {

// Says which system a fit's samples are in: that of --crs, or else the file's. Where the columns
// decide the domain, x and y in a geographic system become lon and lat, unless flags named them.
absl::Status SetCrsOfFit(const Table& table, const TableFlags& input, const v1::FitReport& like,
                         std::vector<Coordinate>& coordinates, v1::FitOptions& options);

// The ways in which a table may give places for a model on `domain`, the best first. `table` is
// null before it is open.
std::vector<Frame> FramesFor(v1::Domain domain, const TableFlags& input, const Table* table);

// None if the model has none.
absl::StatusOr<std::optional<Crs>> CrsOfModel(const v1::FitReport& report);

// The system of longitudes and latitudes that state none, for a model on the plane: WGS 84 if the
// model's is a projection, and else the model's own, if it has one.
absl::StatusOr<std::optional<Crs>> CrsOfBareLonLat(const v1::FitReport& report);

// Takes places to a model, from the system that the user has them in.
class PlaceMover {
 public:
  // Null if the places can be sent as they are. Says on standard error what it will do.
  static absl::StatusOr<std::unique_ptr<PlaceMover>> From(const Crs& crs, bool as_lon_lat,
                                                          const v1::FitReport& report);
  static absl::StatusOr<std::unique_ptr<PlaceMover>> FromTable(
      const Table& table, const TableFlags& input, std::span<const Coordinate> coordinates,
      const v1::FitReport& report);

  // The model's.
  const Frame& frame() const { return frame_; }
  void Move(std::span<double> x, std::span<double> y) const;
  // Of doubts about the places that were moved.
  void Warn() const;

 private:
  Frame frame_;
  std::unique_ptr<Reprojection> reprojection_;  // Null if only the frame differs.
};

}  // namespace drape::cli
