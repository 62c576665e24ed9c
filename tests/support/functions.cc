#include "tests/support/functions.h"

namespace drape::test {

Jet SphereFunction(const Vec3& p) {
  const auto [x, y, z] = p;
  const double x7 = x * x * x * x * x * x * x;
  const double by_y = std::exp(2 * y * y * y), by_z = std::exp(2 * z * z);
  return {1 + x7 * x + by_y + by_z + 10 * x * y * z,
          {8 * x7 + 10 * y * z, 6 * y * y * by_y + 10 * x * z, 4 * z * by_z + 10 * x * y}};
}

Jet RingFunction(const Vec3& p) {
  const auto [x, y, z] = p;
  const double x7 = x * x * x * x * x * x * x;
  return {(1 + x7 * x + y * y * y + z * z) / 4000, Vec3{8 * x7, 3 * y * y, 2 * z} * (1.0 / 4000)};
}

Jet Franke(const Vec3& p) {
  const double x = 9 * p.x, y = 9 * p.y;
  const double ridge = 0.75 * std::exp(-(x + 1) * (x + 1) / 49 - (y + 1) / 10);
  Jet sum{ridge, Vec3{-2 * (x + 1) / 49, -0.1, 0} * (9 * ridge)};
  const auto add_bump = [&](double height, double at_x, double at_y, double width) {
    const Vec3 offset{x - at_x, y - at_y, 0};
    const double bump = height * std::exp(-SquaredNorm(offset) / width);
    sum.value += bump;
    sum.gradient += offset * (-18 * bump / width);
  };
  add_bump(0.75, 2, 2, 4);
  add_bump(0.5, 7, 3, 4);
  add_bump(-0.2, 4, 7, 1);
  return sum;
}

Function LinearFunction(double constant, const Vec3& slope) {
  return [=](const Vec3& p) { return Jet{constant + Dot(slope, p), slope}; };
}

std::vector<double> ValuesOf(const Function& function, const Places& places) {
  std::vector<double> values;
  values.reserve(places.size());
  for (const Vec3& p : places) values.push_back(function(p).value);
  return values;
}

std::vector<double> Noise(std::size_t count, std::uint64_t seed) {
  Random random(seed);
  std::vector<double> values(count);
  for (double& value : values) value = random.Uniform(-1, 1);
  return values;
}

}  // namespace drape::test
