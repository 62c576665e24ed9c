#include "client/cli/table/place/place_reader.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

namespace drape::cli {
namespace {

bool IsAngular(Axis axis) { return axis == kLon || axis == kLat; }
double LargestAngle(Axis axis) { return axis == kLon ? 360 : 90; }
const char* ForwardName(Axis axis) { return axis == kLon ? "east" : "north"; }
const char* BackwardName(Axis axis) { return axis == kLon ? "west" : "south"; }

bool LiesAlong(char hemisphere, Axis axis) {
  if (axis == kLon || axis == kX) return hemisphere == 'E' || hemisphere == 'W';
  return axis != kZ && (hemisphere == 'N' || hemisphere == 'S');
}

std::string UnitFlag(Axis axis, const char* direction) {
  return absl::StrCat("--", kAxisNames[axis], "-unit degrees_", direction);
}

}  // namespace

PlaceReader::PlaceReader(Table& table, std::span<const Coordinate> coordinates,
                         const CoordinateRequest& request)
    : table_(table) {
  notations_.reserve(coordinates.size());
  for (const auto& [axis, column] : coordinates) {
    notations_.push_back({.axis = axis, .column = column, .flag_unit = request.units[axis]});
  }
}

absl::StatusOr<double> PlaceReader::Read(size_t column, const Value& value) {
  if (value.kind == Value::kMissing) return value.number;
  Notation& own = *std::ranges::find(notations_, column, &Notation::column);
  absl::StatusOr<WrittenAngle> angle = ReadCell(own, value);
  if (!angle.ok()) return angle.status();
  const double as_written = angle->negative ? -angle->size : angle->size;
  if (!own.studied) {
    if (absl::Status status = Study(own, as_written); !status.ok()) return status;
  }
  if (own.suspect) WatchSuspect(own, *angle);
  if (IsAngular(own.axis) && !angle->in_degrees) {
    const double largest = LargestAngle(own.axis);
    const std::optional<double> degrees = InDegrees(angle->size, own.unit.scale, largest);
    if (!(degrees && *degrees <= largest)) {
      if (angle->size > largest) {
        own.beyond_hemisphere |= as_written > 0 && (angle->hemisphere != 0 || own.hemispheres);
        return as_written;
      }
      return Error(own, absl::StrCat("can't be in ", ScaleName(own.unit.scale),
                                     ", as the column is said to be; if it is in degrees, pass ",
                                     UnitFlag(own.axis, ForwardName(own.axis))));
    }
    angle->size = *degrees;
  }
  absl::Status status = AddParts(own, *angle);
  if (status.ok()) status = AddHemisphere(own, *angle);
  if (!status.ok()) return status;
  return Signed(own, *angle);
}

absl::StatusOr<WrittenAngle> PlaceReader::ReadCell(Notation& own, const Value& value) {
  cell_ = value.text;
  if (value.kind == Value::kNumber) {
    return WrittenAngle{.size = std::abs(value.number), .negative = std::signbit(value.number)};
  }
  const std::optional<WrittenAngle> angle =
      value.kind == Value::kText && own.axis != kZ ? ParseAngle(cell_) : std::nullopt;
  // As an x, 12:30 is more likely a time.
  const Column& column = table_.columns()[own.column];
  if (!angle || !(angle->marked || IsAngular(own.axis) || column.unit.starts_with("deg") ||
                  IsAngular(AxisSuggested(column.name).value_or(kX)))) {
    return NotANumberError(table_, own.column, value);
  }
  if (own.first_written.empty()) own.first_written = cell_;
  return *angle;
}

// At the first row with a number, since a row of units may come late down a pipe.
absl::Status PlaceReader::Study(Notation& own, double first) {
  own.studied = true;
  const std::vector<Column>& columns = table_.columns();
  const Notation& partner = PartnerOf(own);
  // Degrees with a fraction need no minutes, so such a column must be something else.
  const bool complete = columns[own.column].complete;
  if (!complete && first == std::trunc(first)) own.parts = PartsOf(own);
  if (!complete && own.axis != kZ) own.hemispheres = FindHemispheres(own);
  if (IsAngular(own.axis)) {
    own.unit = own.flag_unit.empty()
                   ? UnitOfColumn(columns[own.column], own.axis, columns[partner.column])
                   : UnitInLabel(own.flag_unit, own.axis);
  }
  if (!complete && IsAngular(own.axis) && !own.hemispheres && own.unit.sign >= 0 &&
      own.flag_unit.empty()) {
    for (size_t i = 0; i < columns.size() && !own.suspect; ++i) {
      if (HasHemisphere(i, own.axis)) own.suspect = i;
    }
  }
  UpdatePlain();

  const Column& column = columns[own.column];
  const bool may_be_an_edge =
      own.unit.sign < 0 && own.flag_unit.empty() && column.unit.empty() &&
      own.unit.scale == AngleScale::kUnstated &&
      std::ranges::any_of(
          columns,
          [&](const Column& c) {
            return AxisSuggested(c.name) == own.axis && UnitInLabel(c.name, own.axis).sign > 0;
          });
  if (!may_be_an_edge) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat(ColumnLabel(table_, own.column), " may count degrees ", BackwardName(own.axis),
                   ", or be the ", BackwardName(own.axis), "ern edge of a box; choose with ",
                   UnitFlag(own.axis, BackwardName(own.axis)), " or ",
                   UnitFlag(own.axis, ForwardName(own.axis))));
}

