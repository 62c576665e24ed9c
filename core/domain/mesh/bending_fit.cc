#include "core/domain/mesh/bending_fit.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "core/base/status.h"
#include "core/domain/mesh/bending_energy.h"
#include "core/domain/mesh/multigrid.h"
#include "core/domain/mesh/trend.h"
#include "core/space/nearest.h"

namespace drape::core::surface {
namespace {

// A slope carries on for this many spacings of the samples, or as far as they all spread if that
// is less. So tension hardly shows among the samples, and levels the field off beyond them.
constexpr double kReachInSpacings = 8;
// A sample's squared misfit counts 1 / (slack * the area of a vertex). With the least slack the
// plate gives way only to samples within an edge of each other, whose difference the mesh could
// not hold. The slack grows with the samples for each vertex, until it averages noise about as the
// two-stage fit does where that takes over.
constexpr double kLeastSlack = 0.01, kSlackPerSample = 0.3, kMostSlack = 0.1;

// Sums a sparse matrix from entries in any order, holding only a batch of them at a time.
class MatrixSum {
 public:
  MatrixSum(std::size_t rows, std::size_t columns)
      : sum_(static_cast<Eigen::Index>(rows), static_cast<Eigen::Index>(columns)),
        batch_size_(4 * rows + 4096) {}

  void Add(int row, int column, double value) {
    if (batch_.size() == batch_size_) Flush();
    batch_.emplace_back(row, column, value);
  }
  void MoveTo(SparseRows& matrix) {
    Flush();
    batch_.shrink_to_fit();
    matrix.swap(sum_);
  }

 private:
  void Flush() {
    SparseRows part(sum_.rows(), sum_.cols());
    part.setFromTriplets(batch_.begin(), batch_.end());
    sum_ += part;
    batch_.clear();
  }

  SparseRows sum_;
  std::size_t batch_size_;
  std::vector<Eigen::Triplet<double>> batch_;
};

// The equations for the unknown values u: matrix u = by_site * samples - by_vertex * known values.
class Plate {
 public:
  Plate(const FootLocator& locator, const SampleSites& sites,
        std::span<const std::int32_t> vertex_of_site, const Coverage& coverage,
        const Monitor& monitor)
      : mesh_(locator.mesh()),
        areas_(mesh_.VertexAreas()),
        unknown_of_vertex_(NumberUnknowns(coverage)),
        count_(std::ranges::max(unknown_of_vertex_) + 1),
        places_(sites.points),
        lower_sum_(count_, count_),
        by_vertex_sum_(count_, areas_.size()),
        by_site_sum_(count_, places_.size()) {
    ForEachEnergyTerm(mesh_, Reaches(coverage), monitor,
                      [&](std::span<const TermPart> term) { AddTerm(term); });
    AddSamples(locator, vertex_of_site, coverage, monitor);
    AddLoneParts(sites, coverage);
    by_vertex_sum_.MoveTo(by_vertex_);
    by_site_sum_.MoveTo(by_site_);
    SparseRows matrix;
    {
      SparseRows lower;
      lower_sum_.MoveTo(lower);
      matrix = lower.selfadjointView<Eigen::Lower>();
    }
    solver_.emplace(matrix, Nodes(), monitor);
  }

  // The plate bends to what the trend leaves. Says whether the equations were solved.
  bool Fit(std::span<const double> samples, std::span<double> values,
           const Monitor& monitor) const {
    const SpatialTrend trend(places_, samples, mesh_.points);
    Eigen::VectorXd at_sites(samples.size()), at_vertices(values.size());
    for (int site = 0; site < at_sites.size(); ++site) {
      at_sites[site] = trend.Remove(samples[site], places_[site]);
    }
    for (int v = 0; v < at_vertices.size(); ++v) {
      at_vertices[v] = unknown_of_vertex_[v] < 0 ? trend.Remove(values[v], mesh_.points[v]) : 0;
    }
    const std::optional<Eigen::VectorXd> rest =
        solver_->Solve(by_site_ * at_sites - by_vertex_ * at_vertices, monitor);
    if (!rest) return false;
    for (std::size_t v = 0; v < values.size(); ++v) {
      const int unknown = unknown_of_vertex_[v];
      if (unknown >= 0) values[v] = trend.Restore((*rest)[unknown], mesh_.points[v]);
    }
    return true;
  }

 private:
  static Array<int> NumberUnknowns(const Coverage& coverage) {
    Array<int> numbers(coverage.cover.size());
    int count = 0;
    for (std::size_t v = 0; v < numbers.size(); ++v) {
      numbers[v] = coverage.cover[v] == Cover::kDense ? -1 : count++;
    }
    return numbers;
  }

  Array<double> Reaches(const Coverage& coverage) const {
    Box box;
    for (const Vec3& place : places_) box.Add(place);
    Array<double> reaches(areas_.size());
    for (std::size_t v = 0; v < reaches.size(); ++v) {
      const double reach = std::min(kReachInSpacings * coverage.spacing[v], Norm(box.Size()));
      reaches[v] = std::max(reach, std::sqrt(areas_[v]));
    }
    return reaches;
  }

