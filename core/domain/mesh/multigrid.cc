#include "core/domain/mesh/multigrid.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "core/base/parallel.h"

namespace drape::core::surface {
namespace {

using Node = Multigrid::Node;

// A system this large is factorised in about a second, however thin the faces, which slow the
// steps down. The coarsest level is smaller, since each step solves it again.
constexpr int kMostFactorised = 30000;
constexpr int kMostInCoarsest = 6000;
// A node that is kept stands for those within this many times its distance to the second nearest.
// That keeps one in four of a square grid, and thins a stretched one only where it is close.
constexpr double kCoarseningRadius = 1.5;
// A level that keeps more than this share of its nodes would cost more than it saves.
constexpr double kMostKept = 0.8;
// A plane needs three nodes. A few more surround the place, and all of them fill the next matrix.
constexpr int kMostParents = 5;
// Nodes whose normals have a lesser cosine are on different sides of a crease or a thin plate.
constexpr double kLeastFacing = 0.5;
// Parents may place a node wrongly by this share of their distance, or else it is kept.
constexpr double kMostMisplacement = 1e-4;
// The error falls by kTolerance, as the root of its energy. An even mesh needs about 25 steps, and
// one full of slivers hundreds. It may stop at kMostSteps, with an error that must still be too
// small to see.
constexpr double kTolerance = 1e-7, kLoosestTolerance = 1e-5;
constexpr int kMostSteps = 2000;

// Chooses the nodes of the next level, and how they give values to this one's.
class Coarsening {
 public:
  Coarsening(const SparseRows& matrix, std::span<const Node> nodes)
      : matrix_(matrix), nodes_(nodes), kept_(nodes.size()) {
    std::vector<bool> covered(nodes.size());
    for (int i = 0; i < matrix.rows(); ++i) {
      if (covered[i]) continue;
      kept_[i] = true;
      ListNearest(i, 2, false);
      if (near_.empty()) continue;
      const double most = kCoarseningRadius * kCoarseningRadius * near_.back().square;
      for (SparseRows::InnerIterator entry(matrix, i); entry; ++entry) {
        if (Square(i, entry.index()) <= most) covered[entry.index()] = true;
      }
    }
    for (int i = 0; i < matrix.rows(); ++i) kept_[i] = kept_[i] || !FindParents(i);
  }

  std::vector<Node> KeptNodes() const {
    std::vector<Node> kept;
    for (std::size_t i = 0; i < nodes_.size(); ++i) {
      if (kept_[i]) kept.push_back(nodes_[i]);
    }
    return kept;
  }

  SparseRows Interpolation() {
    std::vector<int> numbers(kept_.size() + 1, 0);
    for (std::size_t i = 0; i < kept_.size(); ++i) numbers[i + 1] = numbers[i] + (kept_[i] ? 1 : 0);
    SparseRows result(matrix_.rows(), numbers.back());
    for (int i = 0; i < matrix_.rows(); ++i) {
      result.startVec(i);
      if (kept_[i]) {
        result.insertBack(i, numbers[i]) = 1;
        continue;
      }
      FindParents(i);
      std::ranges::sort(near_, {}, &Near::node);
      for (const Near& parent : near_) result.insertBack(i, numbers[parent.node]) = parent.weight;
    }
    result.finalize();
    return result;
  }

 private:
  struct Near {
    double square;
    int node;
    double weight = 0;
  };

  // The squared distance, which is infinite between different sides.
  double Square(int i, int j) const {
    if (Dot(nodes_[i].normal, nodes_[j].normal) < kLeastFacing) return kInfinity;
    return SquaredNorm(nodes_[j].point - nodes_[i].point);
  }

  // Lists in order at most `count` of the nodes that node i is coupled to.
  void ListNearest(int i, int count, bool kept_only) {
    near_.clear();
    for (SparseRows::InnerIterator entry(matrix_, i); entry; ++entry) {
      const int j = entry.index();
      if (j == i || (kept_only && !kept_[j])) continue;
      if (const double square = Square(i, j); square < kInfinity) near_.push_back({square, j});
    }
    const auto end = near_.begin() + std::min<std::ptrdiff_t>(count, std::ssize(near_));
    std::ranges::partial_sort(near_, end, {},
                              [](const Near& n) { return std::pair(n.square, n.node); });
    near_.erase(end, near_.end());
  }

