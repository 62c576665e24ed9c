// Model's fitting: checked rows -> groups of fields -> a Geometry and a FittedFields for each ->
// report.

#include <chrono>
#include <numeric>

#include "core/base/status.h"
#include "core/domain/domains.h"
#include "core/domain/plane_sphere/extent.h"
#include "core/model/angle_rows.h"
#include "core/model/duplicates.h"
#include "core/model/fit_input.h"
#include "core/model/like.h"
#include "core/model/merge.h"
#include "core/model/model_state.h"
#include "core/model/noisy_rows.h"
#include "core/model/one_off.h"
#include "core/model/rows.h"
#include "core/model/warnings.h"
#include "core/triangulation/sites.h"

namespace drape {
namespace core {
namespace {

// One fit, from the samples to the parts of a model.
class Fitter {
 public:
  // `like` may be null.
  Fitter(const Model::Parts* like, const Monitor& monitor,
         std::optional<Extrapolation> only = std::nullopt)
      : like_(like), monitor_(monitor), only_extrapolation_(only) {}

  absl::StatusOr<std::shared_ptr<const Model>> Run(Samples samples, const FitOptions& options) {
    const auto start = std::chrono::steady_clock::now();
    BeginStage(monitor_, "cleaning");
    DRAPE_ASSIGN_OR_RETURN(input, ReadInput(std::move(samples), options, like_, monitor_, *parts_));
    input_ = std::move(input);
    if (parts_->settings.outlines == nullptr && input_.mesh == nullptr)
      parts_->settings.only_extrapolation = only_extrapolation_;
    const std::vector<FieldGroup> groups = GroupFields(input_.samples.fields, report().options);
    parts_->groups.resize(groups.size());
    for (std::size_t g = 0; g < groups.size(); ++g) {
      if (g == 1) TriangulateSideBySide(groups);
      parts_->groups[g].fields = groups[g].fields;
      DRAPE_RETURN_IF_ERROR(Prepare(parts_->groups[g], groups[g].rows));
    }
    // The rows have served, and the patches need the room.
    const std::shared_ptr<const Geometry>& geometry = parts_->groups.front().geometry;
    parts_->spare_rows = like_ != nullptr && like_->groups.front().geometry == geometry
                             ? like_->spare_rows
                             : SpareRows(input_.places, *geometry);
    input_.places = Array<Vec3>();
    parts_->covariates = std::move(input_.samples.covariates);
    input_.samples = Samples();
    FitSideBySide();
    for (Group& group : parts_->groups) DRAPE_RETURN_IF_ERROR(FitGroup(group));
    for (const Group& group : parts_->groups)
      field_warnings_.AboutUndershoot(group, parts_->settings, report());
    CountRows();
    field_warnings_.AppendTo(report().warnings);
    parts_->Finish();
    CheckCancelled(monitor_);
    report().fit_seconds =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    return std::make_shared<Model>(std::move(parts_));
  }

 private:
  FitReport& report() { return parts_->report; }

  absl::StatusOr<std::shared_ptr<const Geometry>> GeometryFor(const RowMask& mask,
                                                              const Monitor& monitor) {
    const Settings& settings = parts_->settings;
    if (like_ != nullptr) {
      if (auto geometry = like_->GeometryFor(mask, settings)) return geometry;
    }
    BeginStage(monitor, "triangulating");
    Array<Vec3> masked;
    if (std::find(mask.begin(), mask.end(), false) != mask.end()) {
      masked = input_.places;
      for (std::size_t row = 0; row < mask.size(); ++row) {
        if (!mask[row]) masked[row].x = kNaN;
      }
    }
    const std::span<const Vec3> places = masked.empty() ? input_.places : masked;
    const Geometry* sibling = (like_ == nullptr ? *parts_ : *like_).groups.front().geometry.get();
    return sibling == nullptr ? BuildGeometry(places, input_.mesh, settings, monitor)
                              : sibling->RebuildOn(places, settings, monitor);
  }

  // A small group can't keep several threads busy, so each thread takes whole groups. Work that
  // fails here is done again in its turn, which gives the first error.
  bool SuitsSideBySide() const {
    constexpr std::int64_t kMostRows = 4096;
    return parts_->groups.size() > 1 && parts_->report.row_count <= kMostRows &&
           !parts_->settings.smooth && parts_->settings.domain != Domain::kSurface;
  }
  // All but the first, which they are rebuilt from.
  void TriangulateSideBySide(std::span<const FieldGroup> groups) {
    if (!SuitsSideBySide()) return;
    ForChunks(groups.size() - 1, 1, monitor_, [&](std::size_t /*begin*/, std::size_t g) {
      if (std::ranges::count(groups[g].rows, true) == 0) return;
      parts_->groups[g].geometry =
          GeometryFor(groups[g].rows, {monitor_.cancelled}).value_or(nullptr);
    });
  }
  void FitSideBySide() {
    if (!SuitsSideBySide()) return;
    BeginStage(monitor_, "estimating");
    ForChunks(parts_->groups.size(), 1, monitor_, [&](std::size_t g, std::size_t /*end*/) {
      Group& group = parts_->groups[g];
      group.Fit(parts_->settings, ReportsOf(group), {monitor_.cancelled}).IgnoreError();
    });
  }