  // A vertex on a crease counts with the side of its largest face.
  std::vector<Multigrid::Node> Nodes() const {
    std::vector<Multigrid::Node> nodes(count_);
    Array<double> largest(count_, -1.0);
    for (std::int32_t f = 0; f < mesh_.face_count(); ++f) {
      const double area = Norm(mesh_.AreaVector(f));
      for (const std::int32_t sector : mesh_.sectors[f]) {
        const std::int32_t v = mesh_.vertex_of_sector[sector], unknown = unknown_of_vertex_[v];
        if (unknown < 0 || area <= largest[unknown]) continue;
        largest[unknown] = area;
        nodes[unknown] = {mesh_.points[v], mesh_.sector_normals[sector]};
      }
    }
    return nodes;
  }

  void AddTerm(std::span<const TermPart> term) {
    for (const TermPart& a : term) {
      const int row = unknown_of_vertex_[a.vertex];
      if (row < 0) continue;
      for (const TermPart& b : term) {
        const int column = unknown_of_vertex_[b.vertex];
        if (column < 0) {
          by_vertex_sum_.Add(row, b.vertex, Dot(a.factors, b.factors));
        } else if (column <= row) {
          lower_sum_.Add(row, column, Dot(a.factors, b.factors));
        }
      }
    }
  }

  // Adds weight * (the field at a point of a face - a site's sample)^2 to the energy.
  void Tie(const Face& corners, const Barycentric& u, std::int32_t site, double weight) {
    std::array<TermPart, 3> term;
    for (int i = 0; i < 3; ++i) {
      term[i] = {corners[i], {std::sqrt(weight) * u[i], 0, 0}};
      const int row = unknown_of_vertex_[corners[i]];
      if (row >= 0) by_site_sum_.Add(row, site, weight * u[i]);
    }
    AddTerm(term);
  }

  // The other sites have had their say in the known values.
  void AddSamples(const FootLocator& locator, std::span<const std::int32_t> vertex_of_site,
                  const Coverage& coverage, const Monitor& monitor) {
    Array<std::int32_t> sites;
    Array<Vec3> points;
    for (std::int32_t site = 0; site < std::ssize(vertex_of_site); ++site) {
      if (unknown_of_vertex_[vertex_of_site[site]] < 0) continue;
      sites.push_back(site);
      points.push_back(places_[site]);
    }
    Array<Foot> feet(sites.size());
    locator.LocateEach(points, kInfinity, monitor,
                       [&](std::size_t i, const Foot& foot) { feet[i] = foot; });
    for (std::size_t i = 0; i < sites.size(); ++i) {
      if (feet[i].face < 0) continue;
      const Face& face = mesh_.faces[feet[i].face];
      places_[sites[i]] = mesh_.PointAt(feet[i].face, feet[i].u);
      const double area = (areas_[face[0]] + areas_[face[1]] + areas_[face[2]]) / 3;
      const double density = area / std::pow(coverage.spacing[vertex_of_site[sites[i]]], 2);
      const double slack = std::clamp(kSlackPerSample * density, kLeastSlack, kMostSlack);
      Tie(face, feet[i].u, sites[i], 1 / (slack * area));
    }
  }

  // Ties each vertex of a part without samples to the nearest, so weakly that the steps between
  // one sample's vertices and the next's are smoothed over about their distance.
  void AddLoneParts(const SampleSites& sites, const Coverage& coverage) {
    if (std::ranges::count(coverage.cover, Cover::kNone) == 0) return;
    const NearestPoints nearest(sites.points);
    for (std::int32_t v = 0; v < std::ssize(areas_); ++v) {
      if (coverage.cover[v] != Cover::kNone) continue;
      const NearestPoints::Hit hit = nearest.Nearest(mesh_.points[v]);
      Tie({v, v, v}, {1, 0, 0}, hit.index, 1 / std::max(hit.squared_distance, areas_[v]));
    }
  }

  const SurfaceMesh& mesh_;
  Array<double> areas_;
  Array<int> unknown_of_vertex_;  // -1 if its value is known.
  std::size_t count_;
  Array<Vec3> places_;  // Of the sites; on the mesh, for those that are tied to it.
  MatrixSum lower_sum_, by_vertex_sum_, by_site_sum_;
  SparseRows by_vertex_, by_site_;
  std::optional<Multigrid> solver_;
};

}  // namespace

absl::Status FitByBending(const FootLocator& locator, const SampleSites& sites,
                          std::span<const std::int32_t> vertex_of_site, const Coverage& coverage,
                          std::span<const FieldToFit> samples, std::span<VertexData> fields,
                          const Monitor& monitor) {
  const Plate plate(locator, sites, vertex_of_site, coverage, monitor);
  for (std::size_t i = 0; i < fields.size(); ++i) {
    if (plate.Fit(samples[i].samples->values, fields[i].values, monitor)) continue;
    return Invalid("a field can't be spread between so few samples on this mesh, whose faces are ",
                   "too thin; remesh it, or use the method \"nearest\"");
  }
  return absl::OkStatus();
}

}  // namespace drape::core::surface
