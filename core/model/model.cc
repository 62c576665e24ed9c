// Model's queries. Fitting, validation and storage have files of their own.

#include "drape/model.h"

#include <map>

#include "core/base/status.h"
#include "core/model/columns.h"
#include "core/model/field_columns.h"
#include "core/model/gap.h"
#include "core/model/model_state.h"
#include "core/space/block.h"

namespace drape {
namespace core {
namespace {

// A smaller batch is not worth waking another thread for.
constexpr std::size_t kPointsForAThread = 16 * kBlockSize;

absl::Status CheckQueryOptions(const QueryOptions& options, const Settings& settings) {
  const Method& method = *settings.method;
  const bool extrapolates = options.extrapolation != Extrapolation::kNone;
  if (options.derivative_order < 0 || options.derivative_order > 2) {
    return Invalid("derivative_order is ", options.derivative_order, "; it must be 0, 1 or 2");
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

FieldOutput Advanced(FieldOutput output, std::size_t by) {
  if (by == 0) return output;
  FieldOutput advanced = output;
  for (const FieldColumn& column : kFieldColumns) {
    if (column.output == nullptr || column.output(output) == nullptr) continue;
    column.output(advanced) = column.output(output) + by;
  }
  return advanced;
}

using Outputs = std::vector<FieldOutput>;

// `flags` is empty, or has an entry for each point, to which bits are added.
void EvaluateGroup(const FittedFields& fitted, const PointsView& points,
                   const QueryOptions& options, const Outputs& outputs,
                   std::span<std::uint8_t> flags, const Monitor& monitor) {
  ForChunks(points.size(), kPointsForAThread, monitor, [&](std::size_t begin, std::size_t end) {
    Outputs here = outputs;
    std::array<std::uint8_t, kBlockSize> unwanted{};
    for (std::size_t at = begin; at < end; at += kBlockSize) {
      for (std::size_t i = 0; i < here.size(); ++i) here[i] = Advanced(outputs[i], at);
      fitted.Evaluate(points.Slice(at, std::min(kBlockSize, end - at)), options, here,
                      flags.empty() ? unwanted.data() : &flags[at]);
    }
  });
}

}  // namespace

Predictions Predict(const FittedFields& fitted, std::size_t field_count,
                    std::span<const Vec3> places, Domain domain, const QueryOptions& options,
                    const Monitor& monitor) {
  Points points;
  for (const Vec3& place : places) {
    points.x.push_back(place.x);
    points.y.push_back(place.y);
    if (domain != Domain::kPlane) points.z.push_back(place.z);
  }
  Predictions predictions{{field_count, std::vector<double>(places.size())},
                          std::vector<std::uint8_t>(places.size())};
  Outputs outputs;
  for (std::size_t i = 0; i < field_count; ++i)
    outputs.push_back({i, predictions.values[i].data()});
  EvaluateGroup(fitted, points.view(), options, outputs, predictions.flags, monitor);
  return predictions;
}

}  // namespace core

void Model::Parts::Finish() {
  slots.resize(report.fields.size());
  report.memory_bytes = core::BytesOf(spare_rows, report.fields, slots);
  for (std::size_t g = 0; g < groups.size(); ++g) {
    report.memory_bytes += groups[g].geometry->bytes() + groups[g].fitted->bytes();
    for (std::size_t i = 0; i < groups[g].fields.size(); ++i) {
      slots[groups[g].fields[i]] = {g, i};
      report.memory_bytes +=
          core::BytesOf(groups[g].samples[i]->values, groups[g].samples[i]->gradients);
    }
  }
}

Model::Model(std::unique_ptr<const Parts> parts) : parts_(std::move(parts)) {}
Model::~Model() = default;

const FitReport& Model::report() const { return parts_->report; }

absl::Status Model::Evaluate(const PointsView& points, const QueryOptions& options,
                             std::span<const FieldOutput> outputs,
                             std::span<std::uint8_t> flags) const {
  DRAPE_RETURN_IF_ERROR(core::CheckQueryOptions(options, parts_->settings));
  DRAPE_ASSIGN_OR_RETURN(bare_options, core::WithBareGap(options, parts_->report));
  DRAPE_ASSIGN_OR_RETURN(columns, core::ColumnsOf(points, "points"));
  DRAPE_RETURN_IF_ERROR(core::CheckColumnsSuit(columns, parts_->settings.domain, true));
  if (!flags.empty() && flags.size() < points.size())
    return core::Invalid("flags is shorter than points");
  // For each group that is asked for, its outputs.
  std::map<std::size_t, core::Outputs> wanted;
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
    output.field = slot.field;
    wanted[slot.group].push_back(output);
  }

  std::ranges::fill(flags, 0);
  return core::Guarded([&] {
    for (const auto& [group, its_outputs] : wanted) {
      core::EvaluateGroup(*parts_->groups[group].fitted, points, bare_options, its_outputs, flags,
                          {});
    }
    return absl::OkStatus();
  });
}

absl::StatusOr<std::vector<FieldIntegral>> Model::Integrate(const Monitor& monitor) const {
  return core::Guarded([&]() -> absl::StatusOr<std::vector<FieldIntegral>> {
    std::vector<FieldIntegral> integrals(parts_->slots.size());
    for (const core::Group& group : parts_->groups) {
      const std::vector<FieldIntegral> sums = group.fitted->Integrate(monitor);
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

}  // namespace drape