  // Gives a group its Geometry and its cleaned samples.
  absl::Status Prepare(Group& group, const RowMask& mask) {
    const std::string name = Quoted(report().fields[group.fields.front()].name);
    if (std::find(mask.begin(), mask.end(), true) == mask.end()) {
      return Invalid("field ", name,
                     " has no samples: every row lacks a value or a place; leave the field out");
    }
    auto geometry = group.geometry != nullptr ? group.geometry : GeometryFor(mask, monitor_);
    if (!geometry.ok()) {
      if (parts_->groups.size() == 1) return geometry.status();
      return {geometry.status().code(),
              absl::StrCat("field ", name, ": ", geometry.status().message())};
    }
    group.geometry = *std::move(geometry);
    for (const std::int64_t i : group.fields) {
      if (parts_->settings.outlines != nullptr)
        DRAPE_RETURN_IF_ERROR(KeepRowsInside(input_.samples.fields[i], *group.geometry));
      AddField(std::exchange(input_.samples.fields[i], {}), report().fields[i], group);
    }
    field_warnings_.AboutRows(*group.geometry, report().fields[group.fields.front()],
                              group.fields.size(), report().options.duplicates);
    return PrepareCovariates(group);
  }

  // Only now is it known which rows must keep to the bounds.
  absl::Status KeepRowsInside(Field& field, const Geometry& geometry) {
    const std::span<const std::int32_t> site_of_row = geometry.site_of_row();
    for (std::size_t row = 0; row < site_of_row.size(); ++row) {
      if (site_of_row[row] == kOutsideRegion) field.values[row] = kNaN;
    }
    return CheckFieldValues(field, input_.places, report().options, parts_->settings,
                            report().warnings);
  }

  void AddField(Field field, FieldReport& its_report, Group& group) {
    const Geometry& geometry = *group.geometry;
    const Settings& settings = parts_->settings;
    TallyRows(field.values, geometry, its_report);
    field_warnings_.AboutCodes(field.values, "field", its_report);
    if (field.angle) UnwrapAngles(input_.samples.points, geometry, field);
    if (const std::string& rule = report().options.duplicates; !rule.empty()) {
      ChooseAmongDuplicates(rule, geometry, field);
    } else if (!settings.smooth) {  // Noisy samples are meant to disagree.
      field_warnings_.AboutRepeats(field.values, geometry, its_report);
    }

    const auto add_part = [&](const Field& part, std::span<const Vec3> gradients, Interval range) {
      SiteField merged = MergeRows(part.values, gradients, geometry);
      if (settings.smooth) AddNoise(part, input_.samples.covariates, geometry, merged);
      field_warnings_.AboutSpikes(merged.values, geometry, settings,
                                  {.name = field.name, .range = range});
      group.samples.push_back(std::make_shared<SiteField>(std::move(merged)));
    };
    const Array<Vec3> gradients =
        GradientsOf(field, input_.samples.points, input_.places, settings);
    const std::size_t count = field.angle ? AnglePartCount(geometry, settings.domain) : 1;
    group.parts.push_back({group.samples.size(), count});
    if (!field.angle) add_part(field, gradients, its_report.range);
    for (std::size_t k = 0; field.angle && k < count; ++k) {
      const AnglePart part(field, gradients, input_.places, k, count);
      add_part(part.field, part.gradients, {-1, 1});
    }
    field_warnings_.AboutAngles(group.samples.back()->values, its_report);
  }

  absl::Status PrepareCovariates(Group& group) {
    if (!input_.samples.covariates.empty() && !report().options.duplicates.empty())
      DRAPE_RETURN_IF_ERROR(CheckCovariatesAgree(input_.samples.covariates, *group.geometry));
    std::vector<std::string> names;
    for (const Field& covariate : input_.samples.covariates) {
      group.covariates.push_back(MergeCovariate(covariate.values, *group.geometry));
      const auto [least, greatest] = std::ranges::minmax(group.covariates.back()->values);
      field_warnings_.AboutCodes(covariate.values, "covariate",
                                 {.name = covariate.name, .range = {least, greatest}});
      names.push_back(covariate.name);
    }
    return names.empty() ? absl::OkStatus() : CheckIndependent(group.covariates, names);
  }

