// Who is near whom within a region. All of it depends on the places and the outlines alone.
//
// A detailed shore has far more vertices than the samples can tell apart. So only *landmarks* get
// estimates of their own: the vertices that have a sample, and enough others that no vertex is far
// from one. The rest are *details*, which blend the landmarks around them.

#pragma once

#include <cstdint>

#include "core/region/paths.h"
#include "core/region/sectors.h"

namespace drape::core {

struct Network {
  enum class Role : std::uint8_t {
    kSampled,  // A landmark with its site's value.
    kOnFault,  // A landmark whose site lies on a fault, so that the value may be the other side's.
    kAnchor,   // Any other landmark.
    kDetail,
    kCutOff,  // Breaklines part it from every sample.
  };

  Network(const Triangulation& whole, const Region& region, const Monitor& monitor);

  bool IsLandmark(std::int32_t v) const { return roles[v] < Role::kDetail; }
  std::int32_t vertex_count() const { return static_cast<std::int32_t>(roles.size()); }
  // Those whose corners are all sampled, and among the first `site_count` vertices.
  Array<Triangle> TrianglesOfSites(std::int32_t site_count) const;
  std::int64_t bytes() const {
    return sectors.bytes() + BytesOf(edges.first, edges.edges, between_landmarks.first,
                                     between_landmarks.edges, roles, sizes, landmark_of,
                                     sampled_near);
  }

  // Calls visit(vertex, weight, gradient) for the vertices within `radius` of a landmark. The
  // weight is weight_of(distance / radius).x, whose derivative is the y. The distance is the
  // straight one, which is smooth, unless the path goes round something.
  template <class WeightOf, class Visit>
  void Within(std::int32_t landmark, double radius, const WeightOf& weight_of, Flood& flood,
              const Visit& visit) const {
    const Array<Vec3>& points = sectors.open.points;
    flood.Run(
        edges, landmark, static_cast<float>(kMostStretch * radius), [&](const Flood::Arrival& at) {
          Vec3 way = points[at.vertex] - points[landmark];
          double distance = Norm(way);
          if (distance >= radius) return Flood::Then::kTurnBack;
          if (distance > 0) way = way * (1 / distance);
          if (at.length > kMostStretch * distance) {
            distance = at.length / kMostStretch;
            way = Unit(points[at.vertex] - points[flood.Before(at).vertex]) * (1 / kMostStretch);
          }
          const Vec2 weight = weight_of(std::min(1.0, distance / radius));
          visit(at.vertex, weight.x, way * (weight.y / radius));
          return Flood::Then::kGoOn;
        });
  }

  Sectors sectors;
  Paths edges;              // Those of the triangles.
  Paths between_landmarks;  // Between each two landmarks that some edge's ends are nearest to.
  Array<Role> roles;
  std::vector<bool> on_shore;  // Or on a cut.
  // For each vertex, the length over which the samples tell of the field there: about their
  // spacing, and more with the distance from them. Each is within 2/3 of some landmark's size.
  Array<float> sizes;
  Array<std::int32_t> landmark_of;  // For each vertex, the nearest; or -1 if it is cut off.
  Array<Paths::Edge> sampled_near;  // The nearest kSampled vertex and the path's length, or -1.
};

}  // namespace drape::core
