// Sets of places and meshes to test on. A place on the plane has z = 0.

#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "tests/support/random.h"

namespace drape::test {

using Places = std::vector<Vec3>;

inline int PowerOfTwo(int exponent) { return static_cast<int>(std::ldexp(1.0, exponent)); }

// Uniform in the square [low, high]^2.
Places RandomInSquare(std::size_t count, std::uint64_t seed, double low = 0, double high = 1);
// Uniform on the unit sphere.
Places RandomOnSphere(std::size_t count, std::uint64_t seed);
// The nodes of a grid of cells x cells on the unit square, row by row. Each inner node is moved by
// up to `jitter` cells along each axis.
Places SquareGrid(int cells, double jitter = 0, std::uint64_t seed = 1);

// The unit vector at a longitude and a latitude in degrees.
Vec3 Direction(double lon, double lat);

// A mesh of a smooth surface, with that surface's own outward unit normals.
struct Shape {
  Places vertices, normals;
  std::vector<std::array<std::int32_t, 3>> triangles;  // Anticlockwise from outside.
};

// The octahedron, with each triangle cut in four that many times, on the unit sphere. This is
// Davydov and Schumaker's T_n for n = refinements, and Liu and Schumaker's triangulation n + 1.
Shape Octahedron(int refinements);

// Davydov and Schumaker's ring: a torus whose tube swells five times. u runs round the hole and v
// round the tube, both over [0, 2 pi).
Vec3 RingPoint(double u, double v);
Vec3 RingNormal(double u, double v);
// Their mesh T_level, from level 1, with 90 * 4^level vertices. Each vertex is moved along the
// surface by up to `jitter` cells in each parameter.
Shape Ring(int level, double jitter = 0, std::uint64_t seed = 1);
// Uniform by area on the smooth ring.
Places RandomOnRing(std::size_t count, std::uint64_t seed);

}  // namespace drape::test
