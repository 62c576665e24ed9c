#include "core/domain/mesh/normals.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

#include "core/base/parallel.h"
#include "core/domain/mesh/ring_fit.h"

namespace drape::core::surface {
namespace {

// These are all cosines. The first is a little over 60 degrees, so that rounding does not decide
// about the edges of a hexagonal prism one by one.
constexpr double kLeastSmoothBend = 0.5 - 1e-6;
constexpr double kLeastMargin = 0.2;
// A normal that was given for a whole vertex of a crease is a compromise, and suits neither side.
constexpr double kLeastForGivenOnCrease = 0.94;
// A fit that turns a normal farther than this has not found a smooth surface.
constexpr double kLeastForFitted = 0.9;

// A vertex is the tip of a cone if its faces slope by at least kLeastTipSlope radians, and the
// faces beyond them bend on by less than kMostBendPastTip of that. On a smooth surface they would
// bend by once or twice as much. A blunter tip is rounded off at little cost.
constexpr double kLeastTipSlope = 0.2, kMostBendPastTip = 0.25;

// The least cosine between a face's normal and its corners', and the least among the corners'.
struct Margin {
  double to_face = 1, mutual = 1;
};

Margin MarginOf(const SurfaceMesh& mesh, std::int32_t f, const Vec3& face_normal) {
  Margin margin;
  for (int i = 0; i < 3; ++i) {
    const Vec3& normal = mesh.sector_normals[mesh.sectors[f][i]];
    margin.to_face = std::min(margin.to_face, Dot(normal, face_normal));
    margin.mutual =
        std::min(margin.mutual, Dot(normal, mesh.sector_normals[mesh.sectors[f][Next(i)]]));
  }
  return margin;
}

// The least |t| at which a face, with each corner moved t along its normal, is seen edge on.
double ReachOf(const SurfaceMesh& mesh, std::int32_t f) {
  const auto v = mesh.Corners(f);
  const auto normal = [&](int i) { return mesh.vertex_normals[mesh.faces[f][i]]; };
  const Vec3 e1 = v[1] - v[0], e2 = v[2] - v[0];
  const Vec3 d1 = normal(1) - normal(0), d2 = normal(2) - normal(0);
  double reach = kInfinity;
  for (int i = 0; i < 3; ++i) {
    const double a = Dot(normal(i), Cross(d1, d2)), c = Dot(normal(i), Cross(e1, e2));
    const double b = Dot(normal(i), Cross(e1, d2) + Cross(d1, e2));
    if (c <= 0) return 0;
    // On a sphere the root is double, and rounding must not lose it.
    const double discriminant = b * b - 4 * a * c;
    if (discriminant < -1e-9 * b * b) continue;
    reach = std::min(reach, 2 * c / (std::abs(b) + std::sqrt(std::max(0.0, discriminant))));
  }
  return reach;
}

class NormalFinder {
 public:
  NormalFinder(SurfaceMesh& mesh, std::span<const std::array<Vec3, 3>> given,
               const Monitor& monitor)
      : mesh_(mesh),
        given_(given),
        monitor_(monitor),
        face_normals_(mesh.faces.size()),
        angles_(3 * mesh.faces.size()),
        cut_(3 * mesh.faces.size(), 0) {}

  void Run() {
    ForEach(mesh_.faces.size(), monitor_, [&](std::int32_t f) {
      face_normals_[f] = Unit(mesh_.AreaVector(f));
      for (int i = 0; i < 3; ++i) angles_[3 * f + i] = mesh_.Angle(f, i);
    });
    for (std::int32_t h = 0; h < CornerCount(); ++h) {
      const std::int32_t twin = mesh_.twins[h / 3][h % 3];
      cut_[h] = twin < 0 || Dot(face_normals_[h / 3], face_normals_[twin / 3]) < kLeastSmoothBend;
    }
    FindTips();
    // This ends, as a face with three cuts has only its own normal.
    do {
      CheckCancelled(monitor_);
      FindSectors();
      AverageNormals();
      TakeGivenNormals();
      RevertUnsafeNormals();
    } while (CutUnsafeFaces());
    mesh_.LinkSectors(mean_.size());
    FitNormals();
    RevertUnsafeNormals();
    mesh_.SetVertexNormals();
    if (!given_.empty()) CountReplacedNormals();
  }

 private:
  enum Source : std::uint8_t { kMean, kGiven, kFitted };

  std::int32_t CornerCount() const { return 3 * mesh_.face_count(); }
  std::int32_t SectorOf(std::int32_t corner) const { return mesh_.sectors[corner / 3][corner % 3]; }

