// What lies inside a map's frame, gathered as the grid streams by.

#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "client/cli/grid/grid_writer.h"
#include "client/cli/grid/value_range.h"

namespace drape::cli {

// Pixels count from the frame's north-west corner. The outer nodes lie on the frame. Of a fine
// grid, only about two nodes a pixel are kept each way.
class MapRaster {
 public:
  struct Pixel {
    double value;
    double cover;  // From 0, in a gap, to 1.
  };
  struct Dot {
    double x, y;
  };

  // The layout must outlive it. An angle is blended the short way round.
  explicit MapRaster(const GridLayout& layout, bool angle = false);

  void AddRow(std::size_t row, std::span<const double> values);
  void AddSample(double x, double y);

  int width() const { return width_; }
  int height() const { return height_; }
  const ValueRange& range() const { return range_; }      // Of every node, kept or not.
  const std::vector<Dot>& dots() const { return dots_; }  // At most one in each pixel.

  // Bilinear between the nodes that have a value. A gap's edge lies half way to those that don't.
  Pixel At(int x, int y) const;

 private:
  const GridLayout& layout_;
  bool angle_;
  int width_, height_;
  std::size_t kept_columns_, kept_rows_;
  std::vector<double> kept_;
  ValueRange range_;
  std::vector<bool> has_dot_;
  std::vector<Dot> dots_;
};

}  // namespace drape::cli
