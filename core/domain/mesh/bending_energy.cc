#include "core/domain/mesh/bending_energy.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <vector>

#include "core/base/parallel.h"
#include "core/estimate/guards/cap_rise.h"

namespace drape::core::surface {
namespace {

// A thinner face is no stiffer than one with this cotangent, or its terms would drown the others
// in rounding and slow the solver. At 30, meshes on survey tracks begin to lose accuracy.
constexpr double kMostCotangent = 100;
// Among slivers even a smooth field's slope jumps much, and the plate would lock. So no term may
// answer to a Hessian by more than this many times what it does on an even mesh.
constexpr double kMostResponse = 1.5;
// A vertex with more edges has a term for each, since one term couples all of its vertices.
constexpr int kMostEdgesInTerm = 16;

double Cotangent(const SurfaceMesh& mesh, std::int32_t face, int corner) {
  const auto v = mesh.Corners(face);
  const Vec3 a = v[Next(corner)] - v[corner], b = v[Previous(corner)] - v[corner];
  return Dot(a, b) / std::max(Norm(Cross(a, b)), kEpsilon * Norm(a) * Norm(b));
}

Vec3 StepOf(const SurfaceMesh& mesh, std::int32_t half_edge) {
  const auto v = mesh.Corners(half_edge / 3);
  return v[Previous(half_edge % 3)] - v[Next(half_edge % 3)];
}

// Adds to a term the jump of the slope across an inner edge, times its length and `factors`.
void AddJump(const SurfaceMesh& mesh, std::int32_t half_edge, const Vec3& factors,
             std::vector<TermPart>& term) {
  std::array<std::pair<std::int32_t, double>, 6> parts;
  auto* part = parts.begin();
  // A field that curves along the edge jumps by `along`, and one that curves across it by `across`.
  double largest = 0, along = 0, across = 0;
  for (const std::int32_t h : {half_edge, mesh.twins[half_edge / 3][half_edge % 3]}) {
    const std::int32_t f = h / 3, i = h % 3;
    const double at_start = Cotangent(mesh, f, Next(i)), at_end = Cotangent(mesh, f, Previous(i));
    *part++ = {mesh.faces[f][i], at_start + at_end};
    *part++ = {mesh.faces[f][Next(i)], -at_end};
    *part++ = {mesh.faces[f][Previous(i)], -at_start};
    largest = std::max({largest, std::abs(at_start), std::abs(at_end)});
    across += Norm(mesh.AreaVector(f));
    along += Norm(mesh.AreaVector(f)) * at_start * at_end;
  }
  // Limiting only whole terms would let one flat sliver drown the other edges at its corners.
  const double share =
      std::min(ShareWithin(largest, kMostCotangent), ShareWithin(along, kMostResponse * across));
  for (const auto& [vertex, weight] : parts) {
    auto found = std::ranges::find(term, vertex, &TermPart::vertex);
    if (found == term.end()) found = term.insert(found, {vertex, {0, 0, 0}});
    found->factors += factors * (weight * share);
  }
}

// Each of a term's three sums takes a quadratic field with the Hessian H to <Q, H>. On an even
// mesh |Q|^2 is the area that the term stands for. The second part is the first edge's start.
void LimitResponse(const SurfaceMesh& mesh, double area, std::span<TermPart> term) {
  for (double Vec3::* sum : {&Vec3::x, &Vec3::y, &Vec3::z}) {
    std::array<Vec3, 3> q{};
    for (const TermPart& part : term) {
      const Vec3 d = mesh.points[part.vertex] - mesh.points[term[1].vertex];
      const Vec3 half = d * (part.factors.*sum / 2);
      q = {q[0] + half * d.x, q[1] + half * d.y, q[2] + half * d.z};
    }
    const double response = std::sqrt(SquaredNorm(q[0]) + SquaredNorm(q[1]) + SquaredNorm(q[2]));
    const double share = ShareWithin(response, kMostResponse * std::sqrt(area));
    for (TermPart& part : term) part.factors.*sum *= share;
  }
}

// For each sector, its area and the half-edges that leave it between two smoothly joined faces.
struct Stars {
  explicit Stars(const SurfaceMesh& mesh)
      : first(mesh.sector_count() + 1, 0), areas(mesh.sector_count(), 0.0) {
    const auto each_smooth = [&](const auto& use) {
      for (std::int32_t f = 0; f < mesh.face_count(); ++f) {
        for (int i = 0; i < 3; ++i) {
          if (mesh.twins[f][i] >= 0 && !mesh.IsCrease(f, i))
            use(mesh.sectors[f][Next(i)], 3 * f + i);
        }
      }
    };
    each_smooth([&](std::int32_t sector, std::int32_t /*half_edge*/) { ++first[sector]; });
    std::partial_sum(first.begin(), first.end(), first.begin());
    half_edges.resize(first.back());
    each_smooth([&](std::int32_t sector, std::int32_t h) { half_edges[--first[sector]] = h; });
    for (std::int32_t f = 0; f < mesh.face_count(); ++f) {
      for (const std::int32_t sector : mesh.sectors[f])
        areas[sector] += Norm(mesh.AreaVector(f)) / 6;
    }
  }