  void FindTips() {
    struct Fan {
      double angle = 0, bend_beyond = 0, faces = 0;
      bool closed = true;
    };
    std::vector<Fan> fans(mesh_.points.size());
    for (std::int32_t c = 0; c < CornerCount(); ++c) {
      const std::int32_t f = c / 3, i = c % 3;
      Fan& fan = fans[mesh_.faces[f][i]];
      fan.angle += angles_[c];
      fan.closed = fan.closed && !cut_[3 * f + Next(i)];
      ++fan.faces;
      if (!cut_[c])
        fan.bend_beyond += Norm(face_normals_[f] - face_normals_[mesh_.twins[f][i] / 3]);
    }
    tips_.resize(fans.size());
    std::ranges::transform(fans, tips_.begin(), [](const Fan& fan) {
      // The angles at the tip of a round cone sum to 2 pi cos(slope).
      const double slope = std::acos(std::min(1.0, fan.angle / (2 * std::numbers::pi)));
      return fan.closed && slope >= kLeastTipSlope &&
             fan.bend_beyond < kMostBendPastTip * slope * fan.faces;
    });
  }

  // A tip has no normal of its own, so each of its faces is a sector.
  void FindSectors() {
    mesh_.sectors.assign(mesh_.faces.size(), Face{-1, -1, -1});
    std::int32_t count = 0;
    for (std::int32_t start = 0; start < CornerCount(); ++start) {
      if (SectorOf(start) >= 0) continue;
      mesh_.sectors[start / 3][start % 3] = count;
      for (const auto turn : {Next, Previous}) {
        if (tips_[mesh_.faces[start / 3][start % 3]]) break;
        for (std::int32_t f = start / 3, i = start % 3; !cut_[3 * f + turn(i)];) {
          const std::int32_t twin = mesh_.twins[f][turn(i)];
          f = twin / 3;
          i = turn(twin % 3);
          if (mesh_.sectors[f][i] >= 0) break;
          mesh_.sectors[f][i] = count;
        }
      }
      ++count;
    }
    source_.assign(count, kMean);
  }

  // Weighted by angle, so that they don't depend on how a flat part is divided.
  void AverageNormals() {
    mean_.assign(source_.size(), Vec3{0, 0, 0});
    for (std::int32_t c = 0; c < CornerCount(); ++c) {
      mean_[SectorOf(c)] += face_normals_[c / 3] * angles_[c];
    }
    for (std::int32_t c = 0; c < CornerCount(); ++c) {
      Vec3& sum = mean_[SectorOf(c)];
      if (!(SquaredNorm(sum) > 0)) sum = face_normals_[c / 3];
    }
    for (Vec3& normal : mean_) normal = Unit(normal);
    mesh_.sector_normals = mean_;
  }

  // A sector needs one normal for all its corners: a file with each face's own normal tells nothing
  // of the surface. Only a normal's line counts, not its sense.
  void TakeGivenNormals() {
    if (given_.empty()) return;
    Array<std::int32_t> first_sector(mesh_.points.size(), -1);
    Array<std::uint8_t> split(mesh_.points.size(), 0), seen(source_.size(), 0);
    for (std::int32_t c = 0; c < CornerCount(); ++c) {
      const std::int32_t v = mesh_.faces[c / 3][c % 3];
      if (first_sector[v] < 0) first_sector[v] = SectorOf(c);
      if (first_sector[v] != SectorOf(c)) split[v] = 1;
    }
    for (std::int32_t c = 0; c < CornerCount(); ++c) {
      const std::int32_t sector = SectorOf(c);
      const Vec3& given = given_[c / 3][c % 3];
      const double cosine = Dot(given, mean_[sector]);
      const double least = split[mesh_.faces[c / 3][c % 3]] ? kLeastForGivenOnCrease : kLeastMargin;
      if (!seen[sector] && std::abs(cosine) >= least) {
        mesh_.sector_normals[sector] = given * std::copysign(1.0, cosine);
        source_[sector] = kGiven;
      } else if (std::abs(Dot(given, mesh_.sector_normals[sector])) < 1 - 1e-7) {
        Revert(sector);
      }
      seen[sector] = 1;
    }
  }

