#include "client/cli/grid/map/ticks.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"

namespace drape::cli {
namespace {

constexpr double kTickSlack = 1e-9;  // Of a step: rounding must not cost the tick at an end.

int Exponent(double number) { return std::floor(std::log10(number) + kTickSlack); }

double RoundStep(double least, TickKind kind) {
  least *= 1 - kTickSlack;
  if (kind == TickKind::kDirection && least > 30 && least <= 45) return 45;
  if (kind != TickKind::kNumber && least > 10) {
    for (const double step : {15, 20, 30, 60, 90}) {
      if (step >= least) return step;
    }
    return 180;
  }
  const double power = std::pow(10, Exponent(least));
  for (const double factor : {1, 2, 5}) {
    if (factor * power >= least) return factor * power;
  }
  return 10 * power;
}

std::string NumberLabel(double value, double step, double largest) {
  const bool is_plain = largest >= 1e-4 && largest < 1e10;
  if (!is_plain && value == 0) return "0";
  const std::string text =
      is_plain ? absl::StrFormat("%.*f", std::max(0, -Exponent(step)), value)
               : absl::StrFormat("%.*e", std::max(0, Exponent(largest) - Exponent(step)), value);
  return absl::StrReplaceAll(text, {{"-", "−"}, {"+", ""}});
}

std::string AngleLabel(double degrees, double step, TickKind kind) {
  if (kind == TickKind::kDirection)
    degrees += degrees < -step / 2 ? 360 : degrees > 360 + step / 2 ? -360 : 0;
  const bool is_longitude = kind == TickKind::kLongitude;
  if (is_longitude) degrees = std::remainder(degrees, 360);
  const double size = std::abs(degrees);
  std::string text = absl::StrFormat("%.*f°", std::max(0, -Exponent(step)), size);
  if (kind == TickKind::kDirection || size < step / 2 || (is_longitude && size > 180 - step / 2))
    return text;
  return text + (is_longitude ? "WE" : "SN")[degrees > 0 ? 1 : 0];
}

}  // namespace

std::vector<Tick> MakeTicks(double min, double max, int most_steps, TickKind kind) {
  const double least = (max - min) / most_steps, largest = std::max(-min, max);
  if (!std::isnormal(least) || least < largest * 1e-15) return {};
  const double step = RoundStep(least, kind), first = std::ceil(min / step - kTickSlack);
  std::vector<Tick> ticks;
  for (int i = 0; i <= most_steps && first + i <= max / step + kTickSlack; ++i) {
    const double value = (first + i) * step;
    ticks.push_back({(value - min) / (max - min), kind == TickKind::kNumber
                                                      ? NumberLabel(value, step, largest)
                                                      : AngleLabel(value, step, kind)});
  }
  return ticks;
}

}  // namespace drape::cli