void PlaceReader::UpdatePlain() {
  plain_ = std::ranges::all_of(notations_, [](const Notation& n) {
    return n.studied && ScaleName(n.unit.scale) == nullptr && n.unit.sign >= 0 &&
           !n.parts.minutes && !n.hemispheres && !n.suspect;
  });
}

void PlaceReader::WatchSuspect(Notation& own, const WrittenAngle& angle) {
  const Value cell = table_.Get(*own.suspect);
  const char letter = HemisphereOf(cell.text);
  own.suspect_reverses |= letter == 'W' || letter == 'S';
  const bool unsigned_number = !angle.negative && angle.hemisphere == 0;
  if (unsigned_number && (cell.kind == Value::kMissing || LiesAlong(letter, own.axis))) return;
  own.suspect.reset();
  UpdatePlain();
}

const PlaceReader::Notation& PlaceReader::PartnerOf(const Notation& own) const {
  return &own == &notations_.front() ? notations_[1] : notations_.front();
}

AngleParts PlaceReader::PartsOf(const Notation& notation) const {
  // A longitude that is taken as x still has its minutes.
  const auto find = [&](const Notation& n) {
    const Column& column = table_.columns()[n.column];
    const Axis axis = IsAngular(n.axis) ? n.axis : AxisMeant(column).value_or(kX);
    return IsAngular(axis) && n.flag_unit.empty() ? FindAngleParts(table_.columns(), n.column, axis)
                                                  : AngleParts();
  };
  // After only one of the two, "min" is more likely a minimum.
  const AngleParts parts = find(notation);
  return parts.named || find(PartnerOf(notation)).minutes ? parts : AngleParts();
}

bool PlaceReader::HasHemisphere(size_t column, Axis axis) {
  return !table_.columns()[column].numeric &&
         LiesAlong(HemisphereOf(table_.Get(column).text), axis);
}

// The column just after the coordinate or just before it, if this row has a hemisphere there.
std::optional<size_t> PlaceReader::HemispheresBeside(const Notation& notation) {
  const AngleParts parts = PartsOf(notation);
  const size_t last = parts.seconds.value_or(parts.minutes.value_or(notation.column));
  for (const size_t i : {last + 1, notation.column - 1}) {
    if (i < table_.columns().size() && HasHemisphere(i, notation.axis)) return i;
  }
  return std::nullopt;
}

