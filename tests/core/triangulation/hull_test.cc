// Hull's answers against those of trying every edge.

#include "core/triangulation/hull.h"

#include "tests/support/scenes.h"

namespace drape::test {
namespace {

// Random corners on an ellipse. On the sphere it is projected from the plane z = 1, so a point
// lies to the left of an edge by the same determinant in both spaces.
struct ConvexPolygon {
  ConvexPolygon(bool curved, int count, double its_size, double thinness, Random& random)
      : space{.curvature = curved ? 1.0 : 0.0}, size(its_size) {
    std::vector<double> angles(count);
    for (double& angle : angles) angle = random.Uniform(0, 2 * kPi);
    std::ranges::sort(angles);
    for (const double angle : angles) {
      corners.push_back(At(std::cos(angle), thinness * std::sin(angle)));
    }
  }

  Vec3 Settled(const Vec3& p) const { return space.curved() ? Unit(p) : p * (1 / p.z); }
  Vec3 At(double x, double y) const { return Settled({x * size, y * size, 1}); }
  Vec3 Near(Random& random) const { return At(random.Normal(), random.Normal()); }
  Vec3 Anywhere(Random& random) const {
    return space.curved() ? random.Direction() : At(100 * random.Normal(), 100 * random.Normal());
  }
  core::Hull Hull() const {
    Vec3 sum{0, 0, 0};
    for (const Vec3& corner : corners) sum += corner;
    return {space, corners, Settled(sum), 1e-14};
  }
  const Vec3& After(std::size_t i) const { return corners[(i + 1) % corners.size()]; }
  double Side(std::size_t i, const Vec3& p) const {
    return Dot(Cross(corners[i], After(i) - corners[i]), p - corners[i]);
  }

  core::Space space;
  double size;
  Places corners;
};

void ForEachPolygon(const std::function<void(const ConvexPolygon&, Random&)>& check) {
  Random random(1);
  for (const auto& [curved, size] :
       {std::pair(false, 1.0), {true, 0.01}, {true, 0.7}, {true, 9.0}}) {
    for (const int count : {3, 4, 9, 300}) {
      for (const double thinness : {1.0, 0.02}) {
        SCOPED_TRACE(testing::Message() << (curved ? "sphere" : "plane") << ", size " << size
                                        << ", " << count << " corners, thinness " << thinness);
        check({curved, count, size, thinness, random}, random);
      }
    }
  }
}

// The distance to the edge's line if the foot is within the edge, or else to its first end.
double DistanceToEdge(const core::Space& space, const Vec3& a, const Vec3& b, const Vec3& p) {
  const Vec3 across = space.Left(a, b);
  Vec3 foot = p - across * Dot(across, p - a);
  if (space.curved()) foot = Unit(foot);
  const bool within = Dot(foot - a, foot - b) < 0 && SquaredNorm(foot - a) < SquaredNorm(b - a);
  return Norm((within ? foot : a) - p);
}

TEST(HullOfSites, ContainsWhatIsLeftOfEveryEdgeAndFindsTheNearestPointToTheRest) {
  ForEachPolygon([](const ConvexPolygon& polygon, Random& random) {
    const core::Hull hull = polygon.Hull();
    EXPECT_FALSE(hull.Contains({core::kNaN, 0, 1}));
    for (const Vec3& corner : polygon.corners) ASSERT_TRUE(hull.Contains(corner));
    for (int trial = 0; trial < 1000; ++trial) {
      const Vec3 p = trial % 2 == 0 ? polygon.Near(random) : polygon.Anywhere(random);
      bool inside = true;
      double least = core::kInfinity;
      for (std::size_t i = 0; i < polygon.corners.size(); ++i) {
        inside &= polygon.Side(i, p) >= 0;
        least =
            std::min(least, DistanceToEdge(polygon.space, polygon.corners[i], polygon.After(i), p));
      }
      ASSERT_EQ(hull.Contains(p), inside);
      if (inside) continue;
      ASSERT_NEAR(Norm(hull.NearestTo(p).Position(polygon.space) - p), least, 1e-9);
    }
  });
}

// As a share of the triangle whose corners' weights the polygon's corners are.
double AreaOfWeights(const Places& polygon) {
  double area = 0;
  for (std::size_t i = 0; i < polygon.size(); ++i) {
    area += Cross(polygon[i], polygon[(i + 1) % polygon.size()]).x;
  }
  return area;
}

TEST(HullOfSites, ClipsATriangleAsEveryEdgeInTurnWould) {
  ForEachPolygon([](const ConvexPolygon& polygon, Random& random) {
    const core::Hull hull = polygon.Hull();
    for (int trial = 0; trial < 100; ++trial) {
      const std::array corners{polygon.Near(random), polygon.Near(random), polygon.Near(random)};
      Places left{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
      for (std::size_t edge = 0; edge < polygon.corners.size(); ++edge) {
        const Vec3 sides{polygon.Side(edge, corners[0]), polygon.Side(edge, corners[1]),
                         polygon.Side(edge, corners[2])};
        const Places before = std::exchange(left, {});
        for (std::size_t i = 0; i < before.size(); ++i) {
          const Vec3 &u = before[i], &v = before[(i + 1) % before.size()];
          const double a = Dot(sides, u), b = Dot(sides, v);
          if (a >= 0) left.push_back(u);
          if (a * b < 0) left.push_back((v * a - u * b) * (1 / (a - b)));
        }
      }
      ASSERT_NEAR(AreaOfWeights(hull.Clip(corners)), AreaOfWeights(left), 1e-9);
    }
  });
}

}  // namespace
}  // namespace drape::test
