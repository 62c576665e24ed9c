#include "tests/support/shapes.h"

#include <algorithm>
#include <map>

namespace drape::test {
namespace {

constexpr double kSwell = 0.3, kSwellCount = 5;

// The cross product of the ring's derivatives by u and by v.
Vec3 RingAreaVector(double u, double v) {
  const double tube = 1 + kSwell * std::cos(kSwellCount * u);
  const double rate = -kSwell * kSwellCount * std::sin(kSwellCount * u);
  const Vec3 out{std::cos(u), std::sin(u), 0}, round{-std::sin(u), std::cos(u), 0}, up{0, 0, 1};
  const Vec3 by_u =
      (out * std::cos(v) + up * std::sin(v)) * rate + round * (2 + tube * std::cos(v));
  const Vec3 by_v = (up * std::cos(v) - out * std::sin(v)) * tube;
  return Cross(by_u, by_v);
}

}  // namespace

Places RandomInSquare(std::size_t count, std::uint64_t seed, double low, double high) {
  Random random(seed);
  Places places(count);
  for (Vec3& p : places) p = {random.Uniform(low, high), random.Uniform(low, high), 0};
  return places;
}

Places RandomOnSphere(std::size_t count, std::uint64_t seed) {
  Random random(seed);
  Places places(count);
  for (Vec3& p : places) p = random.Direction();
  return places;
}

Places SquareGrid(int cells, double jitter, std::uint64_t seed) {
  Random random(seed);
  Places places;
  for (int j = 0; j <= cells; ++j) {
    for (int i = 0; i <= cells; ++i) {
      const double reach = i % cells == 0 || j % cells == 0 ? 0 : jitter;
      places.push_back({(i + random.Uniform(-reach, reach)) / cells,
                        (j + random.Uniform(-reach, reach)) / cells, 0});
    }
  }
  return places;
}

Vec3 Direction(double lon, double lat) {
  const double east = lon * kPi / 180, north = lat * kPi / 180;
  return {std::cos(north) * std::cos(east), std::cos(north) * std::sin(east), std::sin(north)};
}

Shape Octahedron(int refinements) {
  Shape shape;
  shape.vertices = {{1, 0, 0}, {0, 1, 0}, {-1, 0, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}};
  for (std::int32_t i = 0; i < 4; ++i) {
    shape.triangles.push_back({i, (i + 1) % 4, 4});
    shape.triangles.push_back({(i + 1) % 4, i, 5});
  }
  for (int level = 0; level < refinements; ++level) {
    std::map<std::pair<std::int32_t, std::int32_t>, std::int32_t> middles;
    const auto middle = [&](std::int32_t a, std::int32_t b) {
      const auto [entry, is_new] = middles.emplace(std::minmax(a, b), shape.vertices.size());
      if (is_new) shape.vertices.push_back(Unit(shape.vertices[a] + shape.vertices[b]));
      return entry->second;
    };
    for (const auto& [a, b, c] : std::exchange(shape.triangles, {})) {
      const std::int32_t ab = middle(a, b), bc = middle(b, c), ca = middle(c, a);
      shape.triangles.insert(shape.triangles.end(),
                             {{a, ab, ca}, {ab, b, bc}, {ca, bc, c}, {ab, bc, ca}});
    }
  }
  shape.normals = shape.vertices;
  return shape;
}

Vec3 RingPoint(double u, double v) {
  const double tube = 1 + kSwell * std::cos(kSwellCount * u), reach = 2 + tube * std::cos(v);
  return {reach * std::cos(u), reach * std::sin(u), tube * std::sin(v)};
}

Vec3 RingNormal(double u, double v) { return Unit(RingAreaVector(u, v)); }

Shape Ring(int level, double jitter, std::uint64_t seed) {
  const std::int32_t along = 24 * PowerOfTwo(level - 1), around = 15 * PowerOfTwo(level - 1);
  const auto index = [&](std::int32_t i, std::int32_t j) {
    return i % along * around + j % around;
  };
  Random random(seed);
  Shape shape;
  for (std::int32_t i = 0; i < along; ++i) {
    for (std::int32_t j = 0; j < around; ++j) {
      const double u = 2 * kPi * (i + random.Uniform(-jitter, jitter)) / along;
      const double v = 2 * kPi * (j + random.Uniform(-jitter, jitter)) / around;
      shape.vertices.push_back(RingPoint(u, v));
      shape.normals.push_back(RingNormal(u, v));
      shape.triangles.push_back({index(i, j), index(i + 1, j), index(i + 1, j + 1)});
      shape.triangles.push_back({index(i, j), index(i + 1, j + 1), index(i, j + 1)});
    }
  }
  return shape;
}

Places RandomOnRing(std::size_t count, std::uint64_t seed) {
  constexpr double kAboveAnyArea = 4.8;
  Random random(seed);
  Places places;
  while (places.size() < count) {
    const double u = random.Uniform(0, 2 * kPi), v = random.Uniform(0, 2 * kPi);
    if (random.Uniform(0, kAboveAnyArea) < Norm(RingAreaVector(u, v))) {
      places.push_back(RingPoint(u, v));
    }
  }
  return places;
}

}  // namespace drape::test
