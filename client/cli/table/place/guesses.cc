#include "client/cli/table/place/guesses.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/output/csv.h"

namespace drape::cli {
namespace {

// Fewer rows than this show nothing.
constexpr size_t kFewestRows = 5;
// Chance orders or spaces this many too seldom to matter.
constexpr size_t kManyRows = 20;
// Far places are this many times farther from the middle than any other, and at most one in five.
constexpr double kFarRatio = 5;
constexpr size_t kOneFarIn = 5;
// Programs write 0, 0 for an unknown place, so it needs less.
constexpr double kFarRatioOfOrigin = 2;
// The middle is the median of about this many rows.
constexpr size_t kRowsForMiddle = 1000;

// Whole numbers that mostly rise by 1; or many, in any order, that fill half their range.
bool CountsRows(std::span<const double> numbers) {
  const size_t count = numbers.size();
  if (count < kFewestRows) return false;
  size_t rises = 0;
  size_t steps = 0;
  for (size_t i = 0; i < count; ++i) {
    if (!std::isfinite(numbers[i]) || numbers[i] != std::trunc(numbers[i])) return false;
    rises += i > 0 && numbers[i] > numbers[i - 1];
    steps += i > 0 && numbers[i] == numbers[i - 1] + 1;
  }
  if (rises == count - 1 && 4 * steps > 3 * rises) return true;
  const auto [least, most] = std::ranges::minmax(numbers);
  if (count < kManyRows || most - least >= 2.0 * count) return false;
  std::vector<bool> seen(2 * count);
  for (const double number : numbers) {
    const auto index = static_cast<size_t>(number - least);
    if (seen[index]) return false;
    seen[index] = true;
  }
  return true;
}

// The places of the rows, and their distances from the middle of all.
class Scatter {
 public:
  Scatter(const SampleTable& samples, std::span<const double> missing)
      : missing_(missing), on_sphere_(samples.coordinates.front().axis == kLon) {
    for (const auto& [axis, column] : samples.coordinates) {
      axes_.emplace_back(samples.numbers[column]);
    }
    for (const std::span<const double> axis : axes_) {
      std::vector<double> some;
      for (size_t row = 0; row < size(); row += size() / kRowsForMiddle + 1) {
        if (HasPlace(row)) some.push_back(axis[row]);
      }
      std::ranges::sort(some);
      middle_.push_back(some.empty() ? 0 : some[some.size() / 2]);
    }
    if (on_sphere_) lon_scale_ = std::cos(middle_[1] * std::numbers::pi / 180);
  }

  size_t size() const { return axes_.front().size(); }
  bool on_sphere() const { return on_sphere_; }
  double at(size_t axis, size_t row) const { return axes_[axis][row]; }

  // False for what the server skips or refuses.
  bool HasPlace(size_t row) const {
    if (on_sphere_ && !(std::abs(at(0, row)) <= 360 && std::abs(at(1, row)) <= 90)) return false;
    return std::ranges::all_of(axes_, [&](std::span<const double> axis) {
      return std::isfinite(axis[row]) &&
             (std::abs(axis[row]) <= 360 || !IsMissingCode(axis[row], missing_));
    });
  }

  bool IsOrigin(size_t row) const {
    return std::ranges::all_of(axes_, [&](std::span<const double> axis) { return axis[row] == 0; });
  }

  // On the sphere, as on a map that is true at the middle.
  double SquaredDistance(size_t row) const {
    double sum = 0;
    for (size_t axis = 0; axis < axes_.size(); ++axis) {
      double apart = std::abs(at(axis, row) - middle_[axis]);
      if (on_sphere_ && axis == 0) {
        apart = std::min({apart, std::abs(apart - 360), 720 - apart}) * lon_scale_;
      }
      sum += apart * apart;
    }
    return sum;
  }

