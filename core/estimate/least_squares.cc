#include "core/estimate/least_squares.h"

#include <Eigen/Eigenvalues>
#include <Eigen/QR>

namespace drape::core {
namespace {

using Powers = std::array<double, kHighestDegree + 1>;

Powers PowersOf(double x) {
  Powers powers{1};
  for (int i = 1; i <= kHighestDegree; ++i) powers[i] = powers[i - 1] * x;
  return powers;
}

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

std::array<double, 6> Polynomial::About(const Vec2& p) const {
  const Powers x = PowersOf(p.x), y = PowersOf(p.y);
  std::array<double, 6> about{};
  int term = 0;
  for (int total = 0; total <= degree; ++total) {
    for (int j = 0; j <= total; ++j, ++term) {
      const int i = total - j;
      about[0] += c[term] * x[i] * y[j];
      if (i >= 1) about[1] += c[term] * i * x[i - 1] * y[j];
      if (j >= 1) about[2] += c[term] * j * x[i] * y[j - 1];
      if (i >= 2) about[3] += c[term] * i * (i - 1) / 2 * x[i - 2] * y[j];
      if (i >= 1 && j >= 1) about[4] += c[term] * i * j * x[i - 1] * y[j - 1];
      if (j >= 2) about[5] += c[term] * j * (j - 1) / 2 * x[i] * y[j - 2];
    }
  }
  return about;
}

Polynomial Polynomial::Stretched(double factor) const {
  const Powers powers = PowersOf(factor);
  Polynomial stretched = *this;
  int term = 0;
  for (int total = 0; total <= degree; ++total) {
    for (int j = 0; j <= total; ++j) stretched.c[term++] *= powers[total];
  }
  return stretched;
}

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