std::optional<size_t> PlaceReader::FindHemispheres(const Notation& own) {
  const std::vector<Column>& columns = table_.columns();
  const Axis axis = IsAngular(own.axis) ? own.axis : AxisMeant(columns[own.column]).value_or(kX);
  if (!IsAngular(axis)) return std::nullopt;
  // Whatever their names, letters beside both coordinates are no coincidence.
  const std::optional<size_t> beside = HemispheresBeside(own);
  if (beside && HemispheresBeside(PartnerOf(own))) return beside;

  const auto distance = [&](size_t i) { return std::max(i, own.column) - std::min(i, own.column); };
  std::optional<size_t> nearest;
  for (size_t i = 0; i < columns.size(); ++i) {
    const HoldsHemispheres holds = NameHoldsHemispheres(columns[i].name, axis);
    if (i == own.column || holds == HoldsHemispheres::kUnlikely) continue;
    const Value cell = table_.Get(i);
    const bool word = cell.kind != Value::kNumber && !columns[i].numeric && !ParseAngle(cell.text);
    if ((LiesAlong(HemisphereOf(cell.text), axis) ||
         (holds == HoldsHemispheres::kSurely && word)) &&
        (!nearest || distance(i) <= distance(*nearest))) {
      nearest = i;
    }
  }
  return nearest;
}

absl::Status PlaceReader::AddParts(const Notation& own, WrittenAngle& angle) {
  if (!own.parts.minutes) return absl::OkStatus();
  std::array<double, 2> parts{};
  const std::array columns = {own.parts.minutes, own.parts.seconds};
  for (size_t i = 0; i < parts.size() && columns[i]; ++i) {
    const Value value = table_.Get(*columns[i]);
    if (value.kind == Value::kText || value.kind == Value::kAmbiguous) {
      return NotANumberError(table_, *columns[i], value);
    }
    // Between 0 and -1, only the minutes can carry the sign.
    angle.negative |= value.number < 0 && angle.size == 0;
    parts[i] = angle.negative ? std::abs(value.number) : value.number;
  }
  const std::optional<double> size = JoinSexagesimal(angle.size, parts[0], parts[1]);
  if (!size || parts[0] < 0 || parts[1] < 0) {
    return Error(own, absl::StrCat("makes no angle with ", ColumnLabel(table_, *own.parts.minutes),
                                   ": degrees must be whole, and minutes and seconds from 0 to 60; "
                                   "correct the row, or if those are no minutes, rename them"));
  }
  angle.size = *size;
  return absl::OkStatus();
}

absl::Status PlaceReader::AddHemisphere(const Notation& own, WrittenAngle& angle) {
  if (!own.hemispheres || angle.hemisphere != 0) return absl::OkStatus();
  const Value cell = table_.Get(*own.hemispheres);
  angle.hemisphere = HemisphereOf(cell.text);
  if (angle.hemisphere != 0 || cell.kind == Value::kMissing) return absl::OkStatus();
  return Error(own,
               absl::StrCat("has the hemisphere ", Quote(cell.text), " in ",
                            ColumnLabel(table_, *own.hemispheres),
                            "; write N, S, E or W, or if those are no hemispheres, rename them"));
}

absl::StatusOr<double> PlaceReader::Signed(Notation& own, const WrittenAngle& angle) {
  const bool below_zero = angle.negative && angle.size > 0;
  if (angle.hemisphere == 0) {
    if (own.unit.sign >= 0) return angle.negative ? -angle.size : angle.size;
    if (below_zero && own.flag_unit.empty()) {
      return Error(own, absl::StrCat("is negative, but the column is said to count degrees ",
                                     BackwardName(own.axis), "; if negative numbers lie to the ",
                                     BackwardName(own.axis), ", pass ",
                                     UnitFlag(own.axis, ForwardName(own.axis)), ", and if to the ",
                                     ForwardName(own.axis), ", ",
                                     UnitFlag(own.axis, BackwardName(own.axis))));
    }
    return below_zero ? angle.size : 0 - angle.size;
  }
  if (!LiesAlong(angle.hemisphere, own.axis)) {
    return Error(own,
                 absl::StrCat("lies to the ", std::string(1, angle.hemisphere), ", so it is no ",
                              kAxisNames[own.axis], "; are the coordinates swapped?"));
  }
  if (angle.hemisphere == 'N' || angle.hemisphere == 'E') {
    return below_zero ? -angle.size : angle.size;
  }
  // If every row has -70 W, the sign only repeats the letter. Beside 70 W, it may reverse it.
  if (angle.size > 0) (below_zero ? own.reversed_negative : own.reversed_unsigned) = true;
  if (own.reversed_negative && own.reversed_unsigned) {
    return Error(own, absl::StrCat("lies to the ", std::string(1, angle.hemisphere),
                                   ", where some rows are negative and some are not; give each "
                                   "row a sign or a hemisphere, not both"));
  }
  return 0 - angle.size;
}

