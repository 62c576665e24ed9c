// Stencils that grow along edges. Unlike a search by distance, rings cross from one survey track to
// the next and never jump between the layers of a mesh, in time linear in what they find.

#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "absl/container/flat_hash_set.h"

namespace drape::core {

// A view of vertices' neighbours. Those of v lie from first[v] up to first[v + 1].
struct Graph {
  std::span<const std::int32_t> first, neighbors;

  std::span<const std::int32_t> Of(std::int32_t v) const {
    return neighbors.subspan(first[v], first[v + 1] - first[v]);
  }
};

// The vertices within one edge of a centre, then two, and so on. One object serves one thread, for
// one centre after another.
class Rings {
 public:
  struct Limits {
    // Of n neighbours, every (n / hub_size + 1)th is taken, so that a hub gives at most this many.
    std::size_t hub_size = std::numeric_limits<std::size_t>::max();
    // Once there are this many members, no further vertex adds its neighbours.
    std::size_t enough = std::numeric_limits<std::size_t>::max();
  };

  Rings(const Graph& graph, const Limits& limits) : graph_(graph), limits_(limits) {}

  void StartAt(std::int32_t centre) {
    members_.assign(1, centre);
    outer_ = 0;
    seen_.clear();
    seen_.insert(centre);
  }

  // Adds the next ring, and returns it. admit(v) is asked once of each vertex that is met.
  template <class Admit>
  std::span<const std::int32_t> Grow(const Admit& admit) {
    const std::size_t end = members_.size();
    for (std::size_t i = outer_; i < end && members_.size() < limits_.enough; ++i) {
      const auto neighbors = graph_.Of(members_[i]);
      const std::size_t stride = neighbors.size() / limits_.hub_size + 1;
      for (std::size_t k = 0; k < neighbors.size(); k += stride) {
        const std::int32_t v = neighbors[k];
        if (seen_.insert(v).second && admit(v)) members_.push_back(v);
      }
    }
    outer_ = end;
    return members().subspan(outer_);
  }
  std::span<const std::int32_t> Grow() {
    return Grow([](std::int32_t /*v*/) { return true; });
  }

  // Ring by ring, from the centre itself.
  std::span<const std::int32_t> members() const { return members_; }

 private:
  Graph graph_;
  Limits limits_;
  std::vector<std::int32_t> members_;
  std::size_t outer_ = 0;  // Where the outermost ring begins.
  absl::flat_hash_set<std::int32_t> seen_;
};

}  // namespace drape::core