  std::vector<FieldReport*> ReportsOf(const Group& group) {
    std::vector<FieldReport*> reports;
    reports.reserve(group.fields.size());
    for (const std::int64_t i : group.fields) reports.push_back(&report().fields[i]);
    return reports;
  }

  absl::Status FitGroup(Group& group) {
    const std::vector<FieldReport*> reports = ReportsOf(group);
    if (group.fitted == nullptr)
      DRAPE_RETURN_IF_ERROR(group.Fit(parts_->settings, reports, monitor_));
    for (std::size_t j = 0; j < parts_->covariates.size(); ++j) {
      for (FieldReport* field : reports)
        field->smoothing->covariates[j].name = parts_->covariates[j].name;
    }
    if (!group.geometry->interpolates()) MeasureResiduals(group);

    FitReport own;
    group.geometry->Describe(own);
    report().triangle_count += own.triangle_count;
    report().added_vertex_count += own.added_vertex_count;
    report().triangulation_count += 1;
    report().extent = Union(report().extent, own.extent);
    if (own.mesh) report().mesh = own.mesh;
    if (std::optional<RegionReport>& region = report().region; region && own.region) {
      region->part_count = std::max(region->part_count, own.region->part_count);
      region->empty_part_count = std::max(region->empty_part_count, own.region->empty_part_count);
    }
    std::ranges::move(own.warnings, std::back_inserter(report().warnings));
    return absl::OkStatus();
  }

  void MeasureResiduals(const Group& group) {
    std::vector<std::size_t> sites(group.geometry->site_count());
    std::iota(sites.begin(), sites.end(), 0);
    const Predictions at_sites = Predict(group, parts_->settings, group, sites, monitor_);
    for (std::size_t i = 0; i < group.fields.size(); ++i) {
      std::vector<double> errors(sites.size());
      for (const std::size_t site : sites)
        errors[site] = group.Miss(at_sites.values[i][site], i, site);
      const ErrorSummary summary = Summarise(errors);
      report().fields[group.fields[i]].residual_rms = summary.rmse;
      report().fields[group.fields[i]].residual_max = summary.max_error;
    }
  }

  // A row is used if it is the first of its site in some group, and merged if it only ever follows.
  void CountRows() {
    enum Fate : std::uint8_t { kSkipped, kOutsideOfRegion, kMerged, kUsed };
    std::vector<Fate> fates(report().row_count, kSkipped);
    for (const Group& group : parts_->groups) {
      std::vector<bool> seen(group.geometry->site_count());
      const auto site_of_row = group.geometry->site_of_row();
      for (std::size_t row = 0; row < fates.size(); ++row) {
        if (site_of_row[row] == kOutsideRegion) fates[row] = std::max(fates[row], kOutsideOfRegion);
        if (site_of_row[row] < 0) continue;
        fates[row] = std::max(fates[row], seen[site_of_row[row]] ? kMerged : kUsed);
        seen[site_of_row[row]] = true;
      }
    }
    report().used_count = std::ranges::count(fates, kUsed);
    report().merged_count = std::ranges::count(fates, kMerged);
    report().skipped_count = report().row_count - report().used_count - report().merged_count;
    if (std::optional<RegionReport>& region = report().region)
      region->outside_count = std::ranges::count(fates, kOutsideOfRegion);
  }

  const Model::Parts* like_;
  const Monitor& monitor_;
  std::optional<Extrapolation> only_extrapolation_;
  FitInput input_;
  FieldWarnings field_warnings_;
  std::unique_ptr<Model::Parts> parts_ = std::make_unique<Model::Parts>();
};

}  // namespace

absl::StatusOr<std::shared_ptr<const Model>> FitOneOff(Samples samples, const FitOptions& options,
                                                       Extrapolation extrapolation,
                                                       const Model* like, const Monitor& monitor) {
  const Model::Parts* parts = like == nullptr ? nullptr : &Model::Parts::Of(*like);
  return Guarded(
      [&] { return Fitter(parts, monitor, extrapolation).Run(std::move(samples), options); });
}

}  // namespace core

absl::StatusOr<std::shared_ptr<const Model>> Model::Fit(Samples samples, const FitOptions& options,
                                                        const Monitor& monitor) {
  return core::Guarded(
      [&] { return core::Fitter(nullptr, monitor).Run(std::move(samples), options); });
}

absl::StatusOr<std::shared_ptr<const Model>> Model::FitLike(Samples samples,
                                                            const FitOptions& options,
                                                            const Monitor& monitor) const {
  return core::Guarded(
      [&] { return core::Fitter(parts_.get(), monitor).Run(std::move(samples), options); });
}

}  // namespace drape
