// A triangle near any point, in one or a few look-ups.

#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>

#include "absl/functional/function_ref.h"
#include "core/base/array.h"
#include "core/base/vec3.h"

namespace drape::core {

// A grid over some points in the plane, with the triangle at the middle of each cell. A cell that
// holds many points is a finer grid of its own, so the cells follow the points' density.
class SeedGrid {
 public:
  // Moves each of up to kMostWalks triangles to one at or near its point.
  using Walk = absl::FunctionRef<void(std::span<const Vec2> to, std::span<std::int32_t> triangles)>;
  static constexpr std::size_t kMostWalks = 64;

  // Lays out the cells. They hold no triangles until they are sown.
  explicit SeedGrid(std::span<const Vec2> points);
  void Sow(Walk walk);

  // A cell, and a point's position within it as fractions of 2^32.
  struct Cursor {
    std::uint32_t cell, x, y;
  };

  // A point beyond the grid gets the nearest cell, and NaN gets the first.
  Cursor Top(const Vec2& p) const {
    // Adding 2^52 leaves a whole number in a double's low bits, which any SIMD set can do.
    const auto fixed = [](double cells, double limit) {
      const double above = std::max(0.0, cells);
      return std::bit_cast<std::uint64_t>(std::min(limit, above) + 0x1p52);
    };
    const auto whole = [](std::uint64_t bits) {
      return static_cast<std::uint32_t>(bits >> 32) & (kWidest - 1);
    };
    const std::uint64_t x = fixed((p.x - origin_.x) * density_.x, limit_.x);
    const std::uint64_t y = fixed((p.y - origin_.y) * density_.y, limit_.y);
    return {whole(y) * width_ + whole(x), static_cast<std::uint32_t>(x),
            static_cast<std::uint32_t>(y)};
  }

  // A triangle, or a negative number if the cell is divided.
  std::int32_t At(const Cursor& cursor) const { return cells_[cursor.cell]; }

  // `entry` is that of the cursor's cell, which is divided.
  static Cursor Down(const Cursor& cursor, std::int32_t entry) {
    const auto [first, bits] = Decode(entry);
    return {first + ((cursor.y >> (32 - bits)) << bits) + (cursor.x >> (32 - bits)),
            cursor.x << bits, cursor.y << bits};
  }

  std::int64_t bytes() const { return BytesOf(cells_); }

 private:
  static constexpr std::uint32_t kWidest = 1 << 20;  // So that a position takes 52 bits.

  // A divided cell's 2^bits by 2^bits children start at a multiple of 16.
  struct Children {
    std::uint32_t first;
    int bits;
  };
  static Children Decode(std::int32_t entry) {
    return {static_cast<std::uint32_t>(~entry) & ~15U, ~entry & 15};
  }

  void Divide(std::size_t first, std::size_t count, Array<Cursor> inside, int depth, int bits_used);
  // Rows of equal cells, the first of them at `low`.
  struct Tile {
    std::size_t first, width, height;
    Vec2 low, cell_size;
  };
  void SowStrip(const Tile& tile, std::size_t first_row, std::int32_t from, Walk walk);

  Vec2 origin_{}, cell_size_{}, density_{}, limit_{};
  std::uint32_t width_ = 1, height_ = 1;
  Array<std::int32_t> cells_;
};

}  // namespace drape::core
