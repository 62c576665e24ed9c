#include "client/cli/table/netcdf/calendar.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>
#include <tuple>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "client/cli/table/cells.h"

namespace drape::cli::netcdf {
namespace {

constexpr int64_t kDaySeconds = 86400;

int64_t FloorDivide(int64_t a, int64_t b) { return a / b - (a % b < 0 ? 1 : 0); }

bool ConsumeDigits(std::string_view& text, int& number) {
  if (text.empty() || !absl::ascii_isdigit(text[0])) return false;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  text.remove_prefix(end - text.begin());
  return error == std::errc();
}

// Takes as much of a date as `text` starts with. Parts of a second are dropped.
std::optional<Date> ConsumeDate(std::string_view& text) {
  constexpr std::array<std::string_view, 6> kMarkBefore = {"", "-", "-", "Tt _", ":", ":"};
  Date date;
  if (!ConsumeDigits(text, date.fields[0])) return std::nullopt;
  for (date.given = 1; date.given < date.fields.size(); ++date.given) {
    std::string_view rest = text;
    if (rest.empty() || kMarkBefore[date.given].find(rest[0]) == std::string_view::npos) break;
    rest = Trim(rest.substr(1));
    if (!ConsumeDigits(rest, date.fields[date.given])) break;
    text = rest;
  }
  if (text.starts_with('.')) {
    text.remove_prefix(std::min(text.find_first_not_of("0123456789", 1), text.size()));
  }
  if (date.fields[1] < 1 || date.fields[1] > 12) return std::nullopt;
  return date;
}

// The seconds by which a zone such as "Z", "-6:00" or "+0530" is ahead of UTC.
std::optional<double> ParseZone(std::string_view text) {
  if (text.empty() || text == "z" || text == "utc" || text == "gmt") return 0;
  const double sign = text.starts_with('-') ? -1 : 1;
  if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
  const bool run_together = text.size() > 2 && text.find(':') == std::string_view::npos;
  int hours = 0, minutes = 0;
  if (!ConsumeDigits(text, hours)) return std::nullopt;
  if (run_together) std::tie(hours, minutes) = std::pair(hours / 100, hours % 100);
  if (text.starts_with(':')) {
    text.remove_prefix(1);
    ConsumeDigits(text, minutes);
  }
  return text.empty() ? std::optional(sign * (3600.0 * hours + 60.0 * minutes)) : std::nullopt;
}

}  // namespace

bool Date::Includes(const Date& other) const {
  return std::equal(fields.begin(), fields.begin() + given, other.fields.begin());
}

std::optional<Date> ParseDate(std::string_view text) {
  const std::optional<Date> date = ConsumeDate(text);
  return text.empty() || text == "Z" ? date : std::nullopt;
}

std::optional<TimeScale> TimeScale::From(std::string_view units, std::string_view calendar) {
  const std::string lower = absl::AsciiStrToLower(std::string(units));
  constexpr std::string_view kSince = " since ";
  const size_t since = lower.find(kSince);
  if (since == std::string::npos) return std::nullopt;
  const std::map<std::string_view, Calendar> calendars = {
      {"", kStandard},          {"standard", kStandard},
      {"gregorian", kStandard}, {"proleptic_gregorian", kGregorian},
      {"julian", kJulian},      {"noleap", kNoLeap},
      {"365_day", kNoLeap},     {"all_leap", kAllLeap},
      {"366_day", kAllLeap},    {"360_day", k360Days}};
  if (!calendars.contains(calendar)) return std::nullopt;
  TimeScale scale;
  scale.calendar_ = calendars.at(calendar);

  std::map<std::string_view, double> seconds = {{"nanosecond", 1e-9},
                                                {"microsecond", 1e-6},
                                                {"millisecond", 1e-3},
                                                {"second", 1},
                                                {"sec", 1},
                                                {"s", 1},
                                                {"minute", 60},
                                                {"min", 60},
                                                {"hour", 3600},
                                                {"hr", 3600},
                                                {"h", 3600},
                                                {"day", kDaySeconds},
                                                {"d", kDaySeconds}};
  if (scale.calendar_ == k360Days) seconds["month"] = 30 * kDaySeconds;  // Elsewhere they vary.
  std::string_view unit = Trim(std::string_view(lower).substr(0, since));
  if (unit.size() > 2 && unit.ends_with('s')) unit.remove_suffix(1);
  std::string_view rest = Trim(std::string_view(lower).substr(since + kSince.size()));
  const std::optional<Date> origin = ConsumeDate(rest);
  const std::optional<double> zone = ParseZone(Trim(rest));
  if (!seconds.contains(unit) || !origin || !zone) return std::nullopt;
  scale.unit_seconds_ = seconds.at(unit);
  const auto [year, month, day, hour, minute, second] = origin->fields;
  scale.origin_seconds_ =
      static_cast<double>(DayNumber(scale.calendar_, year, month, day)) * kDaySeconds +
      3600.0 * hour + 60.0 * minute + second - *zone;
  return scale;
}

// Days since the start of year 1.
int64_t TimeScale::DayNumber(Calendar calendar, int64_t year, int month, int day) {
  if (calendar == k360Days) return 360 * (year - 1) + int64_t{30} * (month - 1) + day - 1;
  if (calendar == kStandard) {
    // It is Julian up to the reform, and the Julian year 1 began two days before the Gregorian.
    const bool reformed = std::tuple(year, month, day) >= std::tuple(1582, 10, 15);
    return reformed ? DayNumber(kGregorian, year, month, day)
                    : DayNumber(kJulian, year, month, day) - 2;
  }
  constexpr std::array kDaysBefore = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334};
  const int64_t februaries = month > 2 ? year : year - 1;
  int64_t leap_days = calendar == kNoLeap    ? 0
                      : calendar == kAllLeap ? februaries
                                             : FloorDivide(februaries, 4);
  if (calendar == kGregorian)
    leap_days += FloorDivide(februaries, 400) - FloorDivide(februaries, 100);
  return 365 * (year - 1) + leap_days + kDaysBefore[month - 1] + day - 1;
}