  Array<std::int32_t> first, half_edges;
  Array<double> areas;
};

}  // namespace

void ForEachEnergyTerm(const SurfaceMesh& mesh, std::span<const double> reach,
                       const Monitor& monitor,
                       absl::FunctionRef<void(std::span<const TermPart>)> use) {
  constexpr int kBetweenChecks = 4096;
  std::vector<TermPart> term;
  const auto finish = [&](double area) {
    LimitResponse(mesh, area, term);
    use(term);
    term.clear();
  };
  const Stars stars(mesh);
  for (std::int32_t sector = 0; sector < mesh.sector_count(); ++sector) {
    if (sector % kBetweenChecks == 0) CheckCancelled(monitor);
    const Tangents frame = TangentsAt(mesh.sector_normals[sector]);
    const std::int32_t count = stars.first[sector + 1] - stars.first[sector];
    const bool apart = count > kMostEdgesInTerm;
    const double area = stars.areas[sector] / (apart ? count : 1);
    // Half of each jump is this vertex's, and |H|^2 = ((xx + yy)^2 + (xx - yy)^2 + (2 xy)^2) / 2.
    const double scale = 0.5 / std::sqrt(2 * area);
    for (std::int32_t k = 0; k < count; ++k) {
      const std::int32_t h = stars.half_edges[stars.first[sector] + k];
      const auto [x, y] = frame.Project(StepOf(mesh, h));
      const Vec3 parts{x * x + y * y, x * x - y * y, 2 * x * y};
      AddJump(mesh, h, parts * (scale / parts.x), term);
      if (apart || k == count - 1) finish(area);
    }
  }
  for (std::int32_t f = 0; f < mesh.face_count(); ++f) {
    if (f % kBetweenChecks == 0) CheckCancelled(monitor);
    for (int i = 0; i < 3; ++i) {
      const std::int32_t h = 3 * f + i, twin = mesh.twins[f][i];
      if (twin > h) continue;
      const std::int32_t from = mesh.faces[f][Next(i)], to = mesh.faces[f][Previous(i)];
      const double length = (reach[from] + reach[to]) / 2;
      const double edge = Norm(StepOf(mesh, h));
      const double area =
          (Norm(mesh.AreaVector(f)) + (twin < 0 ? 0 : Norm(mesh.AreaVector(twin / 3)))) / 6;
      // The slope along an edge is half of the gradient, in the mean square.
      const double tension = std::sqrt(std::min(2 * area / (edge * edge), kMostCotangent)) / length;
      use(std::array<TermPart, 2>{{{from, {tension, 0, 0}}, {to, {-tension, 0, 0}}}});
      if (!mesh.IsCrease(f, i)) continue;
      // A crease gives as much as a strip one reach wide. So the slope may jump there, yet a mesh
      // that is all creases still bends as a plate.
      AddJump(mesh, h, {1 / std::sqrt(edge * length), 0, 0}, term);
      finish(area);
    }
  }
}

}  // namespace drape::core::surface
