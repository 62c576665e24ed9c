// A fit's shores, faults, breaklines and faces, once they have been checked.

#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "core/base/array.h"
#include "core/base/vec3.h"

namespace drape::core {

struct Outlines {
  // The first four are those of Outline::Kind. A rim is a ring with faces on its left.
  enum class Kind : std::int32_t { kBoundary, kHole, kFault, kBreakline, kRim };

  // A run of places. A ring does not repeat its first.
  struct Line {
    Kind kind;
    std::int32_t first, count;

    bool is_ring() const { return kind != Kind::kFault && kind != Kind::kBreakline; }
  };
  static_assert(sizeof(Line) == 12, "It is stored raw.");

  std::span<const Vec3> PlacesOf(const Line& line) const {
    return std::span(places).subspan(line.first, line.count);
  }
  bool Has(Kind kind) const { return std::ranges::count(lines, kind, &Line::kind) > 0; }
  // For a message. A stored model keeps no names.
  std::string NameOf(std::size_t line) const {
    return line < names.size() ? names[line] : "a line";
  }
  std::int64_t bytes() const { return BytesOf(lines, places, heights, faces); }

  std::vector<Line> lines;  // A hole follows its polygon's outer ring, or another of its holes.
  std::vector<std::string> names;
  Array<Vec3> places;     // As domain/geometry.h defines them.
  Array<double> heights;  // Empty, or one for each place, NaN where there is none.
  Array<std::array<std::int32_t, 3>>
      faces;                     // Those to keep, anticlockwise. Their places come first.
  std::int64_t given_count = 0;  // The vertices of all but the rims, as they were given.
};

// "(3, 4.5)", or "lon 3, lat 4.5" on the sphere.
std::string NamePlace(const Vec3& place, bool curved);

// The error for faces that overlap near a place, as NamePlace names it.
absl::Status FacesOverlap(const std::string& place);

}  // namespace drape::core