std::string TimeScale::FormatDay(int64_t day_number) const {
  const auto start_of = [&](int64_t year, int month) {
    return DayNumber(calendar_, year, month, 1);
  };
  int64_t year = 1;
  for (int64_t step = 1; step != 0; year += step) step = (day_number - start_of(year, 1)) / 367;
  while (start_of(year, 1) > day_number) --year;
  while (start_of(year + 1, 1) <= day_number) ++year;
  int month = 12;
  while (start_of(year, month) > day_number) --month;
  int64_t day = day_number - start_of(year, month) + 1;
  if (calendar_ == kStandard && year == 1582 && month == 10 && day > 4) day += 10;
  return absl::StrFormat("%04d-%02d-%02d", year, month, day);
}

std::vector<std::string> TimeScale::Format(std::span<const double> numbers) const {
  constexpr double kMostSeconds = 0x1p52;  // Whole seconds stay exact.
  constexpr std::string_view kMidnight = "T00:00:00";
  std::vector<std::string> texts(numbers.size());
  bool all_midnight = true;
  for (size_t i = 0; i < numbers.size(); ++i) {
    const double exact = origin_seconds_ + numbers[i] * unit_seconds_;
    if (!(std::abs(exact) < kMostSeconds)) continue;
    const int64_t seconds = std::llround(exact);
    const int64_t day = FloorDivide(seconds, kDaySeconds), time = seconds - day * kDaySeconds;
    all_midnight = all_midnight && time == 0;
    texts[i] = absl::StrFormat("%sT%02d:%02d:%02d", FormatDay(day), time / 3600, time / 60 % 60,
                               time % 60);
  }
  for (std::string& text : texts) {
    if (all_midnight && !text.empty()) text.resize(text.size() - kMidnight.size());
  }
  return texts;
}

}  // namespace drape::cli::netcdf
