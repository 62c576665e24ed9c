#include "core/locate/seed_grid.h"

#include <array>
#include <bit>

#include "core/base/parallel.h"

namespace drape::core {
namespace {

// With more cells a walk is shorter, but the grid takes longer to build and fits the cache less.
constexpr double kCellsPerPoint = 3;
// Evenly spread points seldom crowd a cell this much.
constexpr std::int32_t kCrowded = 4;
// Each level takes at most a few cells a point, and each may zoom in a thousandfold.
constexpr int kDeepest = 3;
constexpr double kUnit = 0x1p32;

}  // namespace

SeedGrid::SeedGrid(std::span<const Vec2> points) {
  Box box;
  for (const Vec2& p : points) box.Add({p.x, p.y, 0});
  const Vec2 size{std::max(box.Size().x, 1e-100), std::max(box.Size().y, 1e-100)};
  const double wanted = std::min(kCellsPerPoint * static_cast<double>(points.size()), 0x1p29);
  const double widest = std::min<double>(wanted, kWidest);
  const double width = std::floor(std::clamp(std::sqrt(wanted * size.x / size.y), 1.0, widest));
  const double height = std::floor(std::min(wanted / width, widest));
  origin_ = {box.low.x, box.low.y};
  density_ = {width * kUnit / size.x, height * kUnit / size.y};
  limit_ = {width * kUnit - 1, height * kUnit - 1};
  cell_size_ = {size.x / width, size.y / height};
  width_ = static_cast<std::uint32_t>(width);
  height_ = static_cast<std::uint32_t>(height);

  cells_.assign(static_cast<std::size_t>(width * height), 0);
  Array<Cursor> cursors(points.size());
  ForEach(points.size(), {}, [&](std::size_t i) { cursors[i] = Top(points[i]); });
  Divide(0, cells_.size(), std::move(cursors), 0, 0);
  cells_.shrink_to_fit();
}

void SeedGrid::Sow(Walk walk) {
  const Tile top{0, width_, height_, origin_, cell_size_};
  ForChunks(top.height, kMostWalks, {},
            [&](std::size_t first_row, std::size_t /*end*/) { SowStrip(top, first_row, 0, walk); });
}

// Each row of the strip has a walk of its own, from cell to cell, and all advance together.
void SeedGrid::SowStrip(const Tile& tile, std::size_t first_row, std::int32_t from, Walk walk) {
  const std::size_t rows = std::min(kMostWalks, tile.height - first_row);
  const Vec2& size = tile.cell_size;
  std::array<Vec2, kMostWalks> middles;
  std::array<std::int32_t, kMostWalks> triangles;
  for (std::size_t k = 0; k < rows; ++k) {
    middles[k] = {tile.low.x + size.x / 2,
                  tile.low.y + (static_cast<double>(first_row + k) + 0.5) * size.y};
    walk({&middles[k], 1}, {&from, 1});
    triangles[k] = from;
  }
  for (std::size_t x = 0; x < tile.width; ++x) {
    for (std::size_t k = 0; k < rows; ++k)
      middles[k].x = tile.low.x + (static_cast<double>(x) + 0.5) * size.x;
    walk({middles.data(), rows}, {triangles.data(), rows});
    for (std::size_t k = 0; k < rows; ++k) {
      std::int32_t& cell = cells_[tile.first + (first_row + k) * tile.width + x];
      if (cell >= 0) {
        cell = triangles[k];
        continue;
      }
      const auto [first, bits] = Decode(cell);
      const std::size_t side = std::size_t{1} << bits;
      const Tile children{first,
                          side,
                          side,
                          {middles[k].x - size.x / 2, middles[k].y - size.y / 2},
                          {std::ldexp(size.x, -bits), std::ldexp(size.y, -bits)}};
      for (std::size_t row = 0; row < side; row += kMostWalks)
        SowStrip(children, row, triangles[k], walk);
    }
  }
}

// Divides the crowded ones of the cells [first, first + count), which hold the points `inside`.
void SeedGrid::Divide(std::size_t first, std::size_t count, Array<Cursor> inside, int depth,
                      int bits_used) {
  if (depth == kDeepest || inside.empty()) return;
  for (const Cursor& cursor : inside) ++cells_[cursor.cell];
  const std::size_t next_first = (cells_.size() + 15) / 16 * 16;
  std::size_t next_end = next_first;
  int most_bits = 0;
  for (std::size_t cell = first; cell < first + count; ++cell) {
    if (cells_[cell] < kCrowded) continue;
    // The power of four that is nearest to the cells wanted.
    const auto wanted = static_cast<std::uint64_t>(kCellsPerPoint * cells_[cell]);
    const int bits = std::clamp(static_cast<int>(std::bit_width(wanted)) / 2, 2, 12);
    const std::size_t children = std::size_t{1} << (2 * bits);
    if (bits_used + bits > 32 || next_end + children >= std::size_t{1} << 31) continue;
    cells_[cell] = ~static_cast<std::int32_t>(next_end | bits);
    next_end += children;
    most_bits = std::max(most_bits, bits);
  }
  if (next_end == next_first) return;
  cells_.resize(next_end, 0);
  std::erase_if(inside, [&](const Cursor& cursor) { return At(cursor) >= 0; });
  for (Cursor& cursor : inside) cursor = Down(cursor, At(cursor));
  Divide(next_first, next_end - next_first, std::move(inside), depth + 1, bits_used + most_bits);
}

}  // namespace drape::core
