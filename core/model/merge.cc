#include "core/model/merge.h"

#include <numeric>

namespace drape::core {
namespace {

// A running mean keeps equal numbers as they are, and can't overflow or leave their range.
double MeanOf(std::vector<double>& numbers) {
  std::ranges::sort(numbers);
  double mean = numbers.front(), count = 0;
  for (const double number : numbers) {
    ++count;
    mean += number / count - mean / count;
  }
  return mean;
}

}  // namespace

void TallyRows(std::span<const double> values, const Geometry& geometry, FieldReport& report) {
  const std::span<const std::int32_t> site_of_row = geometry.site_of_row();
  report.range = {kInfinity, -kInfinity};
  report.used_count = static_cast<std::int64_t>(geometry.site_count());
  for (std::size_t row = 0; row < values.size(); ++row) {
    if (site_of_row[row] < 0) {
      ++report.skipped_count;
      continue;
    }
    report.range = {std::min(report.range.min, values[row]),
                    std::max(report.range.max, values[row])};
  }
  report.merged_count = std::ssize(values) - report.skipped_count - report.used_count;
}

void ForEachRepeat(const Geometry& geometry,
                   absl::FunctionRef<void(std::span<const std::int32_t> rows)> visit) {
  const std::span<const std::int32_t> site_of_row = geometry.site_of_row();
  const std::size_t row_count =
      std::ranges::count_if(site_of_row, [](std::int32_t site) { return site >= 0; });
  if (row_count == geometry.site_count()) return;
  // A counting sort: site s ends up with the rows from starts[s] to starts[s + 1].
  Array<std::int32_t> starts(geometry.site_count() + 1, 0), rows(row_count);
  for (const std::int32_t site : site_of_row) {
    if (site >= 0) ++starts[site];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (auto row = static_cast<std::int32_t>(site_of_row.size()); row-- > 0;) {
    if (site_of_row[row] >= 0) rows[--starts[site_of_row[row]]] = row;
  }
  for (std::size_t site = 0; site < geometry.site_count(); ++site) {
    const std::size_t count = starts[site + 1] - starts[site];
    if (count > 1) visit({&rows[starts[site]], count});
  }
}

SiteField MergeRows(std::span<const double> values, std::span<const Vec3> gradients,
                    const Geometry& geometry) {
  const std::span<const std::int32_t> site_of_row = geometry.site_of_row();
  SiteField merged{.values = Array<double>(geometry.site_count()),
                   .gradients = Array<Vec3>(gradients.empty() ? 0 : geometry.site_count())};
  for (std::size_t row = 0; row < values.size(); ++row) {
    if (site_of_row[row] < 0) continue;
    merged.values[site_of_row[row]] = values[row];
    if (!gradients.empty()) merged.gradients[site_of_row[row]] = gradients[row];
  }
  std::vector<double> numbers;
  ForEachRepeat(geometry, [&](std::span<const std::int32_t> rows) {
    const auto mean = [&](const auto& number_of) {
      numbers.clear();
      for (const std::int32_t row : rows) {
        if (!std::isnan(values[row]) && !std::isnan(number_of(row)))
          numbers.push_back(number_of(row));
      }
      return numbers.empty() ? kNaN : MeanOf(numbers);
    };
    const std::int32_t site = site_of_row[rows.front()];
    merged.values[site] = mean([&](std::int32_t row) { return values[row]; });
    if (gradients.empty()) return;
    for (const auto axis : {&Vec3::x, &Vec3::y, &Vec3::z}) {
      merged.gradients[site].*axis = mean([&](std::int32_t row) {
        return std::isnan(gradients[row].x) ? kNaN : gradients[row].*axis;
      });
    }
  });
  // A gradient that is not known is stored, so all of its bits are set.
  for (Vec3& gradient : merged.gradients) {
    if (std::isnan(gradient.x)) gradient = {kNaN, 0, 0};
  }
  return merged;
}

}  // namespace drape::core
