#include "client/cli/output/smoothing.h"

#include <cmath>
#include <numbers>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/distance.h"
#include "client/cli/output/csv.h"
#include "client/cli/table/cells.h"

namespace drape::cli {
namespace {

// Three digits, which is more than an estimate has, and 1230 rather than 1.23e+03.
std::string Estimate(double number) {
  return FormatNumber(std::strtod(absl::StrFormat("%.3g", number).c_str(), nullptr));
}

// A name such as "depth (m)" or "depth [m]", taken apart. The unit may be empty.
struct Quantity {
  explicit Quantity(const std::string& whole) : name(whole) {
    const size_t open = whole.find_first_of("([", 1);
    if (open == std::string::npos || !whole.ends_with(whole[open] == '(' ? ')' : ']')) return;
    name = Trim(std::string_view(whole).substr(0, open));
    unit = whole.substr(open + 1, whole.size() - open - 2);
  }

  std::string Amount(double number) const {
    return Estimate(number) + (unit.empty() ? "" : " " + unit);
  }

  std::string name, unit;
};

std::string RangeText(double range, const v1::FitReport& report) {
  constexpr double kEarthKmPerDegree = 6371 * std::numbers::pi / 180;
  const v1::FitOptions& options = report.options();
  const std::string number = Estimate(range);
  if (report.domain() == v1::DOMAIN_PLANE) {
    return number + (options.rescale() ? " in the unit of x" : " in the unit of x and y");
  }
  if (report.domain() != v1::DOMAIN_SPHERE) return number + " degrees about the centre";
  if (!options.has_radius()) {
    return absl::StrCat(number, " degrees, or ", Estimate(range * kEarthKmPerDegree),
                        " km on the Earth");
  }
  const std::string unit = UnitSymbol(options.radius_unit());
  return number + " " + (unit.empty() ? "in the unit of --radius" : unit);
}

// A Matérn field has slopes if its smoothness is above 1, and curvature if it is above 2.
const char* SmoothnessInWords(double smoothness) {
  if (smoothness <= 1) return "rough, with detail at every scale";
  return smoothness <= 2 ? "fairly smooth, with slopes but sudden bends"
                         : "very smooth, with gentle bends";
}

}  // namespace

std::vector<std::vector<std::string>> DescribeSmoothing(const v1::FieldReport& field,
                                                        const v1::FitReport& report) {
  if (field.range().min() == field.range().max() && field.merged_count() == 0) {
    return {{"noise", "none: the samples are all equal, so there is nothing to learn"}};
  }
  const v1::SmoothingReport& learnt = field.smoothing();
  Quantity own(field.name());
  if (field.angle()) own.unit = "degrees";
  std::vector<std::vector<std::string>> rows = {
      {"noise",
       absl::StrCat(own.Amount(learnt.noise()), own.unit.empty() ? " in the field's unit" : "",
                    ": a sample's typical standard deviation about the field")},
      {"misfit", absl::StrCat(own.Amount(field.residual_rms()), " rms and ",
                              own.Amount(field.residual_max()), " at most, at the samples")},
      {"range", RangeText(learnt.range(), report) + ": samples farther apart are little alike"},
      {"smoothness",
       absl::StrFormat("%.2g: %s", learnt.smoothness(), SmoothnessInWords(learnt.smoothness()))}};
  for (const v1::CovariateSlope& slope : learnt.covariates()) {
    const Quantity covariate(slope.name());
    rows.push_back({"slope", absl::StrCat(own.Amount(slope.slope()), " per ",
                                          covariate.unit.empty() ? "unit" : covariate.unit, " of ",
                                          covariate.name, ", with a standard error of ",
                                          Estimate(slope.standard_error()))});
  }
  return rows;
}

std::optional<std::string> HintAtSmoothing(const v1::FieldValidation& field) {
  // With fewer samples, or a smaller gain, chance may be all that parts the two.
  constexpr int kFewestSamples = 30;
  constexpr double kLeastGain = 0.05;
  if (!field.has_smooth_errors() || field.tested_count() < kFewestSamples) return std::nullopt;
  const double gain = 1 - field.smooth_errors().rmse() / field.errors().rmse();
  if (!(gain >= kLeastGain)) return std::nullopt;
  return absl::StrFormat(
      "hint: a fit with --smooth would have about %.0f%% less error in field %s, and give "
      "standard errors",
      100 * gain, Quote(field.name()));
}

}  // namespace drape::cli
