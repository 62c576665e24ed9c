#include "core/domain/mesh/patch.h"

#include <algorithm>
#include <array>
#include <type_traits>

#include "core/patch/methods-inl.h"

namespace drape::core::surface {
namespace {

namespace scalar = HWY_NAMESPACE;
using scalar::AtLeast;
using scalar::FlatElement;
using scalar::Plain;
using scalar::Triple;
using scalar::Vec3Of;
using scalar::Widen;
using Slopes = scalar::Dual<double, 2>;

// The plane at one point of a face, and the field's data projected onto it.
template <class T>
struct Projection {
  Vec3Of<T> normal;
  FlatElement<T> element;
};

// Steps 1 to 3. The values are left to the caller.
template <class T>
void Project(const SurfaceMesh& mesh, const VertexData& field, std::int32_t face,
             const Triple<T>& u, Projection<T>& projection) {
  const auto v = mesh.Corners(face);
  Triple<Vec3> normals;
  for (int i = 0; i < 3; ++i) normals[i] = mesh.sector_normals[mesh.sectors[face][i]];
  const auto blend = [&](double Vec3::* axis) {
    return u[0] * (normals[0].*axis) + u[1] * (normals[1].*axis) + u[2] * (normals[2].*axis);
  };
  const Vec3Of<T> sum{blend(&Vec3::x), blend(&Vec3::y), blend(&Vec3::z)};
  const Vec3Of<T> n = projection.normal = sum * (1.0 / scalar::Sqrt(Dot(sum, sum)));
  FlatElement<T>& e = projection.element;
  for (int i = 0; i < 3; ++i) {
    e.v[i] = scalar::ProjectPoint<T>(Widen<T>(v[i] - v[0]), n);
    // Given normals may be a right angle apart, but only at the far edge, where this gradient has
    // no weight. The floor keeps it finite there.
    e.g[i] = scalar::ProjectGradient<T>(field.gradients[mesh.sectors[face][i]], normals[i], n,
                                        AtLeast(Dot(n, normals[i]), 1e-8));
  }
  for (int i = 0; i < 3; ++i) {
    const int j = Next(i), k = Previous(i);
    e.mid[i] = (e.g[j] + e.g[k]) * 0.5;
    if (field.edge_terms.empty()) continue;
    const Vec3 across = AcrossEdge(v[k] - v[j], normals[j], normals[k]);
    e.mid[i] = e.mid[i] + Widen<T>(across * field.edge_terms[face][i]);
  }
}

// A crease counts as a boundary, so both of its sides cut it in the middle.
template <class T>
void ProjectFarCorners(const SurfaceMesh& mesh, std::int32_t face, Projection<T>& projection) {
  for (int i = 0; i < 3; ++i) {
    const std::int32_t twin = mesh.twins[face][i];
    projection.element.has_far[i] = twin >= 0 && !mesh.IsCrease(face, i);
    if (!projection.element.has_far[i]) continue;
    const Vec3 step =
        mesh.points[mesh.faces[twin / 3][twin % 3]] - mesh.points[mesh.faces[face][0]];
    projection.element.far[i] = scalar::ProjectPoint<T>(Widen<T>(step), projection.normal);
  }
}

// The two sides of a crease have different charts, and so different slopes along it at its ends.
// This changes each to the mean of both, with the method's own basis function for that slope, and
// fades out towards the face's other edges.
template <class T>
T CreaseTerm(const SurfaceMesh& mesh, const VertexData& field, std::int32_t face, int edge,
             const Triple<T>& u, const FlatElement<T>& element, bool quadratic) {
  const std::int32_t twin = mesh.twins[face][edge];
  const auto v = mesh.Corners(face);
  T sum(0.0);
  for (const int i : {Next(edge), Previous(edge)}) {
    const int j = 3 - edge - i;
    const int far_corner = i == Next(edge) ? Previous(twin % 3) : Next(twin % 3);
    const Vec3 both = field.gradients[mesh.sectors[face][i]] +
                      field.gradients[mesh.sectors[twin / 3][far_corner]];
    const Vec3 step = v[j] - v[i];
    const T z = AtLeast(u[j] + u[edge], 1e-100), rest = 1.0 - z;
    T basis = z * rest * rest;
    if (quadratic) basis = Plain(z) < 0.5 ? z * (1.0 - z * 1.5) : rest * rest * 0.5;
    const T fade = u[j] / z;
    sum = sum + (Dot(both, step) / 2 - Dot(element.g[i], step)) * basis * fade * fade;
  }
  return sum;
}

// The cubic methods share their ordinates, and their values and slopes along the edges. So in a
// needle any of them can take the weights of the hybrid cubic, which alone does not spike there.
template <class S, class T>
auto WeightsOn(const SurfaceMesh& mesh, std::int32_t face, const Triple<T>& u, const T* shape,
               const Settings& settings) {
  scalar::Blending<T> blending{std::max(1, settings.blend_exponent)};
  if constexpr (S::kTraits.needs_mid) {
    constexpr double kLeastNeedle = 6;
    const auto v = mesh.Corners(face);
    const Triple<double> squares{SquaredNorm(v[2] - v[1]), SquaredNorm(v[0] - v[2]),
                                 SquaredNorm(v[1] - v[0])};
    const auto [shortest, longest] = std::ranges::minmax(squares);
    if (settings.tames_needles() && longest > kLeastNeedle * kLeastNeedle * shortest) {
      for (int i = 0; i < 3; ++i) {
        blending.stretch[i] = T(scalar::NeedleStretch(std::sqrt(longest / squares[i])));
      }
      return scalar::HybridCubic::Weights(u, shape, blending);
    }
  }
  return S::Weights(u, shape, blending);
}

template <class S, class T>
PatchJet Evaluate(const SurfaceMesh& mesh, const VertexData& field, std::int32_t face,
                  const Barycentric& at, const Settings& settings) {
  constexpr MethodTraits kTraits = S::kTraits;
  Triple<T> u{T(at[0]), T(at[1]), T(at[2])};
  if constexpr (std::is_same_v<T, Slopes>) {
    u[0].slope = {-1, -1};
    u[1].slope[0] = u[2].slope[1] = 1;
  }
  // Working from the nearest corner's value makes constants and the values at the vertices exact.
  const double level = field.values[mesh.faces[face][NearestCorner(at)]];
  Projection<T> projection;
  for (int i = 0; i < 3; ++i)
    projection.element.f[i] = T(field.values[mesh.faces[face][i]] - level);
  if constexpr (kTraits.smoothness > 0) Project(mesh, field, face, u, projection);
  if constexpr (kTraits.needs_far) ProjectFarCorners(mesh, face, projection);

  std::array<T, kTraits.shape_count> shape;
  if constexpr (kTraits.shape_count > 0) S::Shape(projection.element, shape.data());
  std::array<T, kTraits.ordinate_count> ordinates;
  S::Ordinates(projection.element, ordinates.data());
  T sum =
      scalar::WeightedSum(WeightsOn<S>(mesh, face, u, shape.data(), settings), ordinates.data());

  for (int i = 0; i < 3 && kTraits.smoothness > 0; ++i) {
    if (!mesh.IsCrease(face, i)) continue;
    // The methods with a mid-edge gradient are cubic along an edge, and the others quadratic.
    sum = sum + CreaseTerm(mesh, field, face, i, u, projection.element, !kTraits.needs_mid);
  }
  if constexpr (std::is_same_v<T, Slopes>) {
    return {level + sum.value, {sum.slope[0], sum.slope[1]}};
  } else {
    return {level + sum, {0, 0}};
  }
}

template <class S>
constexpr std::array<PatchFunction, 2> PatchFunctionsOf() {
  if constexpr (S::kTraits.on_mesh && S::kTraits.ordinate_count > 0) {
    return {Evaluate<S, double>, Evaluate<S, Slopes>};
  } else {
    return {};
  }
}

template <class... Each>
constexpr auto TableOf(scalar::MethodList<Each...> /*list*/) {
  return std::array{PatchFunctionsOf<Each>()...};
}

}  // namespace

PatchFunction PatchFunctionOf(const Method& method, bool with_slopes) {
  static constexpr auto kTable = TableOf(scalar::Methods());
  return kTable[method.index][with_slopes ? 1 : 0];
}

}  // namespace drape::core::surface