 private:
  std::span<const double> missing_;
  bool on_sphere_;
  std::vector<std::span<const double>> axes_;
  std::vector<double> middle_;
  double lon_scale_ = 1;
};

// The squared distance from which places are far, if any is.
std::optional<double> FindFarDistance(const Scatter& scatter) {
  // By binary exponent. A gap as wide as the one sought lies between two such bins.
  struct Bin {
    size_t count = 0;
    double least = HUGE_VAL;
    double most = 0;
  };
  std::vector<Bin> bins(2048);
  size_t total = 0;
  double origin = 0;
  double others = 0;
  for (size_t row = 0; row < scatter.size(); ++row) {
    if (!scatter.HasPlace(row)) continue;
    const double squared = scatter.SquaredDistance(row);
    Bin& bin = bins[std::bit_cast<uint64_t>(squared) >> 52U];
    bin = {bin.count + 1, std::min(bin.least, squared), std::max(bin.most, squared)};
    double& farthest = scatter.IsOrigin(row) ? origin : others;
    farthest = std::max(farthest, squared);
    ++total;
  }
  std::erase_if(bins, [](const Bin& bin) { return bin.count == 0; });
  std::optional<double> far;
  size_t beyond = 0;
  for (size_t i = bins.size(); i-- > 1;) {
    beyond += bins[i].count;
    if (beyond > total / kOneFarIn || bins[i - 1].most == 0) break;
    if (bins[i].least > kFarRatio * kFarRatio * bins[i - 1].most) far = bins[i].least;
  }
  if (!far && total >= kManyRows && origin > kFarRatioOfOrigin * kFarRatioOfOrigin * others) {
    far = origin;
  }
  return far;
}

std::optional<std::string> WarnOfFarPlaces(const Scatter& scatter, const SampleTable& samples) {
  const std::optional<double> far = FindFarDistance(scatter);
  if (!far) return std::nullopt;
  int64_t count = 0;
  size_t first = 0;
  for (size_t row = scatter.size(); row-- > 0;) {
    if (!scatter.HasPlace(row) || scatter.SquaredDistance(row) < *far) continue;
    ++count;
    first = row;
  }
  if (count == 0) return std::nullopt;
  std::vector<std::string> place;
  double code = 0;
  for (size_t axis = 0; axis < samples.coordinates.size(); ++axis) {
    const double number = scatter.at(axis, first);
    place.push_back(FormatNumber(number));
    // A code such as -9999 has one digit over and over, so no sample is likely to share it.
    if (std::abs(number) > 360 && place.back().find_first_not_of("-9.") == std::string::npos) {
      code = number;
    }
  }
  const int64_t line = samples.LineOf(first + 1);
  return absl::StrCat(
      "row ", first + 1, line > 0 ? absl::StrCat(" (line ", line, ")") : "", ", at ",
      absl::StrJoin(place, ", "),
      count > 1 ? absl::StrCat(", and ", count - 1, " more lie") : ", lies",
      " far from all the others; delete any that is a total, a slip or a code for no place",
      code != 0 ? ", or pass --missing " + FormatNumber(code) : "");
}

// Flags for the numeric columns from `start` on, such as "--x 2 --y 3". Empty if they leave no
// field.
std::string FlagsFrom(const Table& table, const SampleTable& samples, size_t start) {
  std::vector<size_t> numeric;
  for (size_t column = start; column < table.columns().size(); ++column) {
    if (!table.columns()[column].textual) numeric.push_back(column);
  }
  if (numeric.size() <= samples.coordinates.size()) return "";
  std::string flags;
  for (size_t i = 0; i < samples.coordinates.size(); ++i) {
    absl::StrAppend(&flags, i > 0 ? " --" : "--", kAxisNames[samples.coordinates[i].axis], " ",
                    numeric[i] + 1);
  }
  return flags;
}

}  // namespace

bool RadiansCheck::Admits(double lon, double lat) {
  return std::abs(lon) <= 6.2832 && std::abs(lat) <= 1.5708;
}

void RadiansCheck::Add(double lon, double lat) {
  if (!(std::abs(lon) <= 360 && std::abs(lat) <= 90)) return;
  settled_ |= !Admits(lon, lat);
  fractional_ += lon != std::trunc(lon) || lat != std::trunc(lat);
}

std::optional<std::string> RadiansCheck::Warning() const {
  if (settled_ || fractional_ < 3) return std::nullopt;
  return "lon and lat look like radians, but are taken for degrees; if they are radians, pass "
         "--lon-unit radians --lat-unit radians";
}

absl::StatusOr<std::vector<std::string>> CheckPlaces(const Table& table, const SampleTable& samples,
                                                     const CoordinateRequest& request,
                                                     std::span<const double> missing) {
  std::vector<std::string> warnings = samples.doubts;
  if (samples.coordinates.empty()) return warnings;
  const auto [axis, column] = samples.coordinates.front();
  if (request.named[axis].empty() && CountsRows(samples.numbers[column])) {
    const std::string cause = absl::StrCat(ColumnLabel(table, column), " is taken for ",
                                           kAxisNames[axis], ", but it looks like a row number");
    const std::string others = table.has_header() ? "" : FlagsFrom(table, samples, column + 1);
    if (!others.empty()) {
      return absl::InvalidArgumentError(
          absl::StrCat(cause, "; name the coordinates, such as with ", others, ", or with ",
                       FlagsFrom(table, samples, column), " if it is one"));
    }
    warnings.push_back(
        absl::StrCat(cause, "; if it is one, name another column with --", kAxisNames[axis]));
  }
  const Scatter scatter(samples, missing);
  if (std::optional<std::string> far = WarnOfFarPlaces(scatter, samples)) {
    warnings.push_back(*std::move(far));
  }
  if (!scatter.on_sphere() || samples.unit_stated) return warnings;
  RadiansCheck radians;
  for (size_t row = 0; row < scatter.size() && !radians.settled(); ++row) {
    radians.Add(scatter.at(0, row), scatter.at(1, row));
  }
  if (std::optional<std::string> doubt = radians.Warning()) warnings.push_back(*std::move(doubt));
  return warnings;
}

}  // namespace drape::cli
