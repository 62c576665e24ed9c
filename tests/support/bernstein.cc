#include "tests/support/bernstein.h"

#include <algorithm>
#include <cmath>

namespace drape::core {

std::array<Vec3, 3> CoordinateGradients(const Corners& corners) {
  const double volume = Dot(corners[0], Cross(corners[1] - corners[0], corners[2] - corners[0]));
  std::array<Vec3, 3> gradients;
  for (int i = 0; i < 3; ++i) {
    const Vec3& next = corners[Next(i)];
    gradients[i] = Cross(next, corners[Previous(i)] - next) * (1 / volume);
  }
  return gradients;
}

Coordinates CoordinatesOf(const Corners& corners, const Vec3& point) {
  // Each coordinate is zero at the next corner. Measuring from there keeps all the digits that
  // Cramer's rule, as the paper prints it, would cancel in a small triangle.
  const std::array<Vec3, 3> gradients = CoordinateGradients(corners);
  Coordinates b;
  for (int i = 0; i < 3; ++i) b[i] = Dot(gradients[i], point - corners[Next(i)]);
  return b;
}

BernsteinPolynomial::BernsteinPolynomial(const Corners& corners, int degree)
    : corners_(corners), degree_(degree), ordinates_(Index(0, 0, degree) + 1) {}

BernsteinPolynomial BernsteinPolynomial::One(const Corners& corners, int degree) {
  BernsteinPolynomial one(corners, 0);
  one.ordinate(0, 0, 0) = 1;
  while (one.degree() < degree) one = one.Raised();
  return one;
}

BernsteinPolynomial BernsteinPolynomial::Step(const Coordinates& b) const {
  BernsteinPolynomial lower(corners_, degree_ - 1);
  lower.ForEachIndex([&](int i, int j, int k) {
    lower.ordinate(i, j, k) =
        b[0] * ordinate(i + 1, j, k) + b[1] * ordinate(i, j + 1, k) + b[2] * ordinate(i, j, k + 1);
  });
  return lower;
}

double BernsteinPolynomial::operator()(const Vec3& point) const {
  const Coordinates b = CoordinatesOf(corners_, point);
  BernsteinPolynomial rest = *this;
  while (rest.degree() > 0) rest = rest.Step(b);
  return rest.ordinate(0, 0, 0);
}

BernsteinPolynomial BernsteinPolynomial::Derivative(const Vec3& along) const {
  if (degree_ == 0) return {corners_, 0};
  const std::array<Vec3, 3> gradients = CoordinateGradients(corners_);
  Coordinates rates;
  for (int i = 0; i < 3; ++i) rates[i] = degree_ * Dot(gradients[i], along);
  return Step(rates);
}

Vec3 BernsteinPolynomial::SphericalGradient(const Vec3& point) const {
  const Tangents frame = TangentsAt(point);
  return frame.Embed({Derivative(frame.u)(point), Derivative(frame.v)(point)});
}

Hessian BernsteinPolynomial::SphericalHessian(const Vec3& point) const {
  const Tangents frame = TangentsAt(point);
  const BernsteinPolynomial by_u = Derivative(frame.u), by_v = Derivative(frame.v);
  // A great circle bends inwards, and the derivative outwards is the degree times the value.
  const double outward = degree_ * (*this)(point);
  return {frame, by_u.Derivative(frame.u)(point) - outward, by_u.Derivative(frame.v)(point),
          by_v.Derivative(frame.v)(point) - outward};
}

// After n steps towards the point, the ordinates along the edge opposite the corner are row n of
// the new triangle's.
BernsteinPolynomial BernsteinPolynomial::WithCorner(int corner, const Vec3& point) const {
  const Coordinates b = CoordinatesOf(corners_, point);
  BernsteinPolynomial moved = *this, rest = *this;
  moved.corners_[corner] = point;
  for (int row = 1; row <= degree_; ++row) {
    rest = rest.Step(b);
    rest.ForEachIndex([&](int i, int j, int k) {
      std::array<int, 3> to{i, j, k};
      if (to[corner] != 0) return;
      to[corner] = row;
      moved.ordinate(to[0], to[1], to[2]) = rest.ordinate(i, j, k);
    });
  }
  return moved;
}

std::array<BernsteinPolynomial, 3> BernsteinPolynomial::Subdivided(const Vec3& point) const {
  return {WithCorner(0, point), WithCorner(1, point), WithCorner(2, point)};
}

BernsteinPolynomial BernsteinPolynomial::Continued(const Vec3& apex) const {
  return WithCorner(0, apex);
}

// The product with p . p, which is the sum of b_r b_s (v_r . v_s) over all pairs of corners.
BernsteinPolynomial BernsteinPolynomial::Raised() const {
  BernsteinPolynomial higher(corners_, degree_ + 2);
  const double scale = 1.0 / ((degree_ + 1) * (degree_ + 2));
  ForEachIndex([&](int i, int j, int k) {
    for (int r = 0; r < 3; ++r) {
      for (int s = 0; s < 3; ++s) {
        std::array<int, 3> to{i, j, k};
        const int first = ++to[r];
        const int second = ++to[s];
        higher.ordinate(to[0], to[1], to[2]) +=
            ordinate(i, j, k) * Dot(corners_[r], corners_[s]) * first * second * scale;
      }
    }
  });
  return higher;
}

double BernsteinPolynomial::JoinDefect(const BernsteinPolynomial& neighbour, int m) const {
  const BernsteinPolynomial smooth = Continued(neighbour.corners_[0]);
  double largest = 0;
  ForEachIndex([&](int i, int j, int k) {
    const double defect = std::abs(neighbour.ordinate(i, j, k) - smooth.ordinate(i, j, k));
    if (i <= m && (defect > largest || std::isnan(defect))) largest = defect;
  });
  return largest;
}

}  // namespace drape::core
