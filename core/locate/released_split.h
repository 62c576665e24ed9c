// What release 1.0 stored of the vertices that it added: on the hull's long edges, and on the
// sphere's edges of over 90 degrees. Its triangles end at the hull. Only the counts still matter,
// but a model is saved again as it came.

#pragma once

#include <cstdint>
#include <vector>

namespace drape::core {

struct ReleasedSplit {
  struct HullVertex {
    std::int64_t nearest_site;
    std::int32_t from, to;  // The ends of the edge that it halved.
    double curved_share;
  };
  struct GapVertex {
    std::int32_t from, to;
    std::int32_t sides;  // How many triangles it added: 1 or 2.
  };
  static_assert(sizeof(HullVertex) == 24 && sizeof(GapVertex) == 12, "They are stored raw.");

  std::vector<HullVertex> on_hull;  // Each added one triangle.
  std::vector<GapVertex> in_gaps;
};

}  // namespace drape::core
