// The convex hull of some sites, apart from any triangulation.

#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/base/array.h"
#include "core/space/space.h"

namespace drape::core {

// A convex polygon on the plane or the sphere, or the whole sphere. With h corners, a question
// about a point takes O(log h) time.
class Hull {
 public:
  // `corners` run anticlockwise about `center`, which lies strictly inside. A point within
  // `tolerance` of an edge counts as inside.
  Hull(const Space& space, std::vector<Vec3> corners, const Vec3& center, double tolerance);

  std::span<const Vec3> corners() const { return corners_; }
  // False for NaN.
  bool Contains(const Vec3& p) const;

  // A point of an edge: Space::Between(from, to, along).
  struct Foot {
    Vec3 from, to;
    double along;

    Vec3 Position(const Space& space) const { return space.Between(from, to, along); }
  };
  // The hull's nearest point to a finite one outside.
  Foot NearestTo(const Vec3& p) const;

  // The part of a triangle that lies inside, as a convex polygon. Each corner is given as the
  // weights, which sum to 1, of the triangle's corners.
  std::vector<Vec3> Clip(const std::array<Vec3, 3>& triangle) const;

  std::int64_t bytes() const { return BytesOf(corners_, angles_); }

 private:
  double AngleOf(const Vec3& p) const;
  std::size_t EdgeFacing(const Vec3& p) const;
  // How far p lies to the inner side of an edge's line. It is linear in p.
  double Depth(std::size_t edge, const Vec3& p) const;
  Foot FootOn(std::size_t edge, const Vec3& p) const;

  Space space_;
  std::vector<Vec3> corners_;   // Edge i runs from corner i to the next.
  std::vector<double> angles_;  // Of the corners about the centre, ascending.
  Vec3 center_;
  Tangents axes_;
  double tolerance_;
};

// How far along the edge ab its nearest point to p lies, as for Space::Between.
double NearestAlong(const Space& space, const Vec3& a, const Vec3& b, const Vec3& p);

}  // namespace drape::core
