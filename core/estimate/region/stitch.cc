#include "core/estimate/region/stitch.h"

#include <Eigen/Eigenvalues>
#include <Eigen/SparseCholesky>
#include <map>

#include "core/base/parallel.h"
#include "core/region/region.h"

namespace drape::core {
namespace {

using Role = Network::Role;

// The change reaches this many edges from a line, which passes the small triangles at its bends.
constexpr int kMostEdges = 12;

// The gradient of each corner's hat function, and twice the area.
struct Hats {
  Hats(const Triangulation& open, std::size_t t)
      : area(open.space.Turn(open.Corner(t, 0), open.Corner(t, 1), open.Corner(t, 2))) {
    const Vec3 up = open.space.Normal(open.Corner(t, 0));
    for (int i = 0; i < 3; ++i)
      slope[i] = Cross(up, open.Corner(t, Previous(i)) - open.Corner(t, Next(i))) * (1 / area);
  }

  double area;
  std::array<Vec3, 3> slope;
};

// Finds the new values u, one for each set of joined vertices, that minimise the integral of
// |grad(u - estimate)|^2 for linear patches.
class ValueStitcher {
 public:
  ValueStitcher(const EstimateRequest& request, const Network& network, VertexData& data)
      : request_(request),
        network_(network),
        sectors_(network.sectors),
        data_(data),
        stitched_(data.values),
        unknown_of_(data.values.size(), -1),
        changes_(data.values.size()) {}

  void Run() {
    FindUnknowns();
    for (std::int32_t t = 0; t < std::ssize(sectors_.open.triangles); ++t) {
      const auto changes = [&](std::int32_t v) { return changes_[v]; };
      if (std::ranges::any_of(sectors_.open.triangles[t].corner, changes) &&
          Hats(sectors_.open, t).area > 0)
        triangles_.push_back(t);
    }
    Solve();
    AddSlopes();
    data_.values = std::move(stitched_);
  }

 private:
  bool KeepsSample(std::int32_t v) const {
    return !request_.estimator.smooths && network_.roles[v] == Role::kSampled;
  }

  double HeightAt(std::int32_t v) const {
    return request_.heights.empty() ? kNaN : request_.heights[sectors_.point_of[v]];
  }

  void FindUnknowns() {
    std::vector<std::int32_t> ring;
    const auto meet = [&](std::int32_t v) {
      if (!changes_[v]) ring.push_back(v);
      changes_[v] = true;
    };
    for (const auto& [left, right] : sectors_.seams) {
      for (const std::int32_t v : {left[0], left[1], right[0], right[1]}) meet(v);
    }
    for (std::int32_t v = 0; v < network_.vertex_count(); ++v) {
      if (!std::isnan(HeightAt(v))) meet(v);  // A breakline may run along a shore.
    }
    std::vector<bool> is_given(changes_.size());
    for (const std::int32_t v : ring) {
      const std::int32_t first = sectors_.joined[v];
      const double height = HeightAt(v);
      if (!KeepsSample(v) && (std::isnan(height) || is_given[first])) continue;
      stitched_[first] = KeepsSample(v) ? data_.values[v] : height;
      is_given[first] = true;
    }
    for (int edges = 0; edges < kMostEdges; ++edges) {
      for (const std::int32_t v : std::exchange(ring, {})) {
        for (const auto& [to, length] : network_.edges.Of(v)) {
          if (!KeepsSample(to)) meet(to);
        }
      }
    }
    for (std::int32_t v = 0; v < network_.vertex_count(); ++v) {
      if (network_.roles[v] == Role::kCutOff) changes_[v] = true;
      if (changes_[v] && sectors_.joined[v] == v && !is_given[v]) unknown_of_[v] = unknown_count_++;
    }
  }

