#include "client/cli/table/netcdf/labels.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "client/cli/output/csv.h"

namespace drape::cli::netcdf {
namespace {

// "t", "Time", "time1", "time_counter", "ocean_time", "XTIME".
bool IsNameOfTime(const std::string& name) {
  const std::string lower = absl::AsciiStrToLower(name);
  return lower == "t" || lower.starts_with("time") || lower.ends_with("time");
}

template <typename T, typename Predicate>
std::vector<size_t> IndicesWhere(const std::vector<T>& all, Predicate holds) {
  std::vector<size_t> found;
  for (size_t i = 0; i < all.size(); ++i) {
    if (holds(all[i])) found.push_back(i);
  }
  return found;
}

}  // namespace

std::optional<TimeScale> TimeScaleOf(const Variable& variable) {
  if (!variable.numeric()) return std::nullopt;
  return TimeScale::From(variable.unit, variable.attributes().LowerText("calendar"));
}

bool IsTime(Variables variables, const Dimension& dimension) {
  if (IsNameOfTime(dimension.name)) return true;
  const Variable* own = FindVariable(variables, dimension.name);
  return own != nullptr && own->Has(dimension) &&
         (TimeScaleOf(*own) || own->attributes().LowerText("axis") == "t");
}

const Variable* FindLabels(Variables variables, const Dimension& dimension) {
  const Variable* dates = nullptr;
  for (const Variable& variable : variables) {
    if (variable.dimensions != Dimensions{dimension}) continue;
    if (variable.IsCoordinateVariable()) return &variable;
    const bool dated =
        variable.numeric() ? TimeScaleOf(variable).has_value() : IsNameOfTime(variable.name);
    if (dates == nullptr && dated && IsNameOfTime(dimension.name)) dates = &variable;
  }
  return dates;
}

absl::StatusOr<Cells> ReadWithDates(const Variable& variable, const Layer& layer,
                                    Allowance& allowance) {
  constexpr double kDateBytes = 2 * sizeof(std::string);
  absl::StatusOr<Cells> cells = variable.Read(layer, allowance);
  const std::optional<TimeScale> scale = TimeScaleOf(variable);
  if (!cells.ok() || !scale) return cells;
  if (absl::Status taken = allowance.Take(kDateBytes * cells->numbers.size()); !taken.ok()) {
    return taken;
  }
  return Cells{.texts = scale->Format(cells->numbers)};
}

std::string LabelAt(const Cells& labels, size_t index) {
  return labels.texts.empty() ? FormatNumber(labels.numbers[index]) : labels.texts[index];
}

std::vector<size_t> MatchLabels(const Cells& labels, std::string_view wanted) {
  std::vector<size_t> found =
      IndicesWhere(labels.texts, [&](const std::string& text) { return text == wanted; });
  if (const std::optional<Date> period = ParseDate(wanted); period && found.empty()) {
    found = IndicesWhere(labels.texts, [&](const std::string& text) {
      const std::optional<Date> date = ParseDate(text);
      return date && period->Includes(*date);
    });
  }
  double number = 0;
  if (!absl::SimpleAtod(std::string(wanted), &number)) return found;
  for (const double tolerance : {0.0F, std::numeric_limits<float>::epsilon()}) {
    if (!found.empty()) break;
    found = IndicesWhere(labels.numbers, [&](double label) {
      return std::abs(label - number) <= tolerance * std::abs(label);
    });
  }
  return found;
}

}  // namespace drape::cli::netcdf
