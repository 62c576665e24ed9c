// Solves the sparse, positive definite equations of a plate's bending.
//
// A small system is factorised. The factors of a large one would take time as n^1.5 and kilobytes
// for each unknown, in a step that can't be cancelled. So that is solved by conjugate gradients,
// with a cycle over ever fewer of the vertices as the preconditioner. It all runs on one thread.

#pragma once

#include <Eigen/SparseCholesky>
#include <Eigen/SparseCore>
#include <deque>
#include <optional>
#include <vector>

#include "core/base/vec3.h"
#include "drape/options.h"

namespace drape::core::surface {

using SparseRows = Eigen::SparseMatrix<double, Eigen::RowMajor>;

class Multigrid {
 public:
  // Where an unknown lies.
  struct Node {
    Vec3 point, normal;
  };

  // Takes the contents of `matrix`, which holds both of its triangles.
  Multigrid(SparseRows& matrix, std::vector<Node> nodes, const Monitor& monitor);

  // Gives nothing if the steps don't converge.
  std::optional<Eigen::VectorXd> Solve(const Eigen::VectorXd& right, const Monitor& monitor) const;

 private:
  struct Level {
    SparseRows matrix;
    SparseRows from_coarser;  // Interpolates the next level's unknowns.
  };

  // Roughly solves one level's equations. It is symmetric, as conjugate gradients require.
  Eigen::VectorXd Cycle(std::size_t depth, const Eigen::VectorXd& right) const;

  std::deque<Level> levels_;  // All but the coarsest.
  Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> coarsest_;
};

}  // namespace drape::core::surface
