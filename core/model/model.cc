// Model's queries. Fitting, validation and storage have files of their own.

#include "drape/model.h"

#include <map>
#include <set>

#include "core/base/status.h"
#include "core/locate/site_triangulation.h"
#include "core/model/columns.h"
#include "core/model/field_columns.h"
#include "core/model/gap.h"
#include "core/model/model_state.h"
#include "core/model/outlines.h"
#include "core/triangulation/sites.h"

namespace drape {
namespace core {
namespace {

absl::Status CheckReachesPastHull(const Model::Parts& parts) {
  const SiteTriangulation* triangulated = parts.groups.front().geometry->triangulated();
  if (triangulated != nullptr && triangulated->hull() != nullptr) return absl::OkStatus();
  const char* remedy = ", as release 1.0 fitted it; fit it again";
  if (parts.report.options.estimator == "shared") remedy = "; fit it with another `estimator`";
  if (parts.settings.as_published) remedy = "; fit it without `as_published`";
  if (parts.settings.method->smoothness == 0) remedy = "; fit it with the default `method`";
  if (triangulated == nullptr) remedy = ", and a model on a mesh can have none; ask without";
  return Invalid("this model has no smooth extrapolation", remedy);
}

absl::Status CheckQueryOptions(const QueryOptions& options, const Model::Parts& parts) {
  const Settings& settings = parts.settings;
  const Method& method = *settings.method;
  const bool extrapolates = options.extrapolation != Extrapolation::kNone;
  if (options.derivative_order < 0 || options.derivative_order > 2) {
    return Invalid("derivative_order is ", options.derivative_order, "; it must be 0, 1 or 2");
  }
  if (extrapolates && settings.outlines != nullptr) {
    return Invalid(
        "`extrapolation` can't go with this model's outlines or faces, which say where it ends; ",
        "fit it with a boundary that reaches as far as you need");
  }
  if (options.derivative_order == 2) {
    if (method.smoothness < 2) {
      return Invalid(
          "`hessian` needs a model fitted with the method hybrid-quintic, but this one's is ",
          std::string(method.name));
    }
    if (settings.domain == Domain::kSphereLike)
      return Invalid("`hessian` is for the plane and the sphere only");
    if (extrapolates)
      return Invalid("`hessian` can't go with `extrapolation`, which is not that smooth");
  }
  if (options.extrapolation == Extrapolation::kLinear &&
      (settings.bounded() || method.smoothness == 0)) {
    return Invalid("linear extrapolation ",
                   settings.bounded() ? "would pass this model's bounds"
                                      : "needs a continuous slope, which this model's method lacks",
                   "; use nearest extrapolation");
  }
  if (options.errors && !settings.smooth) {
    return Invalid("this model has no `errors`",
                   settings.domain == Domain::kSurface
                       ? ", and a model on a mesh can have none; ask without"
                       : "; fit it with `smooth`");
  }
  if (options.extrapolation == Extrapolation::kSmooth) {
    DRAPE_RETURN_IF_ERROR(CheckReachesPastHull(parts));
  }
  if (options.max_distance && settings.domain != Domain::kSurface) {
    return Invalid("`max_distance` has no meaning on the domain ",
                   std::string(DomainName(settings.domain)), ": it is for a mesh; see `max_gap`");
  }
  if (options.max_distance && !(*options.max_distance > 0)) {
    return Invalid("`max_distance` is ", Exact(*options.max_distance), "; it must be positive");
  }
  return absl::OkStatus();
}

// The name of a column that the query fills and the output lacks, or null.
const char* MissingColumn(FieldOutput output, const QueryOptions& options, Columns points) {
  for (const FieldColumn& column : kFieldColumns) {
    if (column.FilledBy(options, points) && column.output(output) == nullptr) return column.name;
  }
  return nullptr;
}

}  // namespace
}  // namespace core

std::shared_ptr<const core::Geometry> Model::Parts::GeometryFor(
    const std::vector<bool>& rows, const core::Settings& of_the_fit) const {
  const auto has_site = [](std::int32_t site) { return site != core::kNoSite; };
  for (const core::Group& group : groups) {
    if (group.geometry->ReusableFor(of_the_fit) &&
        std::ranges::equal(group.geometry->site_of_row(), rows, {}, has_site)) {
      return group.geometry;
    }
  }
  return nullptr;
}

std::int64_t Model::Parts::own_bytes() const {
  std::int64_t bytes = core::BytesOf(spare_rows, report.fields, slots);
  for (const Field& covariate : covariates) bytes += core::BytesOf(covariate.values);
  for (const core::Group& group : groups) bytes += group.own_bytes();
  if (settings.outlines != nullptr) bytes += settings.outlines->bytes();
  // The objects around the tables, which are most of a tiny model.
  constexpr std::int64_t kModelBytes = 4096, kGroupBytes = 2048, kFieldBytes = 256;
  bytes += kModelBytes + kGroupBytes * std::ssize(groups) + std::ssize(report.options.crs) +
           core::BytesOf(report.options.missing_values);
  for (const FieldReport& field : report.fields) bytes += kFieldBytes + std::ssize(field.name);
  for (const std::string& warning : report.warnings) bytes += std::ssize(warning);
  return bytes;
}

void Model::Parts::Finish() {
  slots.resize(report.fields.size());
  report.memory_bytes = own_bytes();
  for (std::size_t g = 0; g < groups.size(); ++g) {
    // Each group of a restored model has its own copy of a mesh.
    const auto mesh = groups[g].geometry->mesh_tables();
    report.memory_bytes += groups[g].geometry->bytes() + (mesh == nullptr ? 0 : mesh->bytes());
    for (std::size_t i = 0; i < groups[g].fields.size(); ++i) slots[groups[g].fields[i]] = {g, i};
  }
}

Model::Model(std::unique_ptr<const Parts> parts) : parts_(std::move(parts)) {}
Model::~Model() = default;

const FitReport& Model::report() const { return parts_->report; }

HeldMemory Model::Held() const {
  std::set<std::shared_ptr<const SharedTables>> shared;
  for (const core::Group& group : parts_->groups) {
    shared.insert({group.geometry, group.geometry->mesh_tables()});
  }
  shared.erase(nullptr);
  return {parts_->own_bytes(), {shared.begin(), shared.end()}};
}

absl::Status Model::Evaluate(const PointsView& points, const QueryOptions& options,
                             std::span<const FieldOutput> outputs, std::span<std::uint8_t> flags,
                             std::span<const Covariate> covariates, const Monitor& monitor) const {
  DRAPE_RETURN_IF_ERROR(core::CheckQueryOptions(options, *parts_));
  DRAPE_ASSIGN_OR_RETURN(bare_options, core::WithBareGap(options, parts_->report));
  DRAPE_ASSIGN_OR_RETURN(columns, core::ColumnsOf(points, "points"));
  DRAPE_RETURN_IF_ERROR(core::CheckColumnsSuit(columns, parts_->settings.domain, true));
  if (!flags.empty() && flags.size() < points.size())
    return core::Invalid("flags is shorter than points");
  // For each group that is asked for, its outputs.
  std::map<std::size_t, std::vector<FieldOutput>> wanted;
  for (FieldOutput output : outputs) {
    if (output.field >= parts_->slots.size()) {
      return core::Invalid("an output asks for field ", output.field, ", but the model has ",
                           parts_->slots.size());
    }
    if (const char* missing = core::MissingColumn(output, options, columns);
        missing != nullptr && points.size() > 0) {
      return core::Invalid("the output for field ", output.field,
                           " lacks a column that the query fills: ", missing);
    }
    const Parts::Slot slot = parts_->slots[output.field];
    if (options.derivative_order == 2 && parts_->groups[slot.group].parts[slot.field].count == 3) {
      return core::Invalid("field ", core::Quoted(parts_->report.fields[output.field].name),
                           " has no `hessian`: it holds bearings near a pole or over much of the "
                           "globe, where north itself turns; choose other `fields`");
    }
    output.field = slot.field;
    wanted[slot.group].push_back(output);
  }

  DRAPE_ASSIGN_OR_RETURN(matched, core::MatchCovariates(covariates, parts_->report));
  return core::Guarded([&]() -> absl::Status {
    DRAPE_ASSIGN_OR_RETURN(at_points,
                           core::CovariatesAt(matched, parts_->report, points, options, monitor));
    std::ranges::fill(flags, 0);
    for (const auto& [group, its_outputs] : wanted) {
      parts_->groups[group].Evaluate(parts_->settings, points, at_points, bare_options, its_outputs,
                                     flags, monitor);
    }
    return absl::OkStatus();
  });
}

absl::StatusOr<std::vector<FieldIntegral>> Model::Integrate(
    const Monitor& monitor, std::span<const Covariate> covariates) const {
  DRAPE_ASSIGN_OR_RETURN(matched, core::MatchCovariates(covariates, parts_->report));
  for (const Covariate* covariate : matched) {
    if (covariate->model != nullptr) continue;
    return core::Invalid("an integral needs covariate ", core::Quoted(covariate->name),
                         " everywhere; name a model that gives it with `covariate_models`");
  }
  return core::Guarded([&]() -> absl::StatusOr<std::vector<FieldIntegral>> {
    std::vector<FieldIntegral> integrals(parts_->slots.size());
    for (const core::Group& group : parts_->groups) {
      const std::vector<FieldIntegral> sums =
          group.Integrate(parts_->settings, parts_->report, matched, monitor);
      for (std::size_t i = 0; i < sums.size(); ++i) integrals[group.fields[i]] = sums[i];
    }
    return integrals;
  });
}

Points Model::Sites() const {
  // A site is taken from the first group that has one of its rows.
  Points all;
  std::vector<bool> taken(parts_->report.row_count);
  for (const core::Group& group : parts_->groups) {
    const Points own = group.geometry->Sites();
    const auto site_of_row = group.geometry->site_of_row();
    std::vector<bool> known(own.size());
    for (std::size_t row = 0; row < taken.size(); ++row) {
      if (site_of_row[row] < 0) continue;
      if (taken[row]) known[site_of_row[row]] = true;
      taken[row] = true;
    }
    for (const auto column : {&Points::x, &Points::y, &Points::z, &Points::lon, &Points::lat}) {
      for (std::size_t site = 0; site < (own.*column).size(); ++site) {
        if (!known[site]) (all.*column).push_back((own.*column)[site]);
      }
    }
  }
  return all;
}

Mesh Model::CleanedMesh() const { return parts_->groups.front().geometry->CleanedMesh(); }

std::vector<Outline> Model::Outlines() const {
  const core::Settings& settings = parts_->settings;
  return settings.outlines == nullptr ? std::vector<Outline>()
                                      : core::AsGiven(*settings.outlines, settings.domain);
}

}  // namespace drape
