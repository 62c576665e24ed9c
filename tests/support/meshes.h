// Meshes with creases and boundaries, and short ways to fit on a mesh.

#pragma once

#include <array>
#include <string>
#include <string_view>

#include "tests/support/fitting.h"

namespace drape::test {

inline constexpr std::array<std::string_view, 5> kSmoothMeshMethods{
    "zhan", "clough-tocher", "hybrid-cubic", "powell-sabin", "powell-sabin-12"};

// The unit square in the plane z = 0, with SquareGrid's vertices.
Shape FlatMesh(int cells, double jitter = 0);
// The same, bent into a patch of the unit sphere that spans a radian each way.
Shape CurvedPatch(int cells, double jitter = 0);
Vec3 OnCurvedPatch(const Vec3& in_square);
// The cube [-1, 1]^3. Each side has its own vertices and normals.
Shape CubeMesh(int cells);
// A sphere whose vertices are moved in and out at random, which creases many of its edges.
Shape CrumpledSphere();
// What a line of (radius, z) sweeps around the z axis, in so many steps. It has no normals.
Shape Lathed(const std::vector<core::Vec2>& profile, int steps);

// Uniform on faces that are chosen at random.
Places RandomOnFaces(const Shape& shape, std::size_t count, std::uint64_t seed);

// Smooth in space, and of size about 1 on the unit ball.
Jet Wave(const Vec3& p);

// The field "f" at the vertices of the mesh, which is sent without normals.
Samples VertexSamples(const Shape& shape, std::vector<double> values);
Samples VertexSamples(const Shape& shape, const Function& function);
// The same at other places.
Samples ScatteredSamples(const Shape& shape, const Places& places, const Function& function);

FitOptions WithMethod(std::string_view method);

// The message of a fit that must fail as kInvalidArgument.
std::string RefusalOf(Samples samples, const FitOptions& options = {});

}  // namespace drape::test
