#include "core/surface/sheet.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/base/status.h"
#include "core/geometry/block.h"
#include "core/model/quadrature.h"
#include "core/surface/patch.h"

namespace drape::core::surface {
namespace {

struct Jet {
  double value = kNaN;
  Vec3 gradient{kNaN, kNaN, kNaN};  // For each local unit of length.
};

// The gradient of a field that takes its value at the closest point: it keeps what lies along the
// face, the edge or the vertex that this point is free to move in.
Vec3 AlongClosest(const SurfaceMesh& mesh, const Foot& foot, const Vec3& gradient) {
  const auto zeros = std::ranges::count(foot.u, 0.0);
  if (zeros == 0) return Tangential(gradient, Unit(mesh.AreaVector(foot.face)));
  if (zeros > 1) return {0, 0, 0};
  const auto edge = static_cast<int>(std::ranges::find(foot.u, 0.0) - foot.u.begin());
  const auto v = mesh.Corners(foot.face);
  const Vec3 along = Unit(v[Previous(edge)] - v[Next(edge)]);
  return along * Dot(gradient, along);
}

std::string FolderOf(std::size_t field) { return absl::StrCat("field", field); }

class SurfaceSheet final : public Sheet {
 public:
  SurfaceSheet(const Locator& locator, const NearestPoints& nearest_sites,
               std::vector<MeshField> fields, std::vector<std::shared_ptr<const SiteField>> samples,
               const Settings& settings)
      : locator_(locator),
        mesh_(locator.mesh()),
        nearest_sites_(nearest_sites),
        fields_(std::move(fields)),
        samples_(std::move(samples)),
        settings_(settings),
        value_patch_(PatchOf(*settings.scheme, false)),
        slope_patch_(PatchOf(*settings.scheme, true)) {}

  void Evaluate(const PointsView& points, const QueryOptions& options,
                std::span<const FieldOutput> outputs, std::uint8_t* flags) const override {
    // All are located before any is evaluated, so that the fields' data arrive in the meantime.
    std::array<Query, kBlockSize> queries;
    const std::size_t count = points.size();
    for (std::size_t i = 0; i < count; ++i) {
      const Query& query = queries[i] = Locate({points.x[i], points.y[i], points.z[i]}, options);
      if (query.foot.face < 0) {
        flags[i] |= kOutside;
        continue;
      }
      if (query.foot.kind == Foot::kClosestPoint) flags[i] |= kExtrapolated;
      __builtin_prefetch(&mesh_.sectors[query.foot.face]);
      __builtin_prefetch(&mesh_.twins[query.foot.face]);
    }
    for (const FieldOutput& output : outputs) {
      constexpr std::size_t kAhead = 4;
      for (std::size_t i = 0; i < count; ++i) {
        if (i + kAhead < count) Prefetch(fields_[output.field], queries[i + kAhead].foot.face);
        const Jet jet =
            queries[i].foot.face < 0 ? Jet{} : Answer(queries[i], output.field, options);
        output.values[i] = jet.value;
        if (options.derivative_order == 0) continue;
        const Vec3 gradient = jet.gradient * mesh_.frame.per_unit;
        output.gradient[0][i] = gradient.x;
        output.gradient[1][i] = gradient.y;
        output.gradient[2][i] = gradient.z;
      }
    }
  }

  std::vector<FieldIntegral> Integrate(const Monitor& monitor) const override {
    const std::vector<QuadratureNode> rule = TriangleRule(DivisionsFor(mesh_.faces.size()));
    const auto add = [&](std::size_t begin, std::size_t end, std::span<FieldIntegral> sums) {
      for (auto face = static_cast<std::int32_t>(begin); std::cmp_less(face, end); ++face) {
        const double per_unit = mesh_.frame.per_unit;
        const double area = Norm(mesh_.AreaVector(face)) / 2 / per_unit / per_unit;
        for (std::size_t field = 0; field < fields_.size(); ++field) {
          double mean = 0;
          for (const QuadratureNode& node : rule)
            mean += node.weight * ValueAt(field, face, node.u);
          sums[field].integral += area * mean;
          sums[field].area += area;
        }
      }
    };
    return SumOverTriangles(mesh_.faces.size(), fields_.size(), monitor, add);
  }

  void Save(const Saver& saver) const override {
    for (std::size_t i = 0; i < fields_.size(); ++i) fields_[i].Save(saver.Within(FolderOf(i)));
  }

