#include "tests/support/meshes.h"

#include <cmath>
#include <utility>

namespace drape::test {

Shape FlatMesh(int cells, double jitter) {
  Shape shape{.vertices = SquareGrid(cells, jitter)};
  shape.normals.assign(shape.vertices.size(), {0, 0, 1});
  for (int row = 0; row < cells; ++row) {
    for (int column = 0; column < cells; ++column) {
      const int low = row * (cells + 1) + column, high = low + cells + 1;
      shape.triangles.push_back({low, low + 1, high + 1});
      shape.triangles.push_back({low, high + 1, high});
    }
  }
  return shape;
}

Vec3 OnCurvedPatch(const Vec3& in_square) {
  return Direction(in_square.x * 180 / kPi, (in_square.y - 0.5) * 180 / kPi);
}

Shape CurvedPatch(int cells, double jitter) {
  Shape shape = FlatMesh(cells, jitter);
  for (Vec3& vertex : shape.vertices) vertex = OnCurvedPatch(vertex);
  shape.normals = shape.vertices;
  return shape;
}

Shape CubeMesh(int cells) {
  const Shape side = FlatMesh(cells);
  constexpr std::array<Vec3, 3> kAxes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  Shape cube;
  for (int axis = 0; axis < 3; ++axis) {
    for (const double sign : {1.0, -1.0}) {
      const auto first = static_cast<std::int32_t>(cube.vertices.size());
      const Vec3 normal = kAxes[axis] * sign, along = kAxes[core::Next(axis)];
      for (const Vec3& p : side.vertices) {
        cube.vertices.push_back(normal + along * (2 * p.x - 1) +
                                Cross(normal, along) * (2 * p.y - 1));
        cube.normals.push_back(normal);
      }
      for (const auto& [a, b, c] : side.triangles) {
        cube.triangles.push_back({first + a, first + b, first + c});
      }
    }
  }
  return cube;
}

Shape CrumpledSphere() {
  Shape shape = Octahedron(3);
  Random random(5);
  for (Vec3& vertex : shape.vertices) vertex = vertex * random.Uniform(0.85, 1.15);
  return shape;
}

Shape Lathed(const std::vector<core::Vec2>& profile, int steps) {
  Shape shape;
  for (const auto& [radius, z] : profile) {
    for (int step = 0; step < steps; ++step) {
      shape.vertices.push_back(Direction(360.0 * step / steps, 0) * radius + Vec3{0, 0, z});
    }
  }
  for (int row = 0; row + 1 < std::ssize(profile); ++row) {
    for (int step = 0; step < steps; ++step) {
      const int a = row * steps + step, b = row * steps + (step + 1) % steps;
      if (profile[row].x > 0) shape.triangles.push_back({a, b, b + steps});
      if (profile[row + 1].x > 0) shape.triangles.push_back({a, b + steps, a + steps});
    }
  }
  return shape;
}

Places RandomOnFaces(const Shape& shape, std::size_t count, std::uint64_t seed) {
  Random random(seed);
  Places places(count);
  for (Vec3& place : places) {
    const auto& [a, b, c] = shape.triangles[random.Below(shape.triangles.size())];
    const double out = std::sqrt(random.Uniform()), side = random.Uniform();
    const Places& v = shape.vertices;
    place = v[a] + ((v[b] - v[a]) * (1 - side) + (v[c] - v[a]) * side) * out;
  }
  return places;
}

Jet Wave(const Vec3& p) {
  constexpr Vec3 kFirst{1.3, 0.7, -0.9}, kSecond{-0.6, 1.7, 1.1};
  const double a = Dot(kFirst, p), b = Dot(kSecond, p);
  return {std::sin(a) * std::cos(b),
          kFirst * (std::cos(a) * std::cos(b)) - kSecond * (std::sin(a) * std::sin(b))};
}

Samples VertexSamples(const Shape& shape, std::vector<double> values) {
  return {.fields = {{.name = "f", .values = std::move(values)}}, .mesh = MeshOf(shape, false)};
}

Samples VertexSamples(const Shape& shape, const Function& function) {
  return VertexSamples(shape, ValuesOf(function, shape.vertices));
}

Samples ScatteredSamples(const Shape& shape, const Places& places, const Function& function) {
  Samples samples = VertexSamples(shape, ValuesOf(function, places));
  samples.points = ColumnsOf(places, Domain::kSurface);
  return samples;
}

FitOptions WithMethod(std::string_view method) { return {.method = std::string(method)}; }

std::string RefusalOf(Samples samples, const FitOptions& options) {
  const absl::Status status = Model::Fit(std::move(samples), options).status();
  if (!absl::IsInvalidArgument(status))
    throw std::runtime_error("not refused: " + status.ToString());
  return std::string(status.message());
}

}  // namespace drape::test
