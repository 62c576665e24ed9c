#include "client/cli/table/place/angles.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numbers>
#include <span>
#include <string>

#include "absl/strings/ascii.h"

namespace drape::cli {
namespace {

constexpr size_t kLongestAngle = 64;

// In lower case, and each before any that it starts with.
constexpr std::string_view kHemisphereWords[] = {"north", "south", "east", "west",
                                                 "n",     "s",     "e",    "w"};
constexpr std::string_view kMinusSigns[] = {"-", "−", "–"};
constexpr std::string_view kDegreeMarks[] = {"°", "º", "˚", "degrees", "deg", "d"};
constexpr std::string_view kMinuteMarks[] = {"'", "′", "’", "´", "min", "m"};
constexpr std::string_view kSecondMarks[] = {"\"", "″", "”", "''", "′′", "’’", "´´", "sec"};

// Removes the first of `words` that `text` starts with, in any case, and gives it as written.
std::string_view TakeAny(std::string_view& text, std::span<const std::string_view> words) {
  for (const std::string_view word : words) {
    const std::string_view start = text.substr(0, word.size());
    if (std::ranges::equal(word, start, {}, {}, absl::ascii_tolower)) {
      text = Trim(text.substr(word.size()));
      return start;
    }
  }
  return {};
}

char TakeHemisphere(std::string_view& text) {
  const std::string_view word = TakeAny(text, kHemisphereWords);
  return word.empty() ? '\0' : absl::ascii_toupper(word.front());
}

// Digits, perhaps with a decimal point or comma among them.
std::optional<double> TakeDigits(std::string_view& text) {
  if (text.empty() || !absl::ascii_isdigit(text.front())) return std::nullopt;
  std::string digits(text.substr(0, text.find_first_not_of("0123456789.,")));
  text = Trim(text.substr(digits.size()));
  std::ranges::replace(digits, ',', '.');
  double number = 0;
  const char* const end = digits.data() + digits.size();
  if (std::from_chars(digits.data(), end, number).ptr != end) return std::nullopt;
  return number;
}

// The minutes or seconds that follow, perhaps after a colon or a hyphen.
std::optional<double> TakeNextPart(std::string_view& text) {
  std::string_view rest = text;
  if (rest.starts_with(':') || rest.starts_with('-')) rest = Trim(rest.substr(1));
  const std::optional<double> part = TakeDigits(rest);
  if (part) text = rest;
  return part;
}

std::optional<double> UnpackSeconds(double ddmmss) {
  return JoinSexagesimal(std::floor(ddmmss / 1e4), std::fmod(std::floor(ddmmss / 100), 100),
                         std::fmod(ddmmss, 100));
}

}  // namespace

std::optional<WrittenAngle> ParseAngle(std::string_view text) {
  if (text.size() > kLongestAngle) return std::nullopt;
  text = Trim(text);
  WrittenAngle angle{.hemisphere = TakeHemisphere(text)};
  angle.negative = !TakeAny(text, kMinusSigns).empty();
  if (!angle.negative && text.starts_with('+')) text = Trim(text.substr(1));
  const std::optional<double> degrees = TakeDigits(text);
  if (!degrees) return std::nullopt;
  angle.marked = !TakeAny(text, kDegreeMarks).empty();

  const std::optional<double> minutes = TakeNextPart(text);
  const std::string_view minute_mark = minutes ? TakeAny(text, kMinuteMarks) : "";
  const std::optional<double> seconds = minutes ? TakeNextPart(text) : std::nullopt;
  // In 42d30m15s the s is for seconds, but in 42d30m15S for south.
  if (seconds && TakeAny(text, kSecondMarks).empty() &&
      ((minute_mark == "m" && text.starts_with('s')) ||
       (minute_mark == "M" && text.starts_with('S')))) {
    text = Trim(text.substr(1));
  }
  angle.in_degrees = angle.marked || minutes;
  if (angle.hemisphere == 0) angle.hemisphere = TakeHemisphere(text);
  angle.marked |= angle.hemisphere != 0;

  const std::optional<double> size =
      JoinSexagesimal(*degrees, minutes.value_or(0), seconds.value_or(0));
  if (!text.empty() || !size) return std::nullopt;
  angle.size = *size;
  return angle;
}

char HemisphereOf(std::string_view word) {
  const char letter = TakeHemisphere(word);
  return word.empty() ? letter : '\0';
}

std::vector<size_t> FindAnglesInRow(std::span<const Cell> cells) {
  std::vector<size_t> found, with_colons;
  int north_south = 0;
  int east_west = 0;
  bool no_time = false;
  for (size_t i = 0; i < cells.size(); ++i) {
    const std::string_view text = cells[i].text;
    if (text.find_first_not_of("0123456789+-.,") == std::string_view::npos) continue;
    const std::optional<WrittenAngle> angle = ParseAngle(text);
    // Labels such as S1 and 12d are no angles.
    const bool spelled_out = text.find_first_of(".,:'\xC2\xCB") != std::string_view::npos;
    const bool has_colon = text.find(':') != std::string_view::npos;
    if (!angle || !(angle->marked || has_colon) ||
        !(spelled_out || HemisphereOf(text.substr(text.size() - 1)) != 0)) {
      continue;
    }
    (angle->marked ? found : with_colons).push_back(i);
    north_south += angle->hemisphere == 'N' || angle->hemisphere == 'S';
    east_west += angle->hemisphere == 'E' || angle->hemisphere == 'W';
    no_time |= angle->negative || angle->size > 24;
  }
  if (found.size() == 2 && north_south == east_west) return found;
  return with_colons.size() == 2 && no_time ? with_colons : std::vector<size_t>();
}

std::optional<double> JoinSexagesimal(double degrees, double minutes, double seconds) {
  const bool stray_fraction = (minutes + seconds > 0 && degrees != std::trunc(degrees)) ||
                              (seconds > 0 && minutes != std::trunc(minutes));
  // Programs round 59.996 seconds to 60.00.
  if (stray_fraction || minutes >= 60 || seconds > 60) return std::nullopt;
  return degrees + minutes / 60 + seconds / 3600;
}

const char* ScaleName(AngleScale scale) {
  switch (scale) {
    case AngleScale::kRadians:
      return "radians";
    case AngleScale::kPackedMinutes:
      return "ddmm.mm";
    case AngleScale::kPackedSeconds:
      return "ddmmss";
    case AngleScale::kPointMinutes:
      return "dd.mmss";
    default:
      return nullptr;
  }
}

std::optional<double> InDegrees(double size, AngleScale scale, double largest) {
  switch (scale) {
    case AngleScale::kRadians:
      // A pole is a little past 90 degrees in single precision, or as 1.5708.
      size *= 180 / std::numbers::pi;
      return size <= largest * (1 + 1e-5) ? std::optional(std::min(size, largest)) : std::nullopt;
    case AngleScale::kPackedMinutes:
      return JoinSexagesimal(std::floor(size / 100), std::fmod(size, 100), 0);
    case AngleScale::kPackedSeconds:
      return UnpackSeconds(size);
    case AngleScale::kPointMinutes:
      return UnpackSeconds(std::round(size * 1e10) / 1e6);  // Or 42.3 would have 29′ 99.99″.
    default:
      return size;
  }
}

}  // namespace drape::cli