absl::Status PlaceReader::Error(const Notation& own, const std::string& problem) const {
  return absl::InvalidArgumentError(
      absl::StrCat(CellLabel(table_, own.column, cell_), " ", problem));
}

std::vector<size_t> PlaceReader::PartColumns() const {
  std::vector<size_t> columns;
  for (const Notation& n : notations_) {
    for (const std::optional<size_t> column : {n.parts.minutes, n.parts.seconds, n.hemispheres}) {
      if (column) columns.push_back(*column);
    }
  }
  return columns;
}

std::string PlaceReader::DescribeConversions() const {
  std::vector<std::string> clauses;
  for (const Notation& n : notations_) {
    std::vector<std::string> forms;
    const auto add_column = [&](const char* what, std::optional<size_t> column) {
      if (column) forms.push_back(absl::StrCat(what, " in ", ColumnLabel(table_, *column)));
    };
    if (!n.first_written.empty()) forms.push_back("cells such as " + Quote(n.first_written));
    if (const char* scale = ScaleName(n.unit.scale)) forms.emplace_back(scale);
    if (n.unit.sign < 0) forms.push_back(absl::StrCat("degrees ", BackwardName(n.axis)));
    add_column("minutes", n.parts.minutes);
    add_column("seconds", n.parts.seconds);
    add_column("hemispheres", n.hemispheres);
    if (forms.empty()) continue;
    clauses.push_back(absl::StrCat(kAxisNames[n.axis], " from ", absl::StrJoin(forms, " and ")));
  }
  return clauses.empty() ? "" : "converted " + absl::StrJoin(clauses, "; ");
}

std::vector<std::string> PlaceReader::Doubts() const {
  std::vector<std::string> doubts;
  for (const Notation& n : notations_) {
    const char* const name = kAxisNames[n.axis];
    if (n.suspect && n.suspect_reverses) {
      doubts.push_back(
          absl::StrCat(ColumnLabel(table_, *n.suspect), " may hold the hemispheres of ", name,
                       ", but is not taken for them; if it does, name it ", name, "_hemisphere"));
    }
    if (n.beyond_hemisphere && ScaleName(n.unit.scale) == nullptr) {
      doubts.push_back(absl::StrCat(name, " is too large for degrees; if it has its minutes too, ",
                                    "pass --", name, "-unit ddmm.mm or ddmmss"));
    }
    if (n.axis != kX && n.axis != kY) continue;
    const Column& column = table_.columns()[n.column];
    const Axis axis = n.axis == kX ? kLon : kLat;
    const AngleUnit unit = UnitOfColumn(column, axis, table_.columns()[PartnerOf(n).column]);
    if (unit.sign < 0 && (unit.scale == AngleScale::kDegrees || AxisMeant(column) == axis)) {
      doubts.push_back(absl::StrCat(ColumnLabel(table_, n.column), " counts degrees ",
                                    BackwardName(axis), ", and so does ", name,
                                    "; to convert it, name the columns with --lon and --lat"));
    }
  }
  return doubts;
}

bool PlaceReader::UnitIsStated() const {
  return std::ranges::any_of(notations_, [](const Notation& n) {
    return n.unit.scale != AngleScale::kUnstated || !n.first_written.empty() || n.parts.minutes ||
           n.hemispheres;
  });
}

}  // namespace drape::cli
