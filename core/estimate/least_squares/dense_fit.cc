#include "core/estimate/least_squares/dense_fit.h"

#include <Eigen/Eigenvalues>
#include <Eigen/QR>

namespace drape::core {
namespace {

Eigen::MatrixXd Monomials(std::span<const FitRow> rows, int degree, bool with_constant) {
  const int lowest = with_constant ? 0 : 1;
  Eigen::MatrixXd matrix(static_cast<Eigen::Index>(rows.size()), TermCount(degree) - lowest);
  for (Eigen::Index r = 0; r < matrix.rows(); ++r) {
    const Powers x = PowersOf(rows[r].at.x), y = PowersOf(rows[r].at.y),
                 z = PowersOf(rows[r].depth);
    Eigen::Index column = 0;
    for (int total = lowest; total <= degree; ++total) {
      for (int j = 0; j <= total; ++j)
        matrix(r, column++) = x[total - j] * y[j] * z[degree - total];
    }
  }
  return matrix;
}

}  // namespace

Polynomial FitPolynomial(std::span<const FitRow> rows, int degree, bool with_constant) {
  Eigen::MatrixXd matrix = Monomials(rows, degree, with_constant);
  Eigen::VectorXd values(matrix.rows());
  for (Eigen::Index r = 0; r < matrix.rows(); ++r) {
    matrix.row(r) *= rows[r].weight;
    values(r) = rows[r].value * rows[r].weight;
  }
  Polynomial polynomial{.degree = degree};
  if (matrix.size() == 0) return polynomial;
  Eigen::Map<Eigen::VectorXd>(polynomial.c.data() + (with_constant ? 0 : 1), matrix.cols()) =
      matrix.completeOrthogonalDecomposition().solve(values);
  return polynomial;
}

double ConditionNumber(std::span<const FitRow> rows, int degree, bool with_constant) {
  const Eigen::MatrixXd matrix = Monomials(rows, degree, with_constant);
  if (matrix.rows() < matrix.cols()) return kInfinity;
  const Eigen::MatrixXd gram = matrix.transpose().lazyProduct(matrix);
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(gram, Eigen::EigenvaluesOnly);
  const double least = solver.eigenvalues()(0), greatest = solver.eigenvalues()(gram.rows() - 1);
  return least > 0 ? std::sqrt(greatest / least) : kInfinity;
}

}  // namespace drape::core