  // Lists the weights that give node i the value of a plane through the nearest kept ones, and says
  // whether they do. Planes have no energy, so relaxation can't find them: the next level must.
  bool FindParents(int i) {
    constexpr double kRidge = 1e-5;  // Levels the plane across parents that lie on a line.
    ListNearest(i, kMostParents, true);
    if (near_.empty()) return false;
    const double unit = near_.front().square + kEpsilon * kEpsilon;
    const Tangents frame = TangentsAt(nodes_[i].normal);
    const auto terms = [&](const Near& parent) {
      const Vec2 at = frame.Project(nodes_[parent.node].point - nodes_[i].point);
      return Eigen::Vector3d(1, at.x / std::sqrt(unit), at.y / std::sqrt(unit));
    };
    Eigen::Matrix3d gram = Eigen::Vector3d(0, kRidge, kRidge).asDiagonal();
    for (Near& parent : near_) {
      parent.weight = std::pow(unit / std::max(unit, parent.square), 2);
      gram += parent.weight * terms(parent) * terms(parent).transpose();
    }
    const Eigen::Vector3d at_node = gram.inverse().col(0);
    for (Near& parent : near_) parent.weight *= at_node.dot(terms(parent));
    return kRidge * at_node.tail<2>().norm() <= kMostMisplacement;
  }

  const SparseRows& matrix_;
  std::span<const Node> nodes_;
  std::vector<bool> kept_;
  std::vector<Near> near_;
};

}  // namespace

Multigrid::Multigrid(SparseRows& matrix, std::vector<Node> nodes, const Monitor& monitor) {
  while (matrix.rows() > (levels_.empty() ? kMostFactorised : kMostInCoarsest)) {
    CheckCancelled(monitor);
    Coarsening coarsening(matrix, nodes);
    std::vector<Node> kept = coarsening.KeptNodes();
    if (static_cast<double>(kept.size()) > kMostKept * static_cast<double>(nodes.size())) break;
    Level& level = levels_.emplace_back();
    level.from_coarser = coarsening.Interpolation();
    level.matrix.swap(matrix);
    nodes = std::move(kept);
    const SparseRows to_coarser = level.from_coarser.transpose();
    const SparseRows half = to_coarser * level.matrix;
    CheckCancelled(monitor);
    matrix = half * level.from_coarser;
  }
  CheckCancelled(monitor);
  coarsest_.compute(matrix);
}

Eigen::VectorXd Multigrid::Cycle(std::size_t depth, const Eigen::VectorXd& right) const {
  if (depth == levels_.size()) return coarsest_.solve(right);
  const auto& [matrix, from_coarser] = levels_[depth];
  // A Gauss-Seidel sweep forwards, the coarser levels' correction, and a sweep backwards.
  Eigen::VectorXd x = right;
  matrix.triangularView<Eigen::Lower>().solveInPlace(x);
  Eigen::VectorXd residual = right - matrix * x;
  x += from_coarser * Cycle(depth + 1, from_coarser.transpose() * residual);
  residual = right - matrix * x;
  matrix.triangularView<Eigen::Upper>().solveInPlace(residual);
  return x + residual;
}

std::optional<Eigen::VectorXd> Multigrid::Solve(const Eigen::VectorXd& right,
                                                const Monitor& monitor) const {
  if (coarsest_.info() != Eigen::Success) return std::nullopt;
  Eigen::VectorXd direction = Cycle(0, right);
  if (!direction.allFinite()) return std::nullopt;
  if (levels_.empty()) return direction;
  Eigen::VectorXd x = Eigen::VectorXd::Zero(right.size()), residual = right;
  double energy = residual.dot(direction);
  const double first = energy;
  for (int step = 0; step < kMostSteps && energy > kTolerance * kTolerance * first; ++step) {
    CheckCancelled(monitor);
    const Eigen::VectorXd force = levels_.front().matrix * direction;
    const double length = energy / direction.dot(force);
    x += length * direction;
    residual -= length * force;
    const Eigen::VectorXd correction = Cycle(0, residual);
    const double before = std::exchange(energy, residual.dot(correction));
    direction = correction + (energy / before) * direction;
  }
  if (!(energy <= kLoosestTolerance * kLoosestTolerance * first)) return std::nullopt;
  return x;
}

}  // namespace drape::core::surface
