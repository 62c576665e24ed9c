// Which samples speak for a landmark of a region: the nearest by path, and none from across land.

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "core/estimate/kriging/local_system.h"
#include "core/estimate/vertex_data.h"
#include "core/region/network.h"

namespace drape::core {

// The nearest members are single sites, and later ones pool ever more, so that they reach across a
// gap or to the next track. One object serves one thread.
class Members {
 public:
  struct Member {
    std::int32_t site;  // The nearest of those that it pools.
    double length;      // Of the path to that site.
    // Where that site seems to lie from the landmark: where it is, or if the path goes round
    // something, as far along the path's first part.
    Vec3 offset;
    bool in_sight;  // Of one of the first three members that are. The landmark may lie in a cove.
  };

  // How far a member reaches for others, over its path's length. It rises as a parabola.
  struct Angles {
    double first, last;
    std::size_t fine_count;  // So many members have the first.
  };

  explicit Members(const Network& network) : network_(network) {}

  // Finds at least one member, and up to `count`, the nearest first. `pools(spread, count)` may let
  // a member take in more than its angle does.
  void Find(std::int32_t landmark, std::size_t count, const Angles& angles,
            absl::FunctionRef<bool(double spread, int count)> pools);

  std::span<const Member> all() const { return members_; }
  // The members as kriging takes them, less a plane. `axes` turn an offset into its units.
  void Gather(std::span<const double> values, std::span<const Noise> noise,
              const std::array<Vec3, 3>& axes, const Jet& trend, Neighborhood& neighbors) const;

 private:
  struct Pooled {
    std::int32_t site, member;
  };

  Member Meet(std::int32_t landmark, const Flood::Arrival& arrival) const;

  const Network& network_;
  Flood flood_;
  Vec3 origin_{};
  std::vector<Member> members_;
  struct Pool {
    Vec3 point;
    double length, square;  // The square of the distance that it reaches.
    std::int32_t member;    // Or -1 for sites that are out of sight.
    int count;
  };
  std::vector<Pool> pools_;
  std::vector<Pooled> pooled_;
  std::vector<Vec3> points_;  // Of those.
};

}  // namespace drape::core
