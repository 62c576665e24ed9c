#include "client/cli/distance.h"

#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"

namespace drape::cli {
namespace {

// The text before the unit, and the unit.
std::pair<std::string, v1::Unit> SplitOffUnit(const std::string& text) {
  // "km" is tried before "m", in which it ends.
  for (const v1::Unit unit : {v1::UNIT_DEG, v1::UNIT_KM, v1::UNIT_M}) {
    const std::string symbol = UnitSymbol(unit);
    if (text.ends_with(symbol)) return {text.substr(0, text.size() - symbol.size()), unit};
  }
  return {text, v1::UNIT_UNSPECIFIED};
}

}  // namespace

std::string UnitSymbol(v1::Unit unit) {
  if (unit == v1::UNIT_UNSPECIFIED) return "";
  return absl::AsciiStrToLower(absl::StripPrefix(v1::Unit_Name(unit), "UNIT_"));
}

void DeclareDistanceFlag(Flags& flags, std::string name, std::string value, std::string help,
                         std::function<void(double, v1::Unit)> set) {
  flags.Add(std::move(name), std::move(value), std::move(help),
            [set = std::move(set)](const std::string& text) {
              const auto [digits, unit] = SplitOffUnit(text);
              const absl::StatusOr<std::vector<double>> number = ParseNumbers(digits, 1, 1);
              if (!number.ok() || number->front() <= 0) {
                return absl::InvalidArgumentError(
                    absl::StrCat("\"", text,
                                 "\" is not a finite number above 0, bare or followed by deg, km "
                                 "or m; write decimals with a point, as in 1.5km"));
              }
              set(number->front(), unit);
              return absl::OkStatus();
            });
}

}  // namespace drape::cli
