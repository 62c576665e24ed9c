// Where the cells of a raster lie.

#pragma once

#include <array>
#include <cmath>

namespace drape::cli {

struct RasterCells {
  int width = 0, height = 0;
  // As GDAL has it: x of the first cell's corner, and its change with the column and with the row;
  // then the same for y. The usual raster has its northern row first, and so a negative last entry.
  std::array<double, 6> transform{};

  std::array<double, 2> At(double column, double row) const {
    const auto& t = transform;
    return {t[0] + column * t[1] + row * t[2], t[3] + column * t[4] + row * t[5]};
  }
  std::array<double, 2> Center(int column, int row) const { return At(column + 0.5, row + 0.5); }
  bool is_rotated() const { return transform[2] != 0 || transform[4] != 0; }
  bool is_north_up() const { return !is_rotated() && transform[1] > 0 && transform[5] < 0; }
};

// Rounding may carry the centre of a cell at a pole just past it.
inline double WithinPoles(double latitude) {
  const double excess = std::abs(latitude) - 90;
  return excess > 0 && excess < 1e-6 ? std::copysign(90, latitude) : latitude;
}

}  // namespace drape::cli