  std::int64_t bytes() const override {
    std::int64_t sum = 0;
    for (const MeshField& field : fields_) sum += field.bytes();
    return sum;
  }

 private:
  struct Query {
    Vec3 x;
    Foot foot;
    std::int32_t nearest_site;  // If it is needed.
  };

  Query Locate(const Vec3& place, const QueryOptions& options) const {
    const Frame& frame = mesh_.frame;
    Query query{.x = frame.Local(place)};
    const auto max_distance = options.max_distance ? options.max_distance : settings_.max_distance;
    query.foot = locator_.Locate(query.x, frame.Local(max_distance),
                                 options.extrapolation != Extrapolation::kNone);
    if (query.foot.face >= 0 && (options.max_gap || value_patch_ == nullptr)) {
      const NearestPoints::Hit hit = nearest_sites_.Nearest(query.x);
      query.nearest_site = hit.index;
      const double max_gap = frame.Local(options.max_gap).value_or(kInfinity);
      if (std::sqrt(hit.squared_distance) > max_gap + frame.rounding) query.foot = {};
    }
    return query;
  }

  void Prefetch(const MeshField& field, std::int32_t face) const {
    if (face < 0 || field.gradients.empty()) return;
    if (!field.edge_terms.empty()) __builtin_prefetch(&field.edge_terms[face]);
    for (int i = 0; i < 3; ++i) {
      __builtin_prefetch(&field.values[mesh_.faces[face][i]]);
      __builtin_prefetch(&field.gradients[mesh_.sectors[face][i]]);
      __builtin_prefetch(&mesh_.sector_normals[mesh_.sectors[face][i]]);
    }
  }

  double ValueAt(std::size_t field, std::int32_t face, const Barycentric& u) const {
    if (value_patch_ == nullptr) {
      return samples_[field]->values[nearest_sites_.Nearest(mesh_.PointAt(face, u)).index];
    }
    return value_patch_(mesh_, fields_[field], face, u, settings_.blend_exponent).value;
  }

  Jet Answer(const Query& query, std::size_t field, const QueryOptions& options) const {
    if (value_patch_ == nullptr) return {samples_[field]->values[query.nearest_site], {0, 0, 0}};
    const Foot& foot = query.foot;
    const bool beyond = foot.kind != Foot::kUnder;
    const bool held = beyond && options.extrapolation == Extrapolation::kNearest;
    // The value has one source, so that it has the same bits with and without the gradient.
    Jet jet{.value = ValueAt(field, foot.face, foot.u)};
    if (options.derivative_order > 0 || (beyond && !held)) {
      const Vec2 slopes =
          slope_patch_(mesh_, fields_[field], foot.face, foot.u, settings_.blend_exponent).slopes;
      jet.gradient = locator_.Gradient(foot, slopes);
      if (held) {
        jet.gradient = AlongClosest(mesh_, foot, jet.gradient);
      } else if (beyond) {
        jet.value += Dot(jet.gradient, query.x - mesh_.PointAt(foot.face, foot.u));
      }
    }
    if (jet.value < settings_.min_value || jet.value > settings_.max_value) {
      jet.value = std::clamp(jet.value, settings_.min_value, settings_.max_value);
      if (beyond) jet.gradient = {0, 0, 0};
    }
    return jet;
  }

  const Locator& locator_;
  const SurfaceMesh& mesh_;
  const NearestPoints& nearest_sites_;
  std::vector<MeshField> fields_;
  std::vector<std::shared_ptr<const SiteField>> samples_;
  Settings settings_;
  Patch value_patch_, slope_patch_;  // Null for the nearest sample's value.
};

}  // namespace

std::unique_ptr<const Sheet> MakeSheet(const Locator& locator, const NearestPoints& nearest_sites,
                                       std::vector<MeshField> fields,
                                       std::vector<std::shared_ptr<const SiteField>> samples,
                                       const Settings& settings) {
  return std::make_unique<SurfaceSheet>(locator, nearest_sites, std::move(fields),
                                        std::move(samples), settings);
}

absl::StatusOr<std::vector<MeshField>> RestoreFields(const Loader& loader, const SurfaceMesh& mesh,
                                                     std::size_t count, const FieldParts& parts) {
  std::vector<MeshField> fields;
  for (std::size_t i = 0; i < count; ++i) {
    DRAPE_ASSIGN_OR_RETURN(field, MeshField::Restore(loader.Within(FolderOf(i)), mesh, parts));
    fields.push_back(std::move(field));
  }
  return fields;
}

}  // namespace drape::core::surface
