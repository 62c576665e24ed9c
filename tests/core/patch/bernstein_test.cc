#include "tests/support/bernstein.h"

#include <gtest/gtest.h>

#include "tests/support/polynomials.h"

namespace drape::test {
namespace {

using core::BernsteinPolynomial;

// Calls check(random, p) for random polynomials of each degree up to 8.
template <class Check>
void ForRandomPolynomials(const Check& check) {
  for (int degree = 0; degree <= 8; ++degree) {
    for (int seed = 0; seed < 10; ++seed) {
      SCOPED_TRACE(testing::Message() << "degree " << degree << ", seed " << seed);
      Random random(100 * degree + seed);
      check(random, RandomPolynomial(random, RandomCorners(random), degree));
    }
  }
}

Vec3 RandomInTriangle(Random& random, const BernsteinPolynomial& p) {
  return Unit(RandomMix(random, p.corners()));
}

TEST(Coordinates, RebuildThePointAndSumToMoreThanOne) {
  Random random(1);
  for (int trial = 0; trial < 100; ++trial) {
    const core::Corners v = RandomCorners(random);
    const Vec3 point = Unit(RandomMix(random, v));
    const core::Coordinates b = core::CoordinatesOf(v, point);
    EXPECT_LT(Norm(v[0] * b[0] + v[1] * b[1] + v[2] * b[2] - point), 1e-14);
    EXPECT_GT(b[0] + b[1] + b[2], 1);
  }
}

TEST(Coordinates, KeepTheirDigitsInATinyTriangle) {
  // All of these sums are exact.
  constexpr double kStep = 0x1p-30;
  const Vec3 corner{0.625, -0.46875, 0.6240234375};
  const Vec3 a = Vec3{3, 4, 0} * kStep, c = Vec3{-1, 3, 3} * kStep;
  const core::Coordinates b =
      core::CoordinatesOf({corner, corner + a, corner + c}, corner + a * 0.25 + c * 0.125);
  EXPECT_NEAR(b[0], 0.625, 1e-15);
  EXPECT_NEAR(b[1], 0.25, 1e-15);
  EXPECT_NEAR(b[2], 0.125, 1e-15);
}

TEST(Bernstein, DeCasteljauGivesTheSumOfTheBasis) {
  ForRandomPolynomials([](Random& random, const BernsteinPolynomial& p) {
    const Vec3 point = RandomInTriangle(random, p);
    const core::Coordinates b = core::CoordinatesOf(p.corners(), point);
    const auto term = [](double base, int n) { return std::pow(base, n) / std::tgamma(n + 1); };
    double sum = 0;
    p.ForEachIndex([&](int i, int j, int k) {
      sum += p.ordinate(i, j, k) * term(b[0], i) * term(b[1], j) * term(b[2], k);
    });
    EXPECT_NEAR(p(point), sum * std::tgamma(p.degree() + 1), 1e-13);
    EXPECT_NEAR(p(point * 1.5), p(point) * std::pow(1.5, p.degree()), 1e-11);
    EXPECT_NEAR(p(p.corners()[1]), p.ordinate(0, p.degree(), 0), 1e-13);
  });
}

TEST(Bernstein, DerivativesAreThoseAlongGreatCircles) {
  ForRandomPolynomials([](Random& random, const BernsteinPolynomial& p) {
    const Vec3 point = RandomInTriangle(random, p);
    const Vec3 heading = Unit(Tangential(random.Direction(), point));
    const auto at = [&](double t) { return p(point * std::cos(t) + heading * std::sin(t)); };
    constexpr double kStep = 1e-5;
    EXPECT_NEAR(Dot(p.SphericalGradient(point), heading), (at(kStep) - at(-kStep)) / (2 * kStep),
                1e-6);
    EXPECT_NEAR(p.SphericalHessian(point)(heading, heading),
                (at(kStep) - 2 * at(0) + at(-kStep)) / (kStep * kStep), 1e-4);
    EXPECT_NEAR(p.Derivative(point)(point), p.degree() * p(point), 1e-12);  // Euler's identity.
  });
}

TEST(Bernstein, SubdivisionKeepsThePolynomial) {
  ForRandomPolynomials([](Random& random, const BernsteinPolynomial& p) {
    const Vec3 centre = RandomInTriangle(random, p);
    const auto pieces = p.Subdivided(centre);
    for (int i = 0; i < 3; ++i) {
      EXPECT_EQ(pieces[i].corners()[i], centre);
      const Vec3 point = RandomInTriangle(random, pieces[i]);
      EXPECT_NEAR(pieces[i](point), p(point), 1e-11);
    }
  });
}

TEST(Bernstein, RaisingTheDegreeKeepsTheValuesOnTheSphere) {
  ForRandomPolynomials([](Random& random, const BernsteinPolynomial& p) {
    const BernsteinPolynomial raised = p.Raised();
    const Vec3 point = RandomInTriangle(random, p);
    EXPECT_EQ(raised.degree(), p.degree() + 2);
    EXPECT_NEAR(raised(point), p(point), 1e-13);
  });
}

TEST(Bernstein, EvenDegreesHoldTheConstant) {
  Random random(2);
  for (int degree = 0; degree <= 10; degree += 2) {
    const BernsteinPolynomial one = BernsteinPolynomial::One(RandomCorners(random), degree);
    const Vec3 point = RandomInTriangle(random, one);
    EXPECT_EQ(one.degree(), degree);
    EXPECT_NEAR(one(point), 1, 1e-13);
    EXPECT_LT(Norm(one.SphericalGradient(point)), 1e-12);
  }
}

TEST(Bernstein, TheSmoothnessConditionsGiveExactlyThatManyDerivatives) {
  ForRandomPolynomials([](Random& random, const BernsteinPolynomial& p) {
    const core::Corners& v = p.corners();
    const Vec3 apex = Unit(v[1] + v[2] - RandomMix(random, {v[0], v[0], (v[1] + v[2]) * 0.5}));
    const Vec3 on_edge = Unit(v[1] + v[2] * random.Uniform(0.5, 2));
    const Vec3 across = (v[0] - on_edge) * (1.0 / (p.degree() + 1));
    for (int m = 0; m < p.degree(); ++m) {
      BernsteinPolynomial q = p.Continued(apex);
      q.ForEachIndex([&](int i, int j, int k) {
        if (i > m) q.ordinate(i, j, k) += 1;
      });
      EXPECT_EQ(p.JoinDefect(q, m), 0);
      EXPECT_NEAR(p.JoinDefect(q, m + 1), 1, 1e-9);

      BernsteinPolynomial from_p = p, from_q = q;
      for (int order = 0; order <= m; ++order) {
        EXPECT_NEAR(from_p(on_edge), from_q(on_edge), 1e-9) << order << " of " << m;
        from_p = from_p.Derivative(across);
        from_q = from_q.Derivative(across);
      }
      EXPECT_GT(std::abs(from_p(on_edge) - from_q(on_edge)), 1e-4) << m;
    }
  });
}

}  // namespace
}  // namespace drape::test
