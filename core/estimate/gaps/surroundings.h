// Which samples speak for a point where there are none. All of it depends on the places alone.

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/locate/site_triangulation.h"

namespace drape::core {

// Here a site is any vertex that was not added. The triangulation must outlive this.
class Surroundings {
 public:
  Surroundings(const SiteTriangulation& triangulated, const Monitor& monitor);

  // The sites that share a triangle with an added vertex.
  std::span<const std::int32_t> rim() const { return std::span(band_).first(rim_size_); }
  // Those, and the sites around them. The tree's site i is band()[i].
  std::span<const std::int32_t> band() const { return band_; }
  const CellTree& tree() const { return tree_; }

  // Whether a site's own stencil lies to one side of it, or reaches far along a sliver.
  bool IsLopsided(std::int32_t site) const;

  struct Member {
    std::int32_t site;  // Near the cell's middle.
    std::int32_t cell;  // Or -1 for a site alone.
  };
  // Up to `count` members, the nearest first. They are single sites nearby, and ever larger cells
  // farther off, so that they reach across a gap or to the next track.
  void Find(const Vec3& point, std::size_t count, std::vector<Member>& members) const;
  // The same with single sites alone.
  void FindNearest(const Vec3& point, std::size_t count, std::vector<Member>& members) const;

 private:
  std::int32_t SiteFor(std::int32_t cell, const Vec3& point) const;
  bool LieAlongOneLine(std::span<const Member> members) const;

  std::shared_ptr<const Neighborhoods> neighborhoods_;
  std::size_t rim_size_ = 0;
  std::vector<std::int32_t> band_;
  CellTree tree_;
};

}  // namespace drape::core
