// Spherical Bernstein-Bezier polynomials of any degree, after Alfeld, Neamtu and Schumaker,
// "Bernstein-Bezier polynomials on spheres and sphere-like surfaces".
//
// This is the slow, general twin of the methods, which are tested against it. A point p of space
// has coordinates b with p = b0 v0 + b1 v1 + b2 v2, and a polynomial of degree d is
//
//     sum over i + j + k = d of  c(i, j, k) d! / (i! j! k!) b0^i b1^j b2^k.
//
//  (1) It is homogeneous: its value at t p is t^d times that at p. So it is defined in all of
//      space, and is restricted to a sphere or a sphere-like surface by being evaluated there.
//  (2) It takes the value c(d, 0, 0) at v0, and on an edge depends on that edge's ordinates alone.
//  (3) With the corners and points in the plane z = 1 it is the usual planar polynomial.
// What does not carry over from the plane: inside a spherical triangle b0 + b1 + b2 exceeds 1, so
// equal ordinates don't make a constant, and no odd degree has one.
//
// Cost: a value takes O(d^3) time, and allocates. Threads: const functions are safe to share.

#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "core/base/vec3.h"

namespace drape::core {

// Three linearly independent vectors, in either orientation.
using Corners = std::array<Vec3, 3>;
using Coordinates = std::array<double, 3>;

// The gradient in space of each coordinate. It is constant, as they are linear.
std::array<Vec3, 3> CoordinateGradients(const Corners& corners);

// They are not normalised. For a point near the triangle they are accurate however small it is.
Coordinates CoordinatesOf(const Corners& corners, const Vec3& point);

class BernsteinPolynomial {
 public:
  // All ordinates are zero. Requires degree >= 0.
  BernsteinPolynomial(const Corners& corners, int degree);

  // The polynomial that is 1 on the unit sphere. Requires an even degree.
  static BernsteinPolynomial One(const Corners& corners, int degree);

  const Corners& corners() const { return corners_; }
  int degree() const { return degree_; }

  // Requires i + j + k == degree(), and none of them negative.
  double& ordinate(int i, int j, int k) { return ordinates_[Index(i, j, k)]; }
  double ordinate(int i, int j, int k) const { return ordinates_[Index(i, j, k)]; }

  // Calls visit(i, j, k) for each ordinate.
  template <class Visit>
  void ForEachIndex(const Visit& visit) const {
    for (int i = degree_; i >= 0; --i) {
      for (int k = 0; k <= degree_ - i; ++k) visit(i, degree_ - i - k, k);
    }
  }

  // The value, by de Casteljau's algorithm.
  double operator()(const Vec3& point) const;

  // The derivative in space along a vector of any length: a polynomial of one degree less, or the
  // zero of degree 0.
  BernsteinPolynomial Derivative(const Vec3& along) const;

  // The gradient and the covariant Hessian of the restriction to the unit sphere, at a unit vector.
  Vec3 SphericalGradient(const Vec3& point) const;
  Hessian SphericalHessian(const Vec3& point) const;

  // The same polynomial on the three triangles about a point. Piece i has the point for corner i.
  // Requires a point that is not on an edge's great circle.
  std::array<BernsteinPolynomial, 3> Subdivided(const Vec3& point) const;

  // The polynomial of two degrees more that equals this one on the unit sphere. There is none of
  // one degree more.
  BernsteinPolynomial Raised() const;

  // The same polynomial on the neighbouring triangle (apex, v1, v2).
  BernsteinPolynomial Continued(const Vec3& apex) const;

  // The smoothness conditions. A polynomial on the triangle (apex, v1, v2) joins this one with m
  // continuous derivatives exactly if its ordinates c(i, j, k) with i <= m are those of
  // Continued(apex). This is their largest difference. Requires the same degree, v1 and v2.
  double JoinDefect(const BernsteinPolynomial& neighbour, int m) const;

 private:
  static std::size_t Index(int /*i*/, int j, int k) { return (j + k) * (j + k + 1) / 2 + k; }

  // One step of de Casteljau's algorithm, which lowers the degree by one.
  BernsteinPolynomial Step(const Coordinates& b) const;
  // The same polynomial, with that corner moved to the point.
  BernsteinPolynomial WithCorner(int corner, const Vec3& point) const;

  Corners corners_;
  int degree_;
  std::vector<double> ordinates_;
};

}  // namespace drape::core