  // The surface is the graph of its height over the tangent plane, and a cubic through the
  // neighbours has the slope by which that plane is wrong.
  void FitNormals() {
    const Array<Vec3> rough = mesh_.sector_normals;
    ForChunks(rough.size(), 1024, monitor_, [&](std::size_t begin, std::size_t end) {
      RingFit fit(mesh_, rough);
      for (auto sector = static_cast<std::int32_t>(begin); std::cmp_less(sector, end); ++sector) {
        if (source_[sector] == kGiven) continue;
        fit.MoveTo(sector);
        if (fit.degree() < 2) continue;
        const Vec3& origin = mesh_.points[mesh_.vertex_of_sector[sector]];
        fit.Fit([&](std::int32_t v) { return Dot(mesh_.points[v] - origin, rough[sector]); });
        const Vec3 fitted = Unit(rough[sector] - fit.Gradient({0, 0, 0}));
        if (!(Dot(fitted, rough[sector]) >= kLeastForFitted)) continue;
        mesh_.sector_normals[sector] = fitted;
        source_[sector] = kFitted;
      }
    });
  }

  // Given normals are trusted up to a right angle apart, which is where a chart would fold.
  bool IsSafe(std::int32_t f) const {
    const Margin margin = MarginOf(mesh_, f, face_normals_[f]);
    const bool trusted =
        std::ranges::all_of(mesh_.sectors[f], [&](std::int32_t s) { return source_[s] == kGiven; });
    return margin.to_face >= kLeastMargin && margin.mutual >= (trusted ? -kEpsilon : kLeastMargin);
  }

  bool Revert(std::int32_t sector) {
    mesh_.sector_normals[sector] = mean_[sector];
    return std::exchange(source_[sector], kMean) != kMean;
  }

  void RevertUnsafeNormals() {
    for (bool changed = true; changed;) {
      CheckCancelled(monitor_);
      changed = false;
      for (std::int32_t f = 0; f < mesh_.face_count(); ++f) {
        if (IsSafe(f)) continue;
        const Face& sectors = mesh_.sectors[f];
        const bool any_fitted =
            std::ranges::any_of(sectors, [&](std::int32_t s) { return source_[s] == kFitted; });
        for (const std::int32_t sector : sectors) {
          if (!any_fitted || source_[sector] == kFitted) changed = Revert(sector) || changed;
        }
      }
    }
  }

  bool CutUnsafeFaces() {
    bool changed = false;
    for (std::int32_t f = 0; f < mesh_.face_count(); ++f) {
      if (IsSafe(f)) continue;
      for (int i = 0; i < 3; ++i) {
        if (cut_[3 * f + i]) continue;
        cut_[3 * f + i] = cut_[mesh_.twins[f][i]] = 1;
        changed = true;
      }
    }
    return changed;
  }

  void CountReplacedNormals() {
    Array<std::uint8_t> replaced(mesh_.points.size(), 0);
    for (std::int32_t sector = 0; sector < mesh_.sector_count(); ++sector) {
      if (source_[sector] != kGiven) replaced[mesh_.vertex_of_sector[sector]] = 1;
    }
    mesh_.repairs.replaced_normals = std::ranges::count(replaced, 1);
  }

  SurfaceMesh& mesh_;
  std::span<const std::array<Vec3, 3>> given_;
  const Monitor& monitor_;
  Array<Vec3> face_normals_;
  Array<double> angles_;      // Of each corner.
  Array<std::uint8_t> cut_;   // Whether a half-edge is on a crease or the boundary.
  Array<std::uint8_t> tips_;  // Whether a vertex is the tip of a cone.
  Array<Vec3> mean_;          // Of each sector's faces' normals.
  Array<Source> source_;      // Of each sector's normal.
};

}  // namespace

void SetCreasesAndNormals(SurfaceMesh& mesh, std::span<const std::array<Vec3, 3>> given,
                          const Monitor& monitor) {
  NormalFinder(mesh, given, monitor).Run();
}

MeshReport Measure(const SurfaceMesh& mesh) {
  MeshReport report{.vertex_count = std::ssize(mesh.vertices),
                    .flipped_face_count = mesh.repairs.flipped_faces,
                    .dropped_face_count = mesh.repairs.dropped_faces,
                    .margin = 1,
                    .reach = kInfinity};
  for (std::int32_t f = 0; f < mesh.face_count(); ++f) {
    for (int i = 0; i < 3; ++i) {
      if (mesh.twins[f][i] < 0) ++report.boundary_edge_count;
      if (mesh.twins[f][i] > 3 * f + i && mesh.IsCrease(f, i)) ++report.crease_edge_count;
    }
    const Margin margin = MarginOf(mesh, f, Unit(mesh.AreaVector(f)));
    report.margin = std::min({report.margin, margin.to_face, margin.mutual});
    report.reach = std::min(report.reach, ReachOf(mesh, f) / mesh.scale.per_unit);
  }
  return report;
}

}  // namespace drape::core::surface
