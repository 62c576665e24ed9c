#include "core/model/merge.h"

namespace drape::core {

SiteField MergeRows(std::span<const double> values, std::span<const Vec3> gradients,
                    const Geometry& geometry, FieldReport& report) {
  const std::span<const std::int32_t> site_of_row = geometry.site_of_row();
  const std::size_t site_count = geometry.site_count();
  SiteField merged{.values = Array<double>(site_count, 0.0)};
  Array<std::int32_t> counts(site_count, 0);
  report.range = {kInfinity, -kInfinity};
  report.used_count = static_cast<std::int64_t>(site_count);
  // A running mean keeps equal values as they are, and can't overflow or leave their range.
  for (std::size_t row = 0; row < values.size(); ++row) {
    const std::int32_t site = site_of_row[row];
    if (site < 0) {
      ++report.skipped_count;
      continue;
    }
    double& mean = merged.values[site];
    const double count = ++counts[site];
    mean = count == 1 ? values[row] : mean + (values[row] / count - mean / count);
    report.range = {std::min(report.range.min, values[row]),
                    std::max(report.range.max, values[row])};
  }
  report.merged_count = std::ssize(values) - report.skipped_count - report.used_count;
  if (gradients.empty()) return merged;

  merged.gradients.assign(site_count, {kNaN, 0, 0});
  std::ranges::fill(counts, 0);
  for (std::size_t row = 0; row < values.size(); ++row) {
    const std::int32_t site = site_of_row[row];
    if (site < 0 || std::isnan(gradients[row].x)) continue;
    Vec3& mean = merged.gradients[site];
    const double count = ++counts[site];
    mean = count == 1 ? gradients[row] : mean + (gradients[row] - mean) * (1 / count);
  }
  return merged;
}

}  // namespace drape::core
