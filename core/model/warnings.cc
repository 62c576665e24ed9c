#include "core/model/warnings.h"

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "core/base/parallel.h"
#include "core/base/status.h"
#include "core/estimate/estimator.h"
#include "core/model/angle_parts.h"
#include "core/model/options.h"
#include "core/model/rows.h"
#include "core/triangulation/sites.h"

namespace drape::core {
namespace {

template <class Test>
std::vector<std::int64_t> RowsWhere(std::size_t count, const Test& test) {
  std::vector<std::int64_t> rows;
  for (std::size_t row = 0; row < count; ++row) {
    if (test(row)) rows.push_back(static_cast<std::int64_t>(row));
  }
  return rows;
}

// The range of the middle nine tenths of the values.
double UsualSpread(std::span<const double> values) {
  std::vector<double> some;
  for (std::size_t i = 0; i < values.size(); i += values.size() / 20000 + 1) {
    if (!std::isnan(values[i])) some.push_back(values[i]);
  }
  if (some.empty()) return 0;
  std::ranges::sort(some);
  return some[some.size() - 1 - some.size() / 20] - some[some.size() / 20];
}

// The rows of the places whose values differ by over a fifth of the usual spread, the worst first.
std::vector<std::int64_t> DisagreeingRows(std::span<const double> values, const Geometry& geometry,
                                          Interval& worst) {
  const auto site_of_row = geometry.site_of_row();
  std::vector<Interval> ranges(geometry.site_count(), {kInfinity, -kInfinity});
  for (std::size_t row = 0; row < values.size(); ++row) {
    if (site_of_row[row] < 0) continue;
    Interval& range = ranges[site_of_row[row]];
    range = {std::min(range.min, values[row]), std::max(range.max, values[row])};
  }
  const auto spread = [&](std::size_t row) {
    return site_of_row[row] < 0 ? 0 : ranges[site_of_row[row]].max - ranges[site_of_row[row]].min;
  };
  const double wide = UsualSpread(values) / 5;
  auto rows = RowsWhere(values.size(), [&](std::size_t row) { return spread(row) > wide; });
  std::ranges::stable_sort(
      rows, {}, [&](std::int64_t row) { return std::pair(-spread(row), site_of_row[row]); });
  if (!rows.empty()) worst = ranges[site_of_row[rows[0]]];
  return rows;
}

// A run of nines such as -9999 or 99.9, or the end of a 16-bit or 32-bit integer's range.
bool IsUsualCode(double value) {
  const double size = std::abs(value);
  for (const double digits : {99.0, 999.0, 9999.0, 99999.0, 999999.0, 9999999.0, 99999999.0}) {
    for (const double unit : {1.0, 10.0, 100.0, 1000.0}) {
      const double code = digits / unit;
      if (code >= 99 && (size == code || size == static_cast<float>(code))) return true;
    }
  }
  return std::ranges::count(std::array{32767.0, 32768.0, 65535.0, 2147483647.0, 2147483648.0},
                            size) > 0;
}

// A code lies at one end of the range, well apart from the other values.
bool LooksLikeCode(double end, std::span<const double> values, const Interval& range) {
  constexpr double kHuge = 1e15;
  const auto is_code = [](double v) { return std::abs(v) >= kHuge || IsUsualCode(v); };
  if (!is_code(end)) return false;
  const double other_end = end == range.min ? range.max : range.min;
  const double also_code = is_code(other_end) ? other_end : end;
  Interval rest{kInfinity, -kInfinity};
  for (const double value : values) {
    if (std::isnan(value) || value == end || value == also_code) continue;
    rest = {std::min(rest.min, value), std::max(rest.max, value)};
  }
  if (rest.min > rest.max) return IsUsualCode(end) && std::abs(end) >= 999;  // Nothing but codes.
  const double gap = std::max(rest.min - end, end - rest.max);
  return gap > (rest.max - rest.min) * (std::abs(end) >= kHuge ? 1e3 : 0.25);
}

// Such as "wind_direction", "WDIR" or "Azimuth (deg)".
bool IsNameOfAngle(const std::string& name) {
  constexpr auto kWords = std::to_array<std::string_view>(
      {"aspect", "azimuth", "bearing", "cog", "course", "drct", "heading", "mwd", "phase", "wd"});
  std::string letters = absl::AsciiStrToLower(name);
  std::ranges::replace_if(letters, [](char c) { return !absl::ascii_islower(c); }, ' ');
  const std::vector<std::string> words = absl::StrSplit(letters, ' ');
  return std::ranges::any_of(words, [&](const std::string& word) {
    return std::ranges::count(kWords, word) > 0 || word.ends_with("direction") ||
           (word.ends_with("dir") && word != "nadir");
  });
}

// Whether neighbours often lie at opposite ends of the range, and seldom half of it apart. The
// sites follow a space-filling curve, so successive ones are neighbours.
bool WrapsAround(std::span<const double> values) {
  std::int64_t wraps = 0, halves = 0;
  for (std::size_t i = 1; i < values.size(); ++i) {
    const double step = std::abs(values[i] - values[i - 1]);
    wraps += step > 270 && step < 360 ? 1 : 0;
    halves += step > 90 && step <= 270 ? 1 : 0;
  }
  return wraps >= 3 && wraps > 3 * halves;
}

// Places that cover an extent evenly: a Fibonacci lattice.
Points ProbesOver(const Extent& extent) {
  constexpr int kCount = 987, kStride = 610;
  Points probes;
  for (const auto& [range, column, stride] :
       {std::tuple(extent.lon ? extent.lon : extent.x, extent.lon ? &probes.lon : &probes.x, 1),
        std::tuple(extent.lon ? extent.lat : extent.y, extent.lon ? &probes.lat : &probes.y,
                   kStride)}) {
    column->resize(kCount);
    for (int i = 0; i < kCount; ++i)
      (*column)[i] = std::lerp(range->min, range->max, (i * stride % kCount + 0.5) / kCount);
  }
  return probes;
}

// The options with which a fit would keep a field from going below zero. Empty if others that were
// asked for rule them out.
std::string FloorRemedy(const FitReport& report) {
  FitOptions options = report.options;
  options.min_value = 0;
  std::string remedy =
      absl::StrCat("`bounds=0,", options.max_value ? Exact(*options.max_value) : "", "`");
  if (Resolve(options, report.domain, false).ok()) return remedy;
  options.method = "powell-sabin";
  return Resolve(options, report.domain, false).ok() ? remedy + " and `method=powell-sabin`" : "";
}

std::string Count(std::int64_t count, const char* noun) {
  return absl::StrCat(count, " ", noun, count == 1 ? "" : "s");
}

}  // namespace

void FieldWarnings::AboutCodes(std::span<const double> values, const char* kind,
                               const FieldReport& report) {
  const std::string field = absl::StrCat(kind, " ", Quoted(report.name), ": ");
  for (const double end : {report.range.min, report.range.max}) {
    if (!LooksLikeCode(end, values, report.range)) continue;
    const auto rows = RowsWhere(values.size(), [&](std::size_t row) { return values[row] == end; });
    explained_.insert(report.name);
    codes_.push_back(absl::StrCat(
        field, Exact(end), " in ", NameRows(rows),
        " looks like a missing-data code; if it is, drop it with `missing_values=", Exact(end),
        "`"));
  }
}

void FieldWarnings::AboutRepeats(std::span<const double> values, const Geometry& geometry,
                                 const FieldReport& report) {
  if (report.merged_count == 0) return;
  Interval worst;
  if (const auto rows = DisagreeingRows(values, geometry, worst); !rows.empty()) {
    const bool may_be_classes =
        !report.angle && worst.min == std::trunc(worst.min) && worst.max == std::trunc(worst.max);
    disagreements_.push_back(absl::StrCat(
        "field ", Quoted(report.name), ": values at one place disagree widely, as much as ",
        worst.min, " against ", report.angle ? Wrapped(worst.max) : worst.max, ", in ",
        NameRows(rows), "; check those rows",
        may_be_classes ? ", or for classes, which have no mean, use `duplicates=mode`" : ""));
  }
}

void FieldWarnings::AboutSpikes(std::span<const double> values, const Geometry& geometry,
                                const Settings& settings, const FieldReport& report) {
  // Any other fit either tames its needles or has none.
  const bool adds_none = settings.estimator != nullptr && !settings.estimator->adds_vertices;
  const bool has_needles = settings.as_published || (adds_none && !settings.tames_needles());
  if (!has_needles || settings.method->boundable || settings.domain == Domain::kSurface ||
      !geometry.interpolates()) {
    return;
  }
  Vec3 per_unit{1, 1, 1};
  if (settings.rescale) {
    Box box;
    for (std::size_t site = 0; site < values.size(); ++site) box.Add(geometry.Place(site));
    per_unit = {1 / box.Size().x, 1 / box.Size().y, 1};
  }
  // The sites follow a space-filling curve, so a close pair is adjacent, and the sites a few steps
  // on show how long its needles are. A spike reaches up to a tenth of the pair's slope times that
  // length, which this limit puts at tens of times the field's range.
  const double limit = 300 * (report.range.max - report.range.min);
  Array<std::uint8_t> starts_pair(values.size(), 0);
  ForEach(values.size() - 1, {}, [&](std::size_t i) {
    const Vec3 here = geometry.Place(i);
    const auto distance = [&](std::size_t to) {
      const Vec3 step = geometry.Place(to) - here;
      return Norm({step.x * per_unit.x, step.y * per_unit.y, step.z});
    };
    const double slope = std::abs(values[i + 1] - values[i]) / distance(i + 1);
    const auto reaches = [&](std::size_t far) { return slope * distance(far) > limit; };
    if (reaches(i < 2 ? values.size() - 1 : i - 2) && reaches(i + 3 < values.size() ? i + 3 : 0)) {
      starts_pair[i] = 1;
    }
  });
  if (std::ranges::count(starts_pair, 1) == 0) return;
  explained_.insert(report.name);
  const auto site_of_row = geometry.site_of_row();
  const auto rows = RowsWhere(site_of_row.size(), [&](std::size_t row) {
    const std::int32_t site = site_of_row[row];
    return site >= 0 && (starts_pair[site] != 0 || (site > 0 && starts_pair[site - 1] != 0));
  });
  disagreements_.push_back(absl::StrCat("field ", Quoted(report.name),
                                        ": samples at nearly the same place disagree (",
                                        NameRows(rows),
                                        "), so the field may spike beside them; give them the same "
                                        "coordinates, or use the default method and options"));
}

void FieldWarnings::AboutRows(const Geometry& geometry, const FieldReport& first,
                              std::size_t field_count, const std::string& duplicates) {
  std::string fields = absl::StrCat("field ", Quoted(first.name));
  if (field_count > 1) absl::StrAppend(&fields, " and ", field_count - 1, " more");
  const auto site_of_row = geometry.site_of_row();
  for (const auto& [mark, reason] : {std::pair(kNoSite, " without a value or a place ("),
                                     std::pair(kOutsideRegion, " outside the region (")}) {
    const std::int64_t count = first.skipped_count > 0 ? std::ranges::count(site_of_row, mark) : 0;
    if (count == 0) continue;
    const auto rows = RowsWhere(
        site_of_row.size(), [&, site = mark](std::size_t row) { return site_of_row[row] == site; });
    counts_.push_back(
        absl::StrCat(fields, ": skipped ", Count(count, "row"), reason, NameRows(rows), ")"));
  }
  if (first.merged_count > 0) {
    counts_.push_back(absl::StrCat(fields, ": merged ", Count(first.merged_count, "duplicate row"),
                                   " into others at the same place, by their ",
                                   duplicates.empty() ? "mean" : duplicates));
  }
}

void FieldWarnings::AboutAngles(std::span<const double> values, const FieldReport& report) {
  const std::string name = Quoted(report.name);
  const auto [least, greatest] = report.range;
  const double span = greatest - least;
  if (report.angle) {
    if (span > 1 && std::max(-least, greatest) < 6.3) {
      angles_.push_back(absl::StrCat("field ", name, ": its directions run only from ", least,
                                     " to ", greatest,
                                     "; if those are radians, convert them to degrees"));
    }
    return;
  }
  // Within half a turn, directions may as well be taken for numbers.
  if (span <= 180 || least < -180 || greatest > (least < 0 ? 180 : 360)) return;
  if (IsNameOfAngle(report.name) || (span > 330 && WrapsAround(values))) {
    explained_.insert(report.name);
    angles_.push_back(absl::StrCat("field ", name, " looks like directions in degrees, but is ",
                                   "fitted as plain numbers, which puts 180 between 359 and 1; if ",
                                   "it is directions, add `angle` ", name));
  }
}

void FieldWarnings::AboutUndershoot(const Group& group, const Settings& settings,
                                    const FitReport& report) {
  // "Well below zero" is below this share of the samples' mean, over this share of the area.
  constexpr double kDepth = 0.02, kArea = 0.02;
  // A mesh's smooth methods take no bounds, and covariates aren't known between the samples.
  if (settings.min_value > -kInfinity || settings.domain == Domain::kSurface ||
      settings.has_covariates) {
    return;
  }
  if (settings.method->smoothness == 0 && group.geometry->interpolates() &&
      settings.outlines == nullptr)
    return;  // It can't.
  const auto can_be_floored = [](const FieldReport& f) { return !f.angle && f.range.min >= 0; };
  const Points probes = ProbesOver(report.extent);
  std::vector<double> values(probes.size());
  for (std::size_t i = 0; i < group.fields.size(); ++i) {
    const FieldReport& field = report.fields[group.fields[i]];
    if (!can_be_floored(field) || explained_.contains(field.name)) continue;
    const Array<double>& samples = group.samples[group.parts[i].first]->values;
    double mean = 0;
    for (const double sample : samples) mean += sample / static_cast<double>(samples.size());
    const FieldOutput output{i, values.data()};
    group.Evaluate(settings, probes.view(), {}, {}, {&output, 1}, {}, {});
    double covered = 0, negative = 0, deep = 0, least = 0;
    for (std::size_t k = 0; k < values.size(); ++k) {
      if (std::isnan(values[k])) continue;
      const double area = probes.lat.empty() ? 1 : std::cos(probes.lat[k] * kDegree);
      covered += area;
      negative += values[k] < -1e-9 * mean ? area : 0;
      deep += values[k] < -kDepth * mean ? area : 0;
      least = std::min(least, values[k]);
    }
    if (deep <= kArea * covered) continue;
    const std::string remedy = FloorRemedy(report);
    if (remedy.empty()) return;
    undershoots_.push_back(absl::StrFormat(
        "field %s: no sample is negative, but about %.0f%% of the field is, down to %.2g or less; "
        "if it can't be, fit it %swith %s",
        Quoted(field.name), 100 * negative / covered, least,
        std::ranges::all_of(report.fields, can_be_floored) ? "" : "alone, ", remedy));
  }
}

void FieldWarnings::AppendTo(std::vector<std::string>& warnings) const {
  for (const auto* kind : {&codes_, &angles_, &disagreements_, &undershoots_, &counts_}) {
    warnings.insert(warnings.end(), kind->begin(), kind->end());
  }
  constexpr std::int64_t kMost = 40;
  std::set<std::string> seen;
  std::erase_if(warnings, [&](const std::string& warning) { return !seen.insert(warning).second; });
  const std::int64_t extra = std::ssize(warnings) - kMost;
  if (extra <= 0) return;
  warnings.resize(kMost);
  warnings.push_back(
      absl::StrCat("and ", Count(extra, "more warning"), "; fit fewer fields to see them"));
}

}  // namespace drape::core
