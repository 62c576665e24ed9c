#include "client/cli/table/place/labels.h"

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"

namespace drape::cli {
namespace {

using Label = std::vector<std::string>;

Label LabelOf(const Column& column) { return WordsOfLabel(column.name + " " + column.unit); }

bool Has(const Label& label, std::initializer_list<std::string_view> any) {
  return std::ranges::any_of(label, [&](const std::string& word) { return IsAmong(word, any); });
}

bool NamesAxis(const Label& label, Axis axis) {
  return std::ranges::any_of(label, [&](const std::string& w) { return AxisOfWord(w) == axis; });
}

bool IsDegrees(std::string_view word) {
  return IsAmong(word, {"deg", "degs", "degree", "degrees", "dd"});
}

AngleScale ScaleIn(const Label& label) {
  if (Has(label, {"rad", "rads", "radian", "radians"})) return AngleScale::kRadians;
  if (Has(label, {"ddmmss", "dddmmss"})) return AngleScale::kPackedSeconds;
  if (Has(label, {"ddmm", "dddmm"})) return AngleScale::kPackedMinutes;
  if (Has(label, {"mmss", "mmsss", "mmssss"})) return AngleScale::kPointMinutes;
  return std::ranges::any_of(label, IsDegrees) ? AngleScale::kDegrees : AngleScale::kUnstated;
}

// The way that word `i` points along the axis, or 0.
int DirectionAt(const Label& label, size_t i, Axis axis) {
  const std::string& word = label[i];
  if (axis == kLon) return IsAmong(word, {"e", "east"}) - IsAmong(word, {"w", "west"});
  if (word != "s") return IsAmong(word, {"n", "north"}) - (word == "south");
  return Has(label, {"m", "min"}) ? 0 : -1;  // In "d m s" it is for seconds.
}

// "west", "positive west" and "negative east" give -1; "west negative" gives 1; "E/W" gives 0.
int SignIn(const Label& label, Axis axis) {
  int direction = 0;
  int polarity = 0;
  bool both_ways = false;
  for (size_t i = 0; i < label.size(); ++i) {
    const int own = DirectionAt(label, i, axis);
    both_ways |= own * direction < 0;
    if (direction == 0) direction = own;
    if (polarity == 0) {
      polarity =
          IsAmong(label[i], {"positive", "plus"}) - IsAmong(label[i], {"negative", "neg", "minus"});
    }
  }
  if (polarity != 0) return direction * polarity;
  return both_ways ? 0 : direction;
}

bool IsMinutesWord(std::string_view word) {
  return IsAmong(word, {"m", "mm", "min", "mins", "minute", "minutes"});
}

bool IsSecondsWord(std::string_view word) {
  return IsAmong(word, {"s", "ss", "sec", "secs", "second", "seconds", "lats", "lons", "longs"});
}

// Whether `part` is the label `whole` with a word for minutes or seconds, or that word alone.
bool IsPartOf(const Label& part, const Label& whole, bool (*is_unit)(std::string_view)) {
  return std::ranges::any_of(part, is_unit) && std::ranges::all_of(part, [&](const std::string& w) {
           return is_unit(w) || IsAmong(w, {"dec", "decimal"}) || HemisphereOf(w) != 0 ||
                  (w.size() == 1 && absl::ascii_isdigit(w.front())) ||
                  (std::ranges::count(whole, w) > 0 && !IsDegrees(w)) ||
                  (AxisOfWord(w) && NamesAxis(whole, *AxisOfWord(w)));
         });
}

}  // namespace

AngleUnit UnitInLabel(const std::string& label, Axis axis) {
  const Label words = WordsOfLabel(label);
  return {ScaleIn(words), SignIn(words, axis)};
}

AngleUnit UnitOfColumn(const Column& column, Axis axis, const Column& partner) {
  AngleUnit unit = UnitInLabel(column.unit, axis);
  const AngleUnit named = UnitInLabel(column.name, axis);
  if (unit.scale == AngleScale::kUnstated) unit.scale = named.scale;
  // In lon_s and lat_s, the s is for something else, such as "source".
  const bool shared_letter = Has(WordsOfLabel(partner.name), {axis == kLon ? "w" : "s"});
  if (unit.sign == 0 && !shared_letter) unit.sign = named.sign;
  return unit;
}

AngleParts FindAngleParts(std::span<const Column> columns, size_t degrees, Axis axis) {
  const Label whole = LabelOf(columns[degrees]);
  const auto find = [&](size_t after, bool (*is_unit)(std::string_view)) -> std::optional<size_t> {
    for (size_t step = 1; step < columns.size(); ++step) {
      const size_t i = (after + step) % columns.size();
      const Label label = LabelOf(columns[i]);
      if (i != degrees && IsPartOf(label, whole, is_unit) &&
          (i == after + 1 || NamesAxis(label, axis))) {
        return i;
      }
    }
    return std::nullopt;
  };
  // Beside lat_max, lat_min is a minimum.
  if (std::ranges::any_of(columns, [&](const Column& column) {
        const Label label = LabelOf(column);
        return NamesAxis(label, axis) && Has(label, {"max"});
      })) {
    return {};
  }
  const std::optional<size_t> minutes = find(degrees, IsMinutesWord);
  if (!minutes) return {};
  const std::optional<size_t> seconds = find(*minutes, IsSecondsWord);
  return {.minutes = minutes,
          .seconds = seconds == minutes ? std::nullopt : seconds,
          .named = NamesAxis(LabelOf(columns[*minutes]), axis)};
}

bool MayBeAnglePart(const Column& column) {
  const Label label = LabelOf(column);
  return !label.empty() && (IsMinutesWord(label.back()) || IsSecondsWord(label.back()));
}

HoldsHemispheres NameHoldsHemispheres(const std::string& name, Axis axis) {
  const Label label = WordsOfLabel(name);
  const bool paired =
      axis == kLon
          ? Has(label, {"ew", "we"}) || (Has(label, {"e", "east"}) && Has(label, {"w", "west"}))
          : Has(label, {"ns", "sn"}) || (Has(label, {"n", "north"}) && Has(label, {"s", "south"}));
  const bool hemisphere = Has(label, {"hem", "hemi", "hemis", "hemisphere"});
  if (NamesAxis(label, axis)) {
    return paired || hemisphere || Has(label, {"dir", "direction", "ref"})
               ? HoldsHemispheres::kSurely
               : HoldsHemispheres::kPerhaps;
  }
  if (paired && label.size() <= 2) return HoldsHemispheres::kSurely;
  return paired || hemisphere ? HoldsHemispheres::kPerhaps : HoldsHemispheres::kUnlikely;
}

}  // namespace drape::cli
