// Each method on one triangle, against the general Bernstein-Bezier algebra.

#include <gtest/gtest.h>

#include "core/patch/methods-inl.h"
#include "tests/support/element_patch.h"
#include "tests/support/polynomials.h"

namespace drape::test {
namespace {

using core::BernsteinPolynomial;
using core::Element;
using core::Interior;
using core::Next;
using core::Previous;

// A random triangle of the plane or the sphere, with a neighbour across each edge, and a random
// polynomial on it. On the plane the polynomial sees each point lifted to z = 1.
class PolynomialCase {
 public:
  PolynomialCase(Domain domain, int degree, std::uint64_t seed)
      : domain_(domain), random_(seed), polynomial_({}, 0) {
    corners_ = RandomCorners(random_, 0.4);
    if (flat()) {
      const core::Tangents frame = core::TangentsAt(Unit(corners_[0] + corners_[1] + corners_[2]));
      for (Vec3& v : corners_) v = {Dot(frame.u, v) + 3, Dot(frame.v, v) - 2, 0};
    }
    polynomial_ = RandomPolynomial(
        random_, {Lifted(corners_[0]), Lifted(corners_[1]), Lifted(corners_[2])}, degree);
  }

  Places RandomPlaces(std::size_t count) {
    Places places(count);
    for (Vec3& p : places) p = Placed(RandomMix(random_, corners_));
    return places;
  }

  Jet JetAt(const Vec3& p) const {
    const core::Tangents frame = FrameAt(p);
    return {polynomial_(Lifted(p)), frame.Embed({polynomial_.Derivative(frame.u)(Lifted(p)),
                                                 polynomial_.Derivative(frame.v)(Lifted(p))})};
  }

  core::Hessian HessianAt(const Vec3& p) const {
    if (!flat()) return polynomial_.SphericalHessian(p);
    const auto [x, y] = FrameAt(p);
    const auto second = [&](const Vec3& a, const Vec3& b) {
      return polynomial_.Derivative(a).Derivative(b)(Lifted(p));
    };
    return {{x, y}, second(x, x), second(x, y), second(y, y)};
  }

  // All of the polynomial's Hermite data.
  Element Hermite(Interior interior) {
    Element e = ElementOf(corners_, domain_, [&](const Vec3& p) { return JetAt(p); });
    e.interior = interior;
    for (int i = 0; i < 3; ++i) {
      const Vec3 &p = e.v[Next(i)], &q = e.v[Previous(i)];
      const Vec3 across = Unit(flat() ? Cross(q - p, {0, 0, 1}) : Cross(p, q));
      e.h[i] = HessianAt(e.v[i]);
      e.bend[i] = {HessianAt(Placed((p * 2 + q) * (1.0 / 3)))(across, across),
                   HessianAt(Placed((p + q * 2) * (1.0 / 3)))(across, across)};
      e.has_far[i] = true;
      e.far[i] = Placed(p + q - RandomMix(random_, {e.v[i], e.v[i], e.v[i] * 0.6 + p * 0.4}));
      e.far_f[i] = JetAt(e.far[i]).value;
      e.far_g[i] = JetAt(e.far[i]).gradient;
      // Rules II and III must do without these.
      if (interior == Interior::kII || interior == Interior::kIII) e.mid[i] = random_.Direction();
      if (interior == Interior::kLinear) e.mid[i] = (e.g[Next(i)] + e.g[Previous(i)]) * 0.5;
    }
    return e;
  }

 private:
  bool flat() const { return domain_ == Domain::kPlane; }
  Vec3 Lifted(const Vec3& p) const { return flat() ? Vec3{p.x, p.y, 1} : p; }
  Vec3 Placed(const Vec3& p) const { return flat() ? p : Unit(p); }
  core::Tangents FrameAt(const Vec3& p) const {
    return core::TangentsAt(flat() ? Vec3{0, 0, 1} : p);
  }

