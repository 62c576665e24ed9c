// The cautious slope at each sector: that of the plane through its vertex which best fits its
// neighbours. Each is weighted by the area beside its edge over the edge's length, so that a close
// pair, or the rim of a thin plate, can't set the slope of a large face.

#pragma once

#include <cstdint>
#include <span>

#include "core/domain/mesh/mesh.h"
#include "drape/options.h"

namespace drape::core::surface {

class StarPlanes {
 public:
  // `values` has one for each vertex. The mesh must outlive this.
  StarPlanes(const SurfaceMesh& mesh, std::span<const double> values, const Monitor& monitor);

  const Vec3& Gradient(std::int32_t sector) const { return gradients_[sector]; }
  // The share of a change to that gradient which moves the plane, over its edges, by at most
  // `times` what the planes there miss their neighbours by.
  double ShareAllowed(std::int32_t sector, const Vec3& change, double times) const;

 private:
  // The mean, by area, of number(step, other sector) over a sector's edges.
  template <class Number>
  double Mean(std::int32_t sector, const Number& number) const;

  const SurfaceMesh& mesh_;
  double unit_;          // Of the misfits.
  Array<double> areas_;  // Beside the edge to each of mesh_.neighbors.
  Array<Vec3> gradients_;
  Array<double> squared_misfits_;
};

}  // namespace drape::core::surface
