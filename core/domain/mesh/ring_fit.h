// Derivatives at a mesh's vertices, from the values at the vertices around them.

#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "core/domain/mesh/mesh.h"
#include "core/estimate/least_squares/nested_fit.h"
#include "core/triangulation/rings.h"

namespace drape::core::surface {

// Fits a polynomial through one vertex to those within two edges of it, in its tangent plane and
// without crossing a crease. It is a cubic, or lower where that would amplify noise or rest on one
// vertex alone, as a curve through a cone's rim and tip would. One object
// serves one thread, for one sector after another.
class RingFit {
 public:
  // `normals` has one for each sector. Both must outlive this.
  RingFit(const SurfaceMesh& mesh, std::span<const Vec3> normals);

  // Does all that depends on the places alone.
  void MoveTo(std::int32_t sector);
  int degree() const { return degree_; }

  // rise(vertex) is the value there, less that at the sector's own vertex.
  void Fit(absl::FunctionRef<double(std::int32_t)> rise);
  // The last polynomial's gradient, so far from the vertex.
  Vec3 Gradient(const Vec3& step) const;
  // The weighted mean squares, for each degree of freedom, that a plane and that polynomial leave.
  struct Misfits {
    double plane, polynomial;
  };
  Misfits Residuals() const;

 private:
  void Factorise();

  const SurfaceMesh& mesh_;
  std::span<const Vec3> normals_;
  Vec3 origin_{}, normal_{};
  Tangents frame_{};
  Rings rings_;  // Of sectors.
  std::size_t first_ring_size_ = 0;
  VertexSet met_;
  std::vector<std::int32_t> vertices_;
  std::vector<Vec2> points_;
  std::vector<double> weights_, values_;
  std::optional<NestedFit> fit_;
  int degree_ = 0;
  NestedFit::Terms series_{};
  NestedFit::Sum polynomial_{};
};

}  // namespace drape::core::surface