  Domain domain_;
  Random random_;
  core::Corners corners_;
  BernsteinPolynomial polynomial_;
};

void ExpectReproduces(std::string_view method, Domain domain, int degree,
                      Interior interior = Interior::kI, int blend_exponent = 0) {
  const int order = core::FindMethod(method, domain)->smoothness;
  for (int seed = 0; seed < 20; ++seed) {
    SCOPED_TRACE(testing::Message() << method << " on the " << DomainName(domain) << ", rule "
                                    << static_cast<int>(interior) << ", seed " << seed);
    PolynomialCase example(domain, degree, seed);
    const Element element = example.Hermite(interior);
    Places places = example.RandomPlaces(20);
    places.insert(places.end(), element.v.begin(), element.v.end());
    const Answers answers = ElementPatch(method, element, blend_exponent).At(places, order);
    for (std::size_t i = 0; i < places.size(); ++i) {
      const Jet jet = example.JetAt(places[i]);
      ASSERT_NEAR(answers.values[i], jet.value, 1e-12);
      ASSERT_LT(Norm(answers.gradients[i] - jet.gradient), 1e-10);
      if (order < 2) continue;
      const core::Hessian hessian = example.HessianAt(places[i]);
      ASSERT_LT(Norm(answers.hessians[i][0] - hessian.Apply({1, 0, 0})), 1e-8);
      ASSERT_LT(Norm(answers.hessians[i][1] - hessian.Apply({0, 1, 0})), 1e-8);
    }
  }
}

TEST(Methods, TheHybridCubicReproducesCubicsByEachMethodAndExponent) {
  for (const Domain domain : {Domain::kPlane, Domain::kSphere}) {
    for (const Interior interior : {Interior::kI, Interior::kII, Interior::kIII}) {
      for (const int m : {1, 2, 5, 10000}) ExpectReproduces("hybrid-cubic", domain, 3, interior, m);
    }
  }
}

TEST(Methods, TheSplitElementsReproduceCubics) {
  ExpectReproduces("clough-tocher", Domain::kPlane, 3);
  ExpectReproduces("clough-tocher", Domain::kSphere, 3);
  ExpectReproduces("zhan", Domain::kPlane, 3);
}

TEST(Methods, TheHybridQuinticReproducesQuintics) {
  for (const int m : {2, 3}) {
    ExpectReproduces("hybrid-quintic", Domain::kPlane, 5, Interior::kI, m);
    ExpectReproduces("hybrid-quintic", Domain::kSphere, 5, Interior::kI, m);
  }
}

TEST(Methods, CornerDataAloneReproduceQuadratics) {
  ExpectReproduces("powell-sabin", Domain::kSphere, 2);
  for (const char* method :
       {"powell-sabin", "powell-sabin-12", "hybrid-cubic", "clough-tocher", "zhan"}) {
    ExpectReproduces(method, Domain::kPlane, 2, Interior::kLinear);
  }
}

// The one of a hybrid patch's three cubics that it follows along edge 0.
BernsteinPolynomial PartialCubic(const Element& element) {
  namespace formulas = core::HWY_NAMESPACE;
  std::array<double, formulas::kCubicOrdinates> c{};
  core::FindMethod("hybrid-cubic", Domain::kSphere)->ordinates(element, c.data());
  BernsteinPolynomial cubic(element.v, 3);
  for (int corner = 0; corner < 3; ++corner) {
    const auto set = [&](int own, int next, int previous, double value) {
      std::array<int, 3> index{};
      index[corner] = own, index[Next(corner)] = next, index[Previous(corner)] = previous;
      cubic.ordinate(index[0], index[1], index[2]) = value;
    };
    set(3, 0, 0, c[corner]);
    set(2, 1, 0, c[formulas::TowardsNext(corner)]);
    set(2, 0, 1, c[formulas::TowardsPrevious(corner)]);
  }
  cubic.ordinate(1, 1, 1) = c[formulas::Alpha(0)];
  return cubic;
}

TEST(Methods, EachInteriorRuleMeetsTheC1ConditionsOnNoise) {
  for (const Interior interior : {Interior::kI, Interior::kII, Interior::kIII, Interior::kLinear}) {
    for (int seed = 0; seed < 20; ++seed) {
      Element near = PolynomialCase(Domain::kSphere, 8, seed).Hermite(interior);
      Element far = near;
      std::swap(far.v[0], far.far[0]);
      std::swap(far.f[0], far.far_f[0]);
      std::swap(far.g[0], far.far_g[0]);
      far.has_far = {true, false, false};
      EXPECT_LT(PartialCubic(near).JoinDefect(PartialCubic(far), 1), 1e-11) << seed;
      EXPECT_GT(PartialCubic(near).JoinDefect(PartialCubic(far), 2), 1e-4) << seed;
    }
  }
}

// Meshes run the formulas on plain doubles and their Duals, outside the batch kernel.
template <class Formulas>
void ExpectPlainNumbersMatchTheKernel() {
  namespace formulas = core::HWY_NAMESPACE;
  using Number = formulas::Dual<double, 2>;
  constexpr core::MethodTraits kTraits = Formulas::kTraits;
  SCOPED_TRACE(kTraits.name);
  PolynomialCase example(Domain::kPlane, 8, 1);
  const Element e = example.Hermite(Interior::kI);
  std::array<double, 6> shape{};
  std::array<double, kTraits.ordinate_count> ordinates{};
  if constexpr (kTraits.shape_count > 0) Formulas::Shape(e, shape.data());
  Formulas::Ordinates(e, ordinates.data());

  const Vec3 up{0, 0, 1};
  const core::Corners lifted{e.v[0] + up, e.v[1] + up, e.v[2] + up};
  const std::array<Vec3, 3> rates = core::CoordinateGradients(lifted);
  const Places places = example.RandomPlaces(100);
  const Answers answers = ElementPatch(kTraits.name, e).At(places, 1);
  for (std::size_t at = 0; at < places.size(); ++at) {
    const core::Coordinates plain = core::CoordinatesOf(lifted, places[at] + up);
    std::array<Number, 3> b;
    for (int i = 0; i < 3; ++i) b[i].value = plain[i], b[i].slope = {rates[i].x, rates[i].y};
    const auto value_at = [&](const auto& coordinates) {
      return formulas::WeightedSum(
          Formulas::Weights(coordinates, shape.data(), {kTraits.least_blend_exponent}),
          ordinates.data());
    };
    const Number dual = value_at(b);
    EXPECT_NEAR(value_at(plain), answers.values[at], 1e-12);
    EXPECT_LT(Norm(Vec3{dual.slope[0], dual.slope[1], 0} - answers.gradients[at]), 1e-11);
  }
}

TEST(Methods, PlainNumbersMatchTheKernel) {
  namespace formulas = core::HWY_NAMESPACE;
  ExpectPlainNumbersMatchTheKernel<formulas::HybridCubic>();
  ExpectPlainNumbersMatchTheKernel<formulas::HybridQuintic>();
  ExpectPlainNumbersMatchTheKernel<formulas::CloughTocher>();
  ExpectPlainNumbersMatchTheKernel<formulas::PowellSabin>();
  ExpectPlainNumbersMatchTheKernel<formulas::PowellSabin12>();
  ExpectPlainNumbersMatchTheKernel<formulas::Zhan>();
}

}  // namespace
}  // namespace drape::test