  void Solve() {
    // What is cut off has no estimate, so it must not pull at the other side.
    constexpr double kWeightOfCutOff = 1e-12;
    std::vector<Eigen::Triplet<double>> entries;
    Eigen::VectorXd right = Eigen::VectorXd::Zero(unknown_count_);
    for (const std::int32_t t : triangles_) {
      const auto& corner = sectors_.open.triangles[t].corner;
      const Hats hats(sectors_.open, t);
      const double weight =
          hats.area * (network_.roles[corner[0]] == Role::kCutOff ? kWeightOfCutOff : 1);
      for (int i = 0; i < 3; ++i) {
        const std::int32_t row = unknown_of_[sectors_.joined[corner[i]]];
        for (int j = 0; row >= 0 && j < 3; ++j) {
          const std::int32_t first = sectors_.joined[corner[j]];
          const double entry = weight * Dot(hats.slope[i], hats.slope[j]);
          right[row] -= entry * (stitched_[first] - data_.values[corner[j]]);
          if (unknown_of_[first] >= 0) entries.emplace_back(row, unknown_of_[first], entry);
        }
      }
    }
    // A smooth fit may have nothing that holds a value, and each site then holds its own a little.
    // The least weight keeps a vertex whose triangles are all flat from being free.
    for (std::int32_t v = 0; v < network_.vertex_count(); ++v) {
      const std::int32_t first = sectors_.joined[v], row = unknown_of_[first];
      if (row < 0) continue;
      const double weight = network_.roles[v] == Role::kSampled ? 1 : 1e-30;
      entries.emplace_back(row, row, weight);
      right[row] -= weight * (stitched_[first] - data_.values[v]);
    }
    Eigen::SparseMatrix<double> matrix(unknown_count_, unknown_count_);
    matrix.setFromTriplets(entries.begin(), entries.end());
    const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> solver(matrix);
    const Eigen::VectorXd steps = solver.solve(right);
    for (std::int32_t v = 0; v < network_.vertex_count(); ++v) {
      if (unknown_of_[v] >= 0) stitched_[v] += steps[unknown_of_[v]];
      stitched_[v] = stitched_[sectors_.joined[v]];
    }
  }

  // Each vertex takes on the change's mean slope, by area, over its triangles.
  void AddSlopes() {
    std::map<std::int32_t, std::pair<Vec3, double>> sums;
    for (const std::int32_t t : triangles_) {
      const auto& corner = sectors_.open.triangles[t].corner;
      const Hats hats(sectors_.open, t);
      Vec3 slope{0, 0, 0};
      for (int i = 0; i < 3; ++i)
        slope += hats.slope[i] * (stitched_[corner[i]] - data_.values[corner[i]]);
      for (const std::int32_t v : corner) {
        if (!changes_[v]) continue;
        sums[v].first += slope * hats.area;
        sums[v].second += hats.area;
      }
    }
    for (const auto& [v, sum] : sums) {
      data_.gradients[v] += Tangential(sum.first * (1 / sum.second),
                                       sectors_.open.space.Normal(sectors_.open.points[v]));
    }
  }

