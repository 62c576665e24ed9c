// Dates, from numbers such as "days since 1850-01-01" in any calendar of the CF conventions.

#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace drape::cli::netcdf {

// A moment, or a whole year, month, day, hour or minute.
struct Date {
  std::array<int, 6> fields = {0, 1, 1, 0, 0, 0};  // From the year to the second.
  size_t given = 0;                                // How many of them were written.

  bool Includes(const Date& other) const;
};

// "2020", "2020-1-31", "2020-01-31T06:00", and the same with a space or `_` for the T.
std::optional<Date> ParseDate(std::string_view text);

class TimeScale {
 public:
  // None unless both attributes are understood. An empty calendar is the standard one.
  static std::optional<TimeScale> From(std::string_view units, std::string_view calendar);

  // In UTC, to the second, and without the time of day if all are midnight. Empty for NaN.
  std::vector<std::string> Format(std::span<const double> numbers) const;

 private:
  enum Calendar { kStandard, kGregorian, kJulian, kNoLeap, kAllLeap, k360Days };

  static int64_t DayNumber(Calendar calendar, int64_t year, int month, int day);
  std::string FormatDay(int64_t day_number) const;

  Calendar calendar_ = kStandard;
  double unit_seconds_ = 0;
  double origin_seconds_ = 0;  // Since the start of year 1.
};

}  // namespace drape::cli::netcdf
