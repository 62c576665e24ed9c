// Model's sections. docs/format.md lists them, and a released layout must stay readable for ever.

#include "core/base/status.h"
#include "core/domain/domains.h"
#include "core/model/model_state.h"
#include "core/model/old_warnings.h"
#include "core/model/options.h"
#include "core/model/report_bytes.h"

namespace drape {
namespace core {
namespace {

std::string GroupFolder(std::size_t group) { return absl::StrCat("group", group); }
std::string FieldFolder(std::size_t field) { return absl::StrCat("field", field); }

absl::StatusOr<Group> RestoreGroup(const Loader& loader, const Model::Parts& parts) {
  Group group;
  DRAPE_RETURN_IF_ERROR(loader.List("fields", group.fields));
  DRAPE_ASSIGN_OR_RETURN(geometry, RestoreGeometry(loader, parts.settings));
  group.geometry = geometry;
  if (group.fields.empty() || std::ssize(geometry->site_of_row()) != parts.report.row_count) {
    return Damaged("its sites do not match its rows");
  }
  for (std::size_t i = 0; i < group.fields.size(); ++i) {
    auto samples = std::make_shared<SiteField>();
    DRAPE_RETURN_IF_ERROR(loader.Within(FieldFolder(i)).List("values", samples->values));
    DRAPE_RETURN_IF_ERROR(loader.Within(FieldFolder(i)).List("gradients", samples->gradients));
    if (samples->values.size() != geometry->site_count() ||
        (!samples->gradients.empty() && samples->gradients.size() != geometry->site_count()) ||
        !std::ranges::all_of(samples->values, [](double value) { return std::isfinite(value); })) {
      return Damaged("its samples do not match its sites");
    }
    group.samples.push_back(std::move(samples));
  }
  DRAPE_ASSIGN_OR_RETURN(fitted, geometry->RestoreFields(loader, group.samples, parts.settings));
  group.fitted = std::move(fitted);
  return group;
}

bool HasEachFieldOnce(const Model::Parts& parts) {
  std::vector<std::int64_t> fields;
  for (const Group& group : parts.groups)
    std::ranges::copy(group.fields, std::back_inserter(fields));
  std::ranges::sort(fields);
  return !fields.empty() && fields.size() == parts.report.fields.size() && fields.front() == 0 &&
         fields.back() + std::size_t{1} == fields.size() &&
         std::ranges::adjacent_find(fields) == fields.end();
}

// Only what queries rely on. The rules for requests don't apply: a model that an earlier release
// accepted must open, however they are tightened.
bool CanAnswerWith(const Settings& s) {
  const double radius = s.radius.value_or(1);
  return s.min_value <= s.max_value && s.blend_exponent >= s.method->least_blend_exponent &&
         radius > 0 && std::isfinite(radius) && s.max_distance.value_or(1) > 0 &&
         IsFinite(s.center.value_or(Vec3{}));
}

absl::StatusOr<FitReport> ReadReport(SectionReader& reader) {
  const Loader loader(reader);
  ReportBytes bytes;
  DRAPE_RETURN_IF_ERROR(loader.List("report", bytes.report));
  if (reader.Size("extensions"))
    DRAPE_RETURN_IF_ERROR(loader.List("extensions", bytes.extensions.emplace()));
  DRAPE_ASSIGN_OR_RETURN(report, UnpackReport(bytes));
  if (!SettingsOf(OptionsUsed(report), report.domain).ok()) {
    // Only a model with extensions may have names that release 1.0 did not.
    if (!bytes.extensions) return Damaged("its options are impossible");
    std::string rules = "it has the method " + Quoted(report.method);
    for (const std::string& rule : {report.options.estimator, report.options.interior}) {
      if (!rule.empty()) rules += " with " + Quoted(rule);
    }
    return absl::UnimplementedError(rules);
  }
  for (std::string& warning : report.warnings) warning = WithMarkedOptions(warning);
  return std::move(report);
}

absl::StatusOr<std::shared_ptr<const Model>> RestoreModel(SectionReader& reader) {
  const Loader loader(reader);
  auto parts = std::make_unique<Model::Parts>();
  DRAPE_ASSIGN_OR_RETURN(report, ReadReport(reader));
  DRAPE_ASSIGN_OR_RETURN(settings, SettingsOf(OptionsUsed(report), report.domain));
  if (!CanAnswerWith(settings)) return Damaged("its options are impossible");
  parts->settings = settings;
  parts->report = report;

  for (std::int64_t g = 0; g < report.triangulation_count; ++g) {
    DRAPE_ASSIGN_OR_RETURN(group, RestoreGroup(loader.Within(GroupFolder(g)), *parts));
    parts->groups.push_back(std::move(group));
  }
  DRAPE_RETURN_IF_ERROR(loader.One("mesh_fingerprint", parts->mesh_fingerprint));
  DRAPE_RETURN_IF_ERROR(loader.List("spare_rows", parts->spare_rows));
  const auto is_sound = [&](const SpareRow& spare) {
    return spare.row >= 0 && spare.row < report.row_count && IsFinite(spare.place);
  };
  if (!HasEachFieldOnce(*parts) || !std::ranges::all_of(parts->spare_rows, is_sound)) {
    return Damaged("its fields or its rows do not match its report");
  }
  parts->Finish();
  return std::make_shared<Model>(std::move(parts));
}

}  // namespace
}  // namespace core

absl::Status Model::Save(SectionWriter& writer) const {
  absl::Status status;
  const core::Saver saver(writer, status);
  const core::ReportBytes bytes = core::PackReport(parts_->report);
  saver.List("report", bytes.report);
  if (bytes.extensions) {
    writer.RequireFormat(2);
    saver.List("extensions", *bytes.extensions);
  }
  saver.One("mesh_fingerprint", parts_->mesh_fingerprint);
  saver.List("spare_rows", parts_->spare_rows);
  for (std::size_t g = 0; g < parts_->groups.size(); ++g) {
    const core::Group& group = parts_->groups[g];
    const core::Saver within = saver.Within(core::GroupFolder(g));
    within.List("fields", group.fields);
    group.geometry->Save(within);
    for (std::size_t i = 0; i < group.samples.size(); ++i) {
      within.Within(core::FieldFolder(i)).List("values", group.samples[i]->values);
      within.Within(core::FieldFolder(i)).List("gradients", group.samples[i]->gradients);
    }
    group.fitted->Save(within);
  }
  return status;
}

absl::StatusOr<FitReport> Model::RestoreReport(SectionReader& reader) {
  return core::ReadReport(reader);
}

absl::StatusOr<std::shared_ptr<const Model>> Model::Restore(SectionReader& reader) {
  return core::Guarded([&] { return core::RestoreModel(reader); });
}

}  // namespace drape