  const EstimateRequest& request_;
  const Network& network_;
  const Sectors& sectors_;
  VertexData& data_;
  Array<double> stitched_;
  std::vector<std::int32_t> unknown_of_;  // For the first of each set of joined vertices, or -1.
  std::int32_t unknown_count_ = 0;
  std::vector<bool> changes_;
  std::vector<std::int32_t> triangles_;  // Those with a corner that changes.
};

// A breakline's edge at a point: the slopes of these two vertices must agree along `way`.
struct Hinge {
  std::int32_t left, right;
  Vec3 way;
};

// A linear form in the gradients at one point: for each vertex, the vector that multiplies its own.
using Row = std::map<std::int32_t, Vec3>;

// Takes out of a row its parts along some orthonormal ones, and scales it to length 1. It returns
// the length that was left. `weight` gives each vertex's weight in the inner product.
double Orthonormalise(std::span<const Row> earlier, absl::FunctionRef<double(std::int32_t)> weight,
                      Row& row) {
  const auto product = [&](const Row& other) {
    double sum = 0;
    for (const auto& [v, part] : other) sum += weight(v) * Dot(part, row[v]);
    return sum;
  };
  for (const Row& other : earlier) {
    const double overlap = product(other);
    for (const auto& [v, part] : other) row[v] += part * -overlap;
  }
  const double length = std::sqrt(product(row));
  for (auto& [v, part] : row) part = part * (length > 0 ? 1 / length : 0);
  return length;
}

// The least change to the gradients at one point that meets all of its hinges. A change counts by
// its vertex's area, so a sliver between two lines takes on the slopes of its wide neighbours.
void AgreeAlong(std::span<const Hinge> hinges, std::span<const double> areas,
                Array<Vec3>& gradients, const Monitor& monitor) {
  const auto ease = [&](std::int32_t v) { return 1 / areas[v]; };
  std::vector<Row> plain, weighted;
  for (const auto& [left, right, way] : hinges) {
    CheckCancelled(monitor);
    if (left == right) continue;
    // A hinge in line with an earlier one says nothing new.
    Row row{{left, way}, {right, way * -1}};
    Row rest = row;
    if (Orthonormalise(plain, [](std::int32_t) { return 0.5; }, rest) <= kStraightSine) continue;
    plain.push_back(std::move(rest));
    Orthonormalise(weighted, ease, row);
    double excess = 0;
    for (const auto& [v, part] : row) excess += Dot(part, gradients[v]);
    for (const auto& [v, part] : row) gradients[v] += part * (-excess * ease(v));
    weighted.push_back(std::move(row));
  }
}

// For each vertex, about twice the area of its triangles. It is positive.
std::vector<double> AreasOf(const Triangulation& open) {
  std::vector<double> areas(open.points.size(), open.resolution * open.resolution);
  for (std::size_t t = 0; t < open.triangles.size(); ++t) {
    const double area = open.space.Turn(open.Corner(t, 0), open.Corner(t, 1), open.Corner(t, 2));
    for (const std::int32_t v : open.triangles[t].corner) areas[v] += std::abs(area);
  }
  return areas;
}

// Along an edge with heights, the slope is that of the heights. Each vertex's gradient takes the
// least-squares answer in the directions that its edges fix well: along the line, and across it too
// at a bend of 25 degrees or more.
void FollowHeights(const Sectors& sectors, std::span<const double> heights,
                   Array<Vec3>& gradients) {
  const Triangulation& open = sectors.open;
  std::map<std::int32_t, std::pair<Eigen::Matrix2d, Eigen::Vector2d>> equations;
  for (const auto& [corner, neighbor] : open.triangles) {
    for (int k = 0; k < 6; ++k) {  // Each edge, each way.
      if (neighbor[k / 2] != kNoTriangle) continue;
      std::int32_t from = corner[Next(k / 2)], to = corner[Previous(k / 2)];
      if (k % 2 == 1) std::swap(from, to);
      const Vec3 &at = open.points[from], step = open.points[to] - at;
      const double slope = (heights[sectors.point_of[to]] - heights[sectors.point_of[from]]) /
                           open.space.Arc(Norm(step));
      if (std::isnan(slope)) continue;
      const Tangents axes = open.space.TangentsAt(at);
      const Eigen::Vector2d way =
          Eigen::Vector2d(Dot(axes.u, step), Dot(axes.v, step)).normalized();
      auto& [matrix, misfit] =
          equations.try_emplace(from, Eigen::Matrix2d::Zero(), Eigen::Vector2d::Zero())
              .first->second;
      matrix += way * way.transpose();
      misfit += way * (slope - Dot(gradients[from], axes.Embed({way.x(), way.y()})));
    }
  }
  constexpr double kLeastFixed = 0.1;  // 1 - cos(25 degrees).
  for (const auto& [vertex, equation] : equations) {
    Eigen::SelfAdjointEigenSolver<Eigen::Matrix2d> solver;
    solver.computeDirect(equation.first);
    for (int k = 0; k < 2; ++k) {
      if (solver.eigenvalues()[k] < kLeastFixed) continue;
      const Eigen::Vector2d way = solver.eigenvectors().col(k);
      gradients[vertex] += open.space.TangentsAt(open.points[vertex]).Embed({way.x(), way.y()}) *
                           (way.dot(equation.second) / solver.eigenvalues()[k]);
    }
  }
}

}  // namespace

void StitchBreaklines(const EstimateRequest& request, const Network& network, VertexData& data,
                      const Monitor& monitor) {
  const Sectors& sectors = network.sectors;
  if (sectors.seams.empty() && request.heights.empty()) return;
  ValueStitcher(request, network, data).Run();
  if (!request.heights.empty()) FollowHeights(sectors, request.heights, data.gradients);
  std::map<std::int32_t, std::vector<Hinge>> hinges;
  for (const auto& [left, right] : sectors.seams) {
    for (int end = 0; end < 2; ++end) {
      const Vec3 &at = sectors.open.points[left[end]], &to = sectors.open.points[left[1 - end]];
      hinges[sectors.joined[left[end]]].push_back(
          {left[end], right[end], Unit(Tangential(to - at, sectors.open.space.Normal(at)))});
    }
  }
  const std::vector<double> areas = AreasOf(sectors.open);
  for (const auto& [first, at_point] : hinges) AgreeAlong(at_point, areas, data.gradients, monitor);
}

}  // namespace drape::core
