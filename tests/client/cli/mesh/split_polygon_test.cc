#include "client/cli/mesh/split_polygon.h"

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <random>

namespace drape::cli {
namespace {

using Outline = std::vector<std::array<double, 2>>;

double AreaOf(const Outline& outline) {
  double area = 0;
  for (std::size_t i = 0; i < outline.size(); ++i) {
    const auto &a = outline[i], &b = outline[(i + 1) % outline.size()];
    area += (a[0] * b[1] - a[1] * b[0]) / 2;
  }
  return area;
}

// Triangles that all turn the polygon's way and add up to its area can't overlap or stray.
// The polygon is put in a tilted plane, away from the origin, and begun at each corner in turn.
void ExpectCover(Outline outline, double least_area, double scale = 1) {
  const double area = AreaOf(outline);
  for (std::size_t start = 0; start < outline.size(); ++start) {
    std::ranges::rotate(outline, outline.begin() + 1);
    std::vector<std::array<double, 3>> tilted;
    for (const auto [u, v] : outline) {
      tilted.push_back(
          {scale * (100 + 0.6 * u), scale * (0.8 * u + 0.1 * v), scale * (v / 3 - 70)});
    }
    const auto triangles = SplitPolygon(tilted);
    ASSERT_TRUE(triangles.has_value());
    ASSERT_EQ(triangles->size(), outline.size() - 2);
    double sum = 0;
    for (const auto [a, b, c] : *triangles) {
      const double part = AreaOf({outline[a], outline[b], outline[c]}) * (area < 0 ? -1 : 1);
      EXPECT_GE(part, least_area);
      sum += part;
    }
    EXPECT_NEAR(sum, std::abs(area), 1e-9);
  }
}

TEST(SplitPolygon, CoversRandomStarsEitherWayRound) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> radius(0.1, 1);
  for (int corners = 4; corners < 40; ++corners) {
    SCOPED_TRACE(corners);
    Outline star;
    for (int i = 0; i < corners; ++i) {
      const double angle = 2 * std::numbers::pi * i / corners, r = radius(random);
      star.push_back({r * std::cos(angle), r * std::sin(angle)});
    }
    ExpectCover(star, 1e-9);
    ExpectCover({star.rbegin(), star.rend()}, 1e-9);
  }
}

TEST(SplitPolygon, CoversASpiralAtAnyScale) {
  const Outline spiral = {{0, 0}, {5, 0}, {5, 5}, {0, 5}, {0, 2}, {3, 2},
                          {3, 3}, {1, 3}, {1, 4}, {4, 4}, {4, 1}, {0, 1}};
  for (const double scale : {1e-200, 1.0, 1e200}) ExpectCover(spiral, 0.5, scale);
}

TEST(SplitPolygon, MakesNoSliverOfCornersAlongAnEdge) {
  ExpectCover({{0, 0}, {1, 0}, {2, 0}, {1, 9}}, 0.5);
  ExpectCover({{0, 0}, {1, 0}, {2, 0}, {3, 0}, {3, 1}, {3, 2}, {2, 2}, {0, 2}, {0, 1}}, 0.5);
}

TEST(SplitPolygon, LeavesAHoleThatABridgeJoinsToTheOutline) {
  ExpectCover({{0, 0}, {3, 0}, {3, 3}, {0, 3}, {0, 0}, {1, 1}, {1, 2}, {2, 2}, {2, 1}, {1, 1}},
              0.5);
}

TEST(SplitPolygon, PassesOnRepeatedCornersAndFacesWithoutArea) {
  ExpectCover({{0, 0}, {1, 0}, {1, 1}, {1, 1}}, 0);
  ExpectCover({{0, 0}, {1, 0}, {2, 0}, {3, 0}}, 0);
  ExpectCover({{1, 1}, {1, 1}, {1, 1}, {1, 1}}, 0);
}

TEST(SplitPolygon, RefusesABowTie) {
  const std::vector<std::array<double, 3>> even = {{0, 0, 0}, {0, 1, 0}, {0, 0, 1}, {0, 1, 1}};
  const std::vector<std::array<double, 3>> uneven = {{0, 0, 0}, {3, 0, 0}, {1, 2, 0}, {2, 2, 0}};
  EXPECT_FALSE(SplitPolygon(even).has_value());
  EXPECT_FALSE(SplitPolygon(uneven).has_value());
}

}  // namespace
}  // namespace drape::cli
