// Gives the coordinates of a table's rows, with lon and lat in degrees east and north.
//
//  (1) A unit or a sign counts wherever it is stated: in the cell, in a column of hemispheres, in
//      the column's unit or in its name, in that order. So do columns of minutes and seconds.
//  (2) A number that contradicts what is stated is refused, with the flag that settles it.
//  (3) A number that is no lon or lat in any reading is left as it is, since it may be a code for a
//      missing value.

#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/table/coordinates.h"
#include "client/cli/table/place/angles.h"
#include "client/cli/table/place/labels.h"

namespace drape::cli {

class PlaceReader {
 public:
  // The table must outlive this object.
  PlaceReader(Table& table, std::span<const Coordinate> coordinates,
              const CoordinateRequest& request);

  // Whether Read would give the number of `value` as it is. For callers in a hurry.
  bool IsPlain(const Value& value) const { return plain_ && value.kind == Value::kNumber; }

  // The coordinate whose cell in the current row is `value`, or NaN if it is missing. It may Get
  // other cells of the row.
  absl::StatusOr<double> Read(size_t column, const Value& value);

  // The rest tell of the rows so far.

  // The columns of minutes, seconds and hemispheres.
  std::vector<size_t> PartColumns() const;
  // "converted lon from radians", and so on. Empty if nothing was.
  std::string DescribeConversions() const;
  // Warnings of what may say more about the places, but was not acted on.
  std::vector<std::string> Doubts() const;
  // Whether anything but the default says what lon and lat are in.
  bool UnitIsStated() const;

 private:
  // How one coordinate is written.
  struct Notation {
    Axis axis;
    size_t column;
    std::string flag_unit;
    bool studied = false;
    AngleUnit unit;
    AngleParts parts;
    std::optional<size_t> hemispheres;
    std::string first_written;       // The first cell that was not a bare number.
    bool reversed_unsigned = false;  // A row had 70 W.
    bool reversed_negative = false;  // A row had -70 W.
    bool beyond_hemisphere = false;  // A row had 4130.5 N.
    // A column of another name that has had only this coordinate's hemispheres so far.
    std::optional<size_t> suspect;
    bool suspect_reverses = false;
  };

  absl::Status Study(Notation& own, double first);
  void UpdatePlain();
  void WatchSuspect(Notation& own, const WrittenAngle& angle);
  const Notation& PartnerOf(const Notation& own) const;
  AngleParts PartsOf(const Notation& notation) const;
  bool HasHemisphere(size_t column, Axis axis);
  std::optional<size_t> HemispheresBeside(const Notation& notation);
  std::optional<size_t> FindHemispheres(const Notation& own);
  absl::StatusOr<WrittenAngle> ReadCell(Notation& own, const Value& value);
  absl::Status AddParts(const Notation& own, WrittenAngle& angle);
  absl::Status AddHemisphere(const Notation& own, WrittenAngle& angle);
  absl::StatusOr<double> Signed(Notation& own, const WrittenAngle& angle);
  absl::Status Error(const Notation& own, const std::string& problem) const;

  Table& table_;
  std::vector<Notation> notations_;
  std::string cell_;  // The one being read.
  bool plain_ = false;
};

}  // namespace drape::cli
